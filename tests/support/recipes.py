"""Runs the code of docs/recipes.md, with really generated clients: python -m tests.support.recipes

It downloads the generators, so it is not part of the suite.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.servers import ROOT, Service, serving

TYPED = {"failures": [410, 760, 1130, 1380], "right_censored": [{"time": 1500, "count": 8}]}


def check(service: Service, folder: Path) -> None:
    page = (ROOT / "docs/recipes.md").read_text(encoding="utf-8").replace("http://localhost:8000", service.url)
    pandas, r, _, python_setup, python, typescript_setup, typescript = re.findall(r"```\w+\n(.*?)```", page, re.S)
    environment = os.environ | {"PATH": f"{folder}/venv/bin:{os.environ['PATH']}"}
    environment["no_proxy"] = f"127.0.0.1,{os.environ.get('no_proxy', '')}"

    def run(script: str) -> str:
        done = subprocess.run(["sh", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
        output = done.stdout + done.stderr
        assert done.returncode == 0, output
        assert not re.search("WARNING parsing|Warning\\(s\\)|⚠", output), output
        return output

    def finds(shape: float, command: str, name: str, code: str) -> None:
        (folder / name).write_text(code, encoding="utf-8")
        print(f"--- {name}\n{(output := run(command.format(name)))}")
        assert any(abs(float(number) - shape) < 1e-5 for number in re.findall(r"\d+\.\d+", output)), shape

    def shape_in(route: str, **request: object) -> float:
        return service.client.post(route, **request).json()["estimates"]["mle"]["parameters"]["shape"]["value"]

    (folder / "examples").symlink_to(ROOT / "examples")
    pumps = shape_in(
        "/v1/estimates/file?distribution=weibull", content=(ROOT / "examples/files/pumps.csv").read_bytes()
    )
    typed = shape_in("/v1/estimates", json={"distribution": "weibull", "data": TYPED})
    run(f"'{sys.executable}' -m venv venv\npip install pandas requests\n{python_setup}npm init -y\n{typescript_setup}")
    finds(pumps, "python {}", "frame.py", pandas)
    finds(pumps, "Rscript {}", "fit.R", r)
    finds(typed, "python {}", "client.py", python)
    assert b"<svg" in (folder / "weibull.svg").read_bytes()
    finds(typed, "npx tsc --strict --target es2022 --module nodenext {}; node client.mjs", "client.mts", typescript)


if __name__ == "__main__":
    with TemporaryDirectory() as name, serving(Path(name), workers=1) as running:
        check(running, Path(name))
