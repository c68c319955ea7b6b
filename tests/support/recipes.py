"""Runs the code of docs/recipes.md, with really generated clients, and then calls every route through those clients.

python -m tests.support.recipes [RELEASE ...]. A release is a git revision, from whose OpenAPI document clients are also
generated, to call today's service. This downloads the generators, so it is not part of the suite.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support import every_route
from tests.support.servers import ROOT, Service, serving

TYPED = {"failures": [410, 760, 1130, 1380], "right_censored": [{"time": 1500, "count": 8}]}
COMPILE = "npx tsc --strict --target es2022 --module nodenext"


def run(script: str, folder: Path, may_warn: bool = False) -> str:
    environment = os.environ | {"PATH": f"{folder}/venv/bin:{os.environ['PATH']}"}
    environment["no_proxy"] = f"127.0.0.1,{os.environ.get('no_proxy', '')}"
    done = subprocess.run(["sh", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert done.returncode == 0, output
    assert may_warn or not re.search("WARNING parsing|Warning\\(s\\)|⚠", output), output
    return output


def check_recipes(service: Service, folder: Path) -> None:
    """It leaves the generators and today's clients in the folder."""
    page = (ROOT / "docs/recipes.md").read_text(encoding="utf-8").replace("http://localhost:8000", service.url)
    pandas, r, _, python_setup, python, typescript_setup, typescript = re.findall(r"```\w+\n(.*?)```", page, re.S)

    def finds(shape: float, command: str, name: str, code: str) -> None:
        (folder / name).write_text(code, encoding="utf-8")
        print(f"--- {name}\n{(output := run(command.format(name), folder))}")
        assert any(abs(float(number) - shape) < 1e-5 for number in re.findall(r"\d+\.\d+", output)), shape

    def shape_in(route: str, **request: object) -> float:
        return service.client.post(route, **request).json()["estimates"]["mle"]["parameters"]["shape"]["value"]

    service.client.get("/openapi.json")  # it is built once, which on a busy machine outlasts a generator's patience
    (folder / "examples").symlink_to(ROOT / "examples")
    pumps = shape_in(
        "/v1/estimates/file?distribution=weibull", content=(ROOT / "examples/files/pumps.csv").read_bytes()
    )
    typed = shape_in("/v1/estimates", json={"distribution": "weibull", "data": TYPED})
    run(f"'{sys.executable}' -m venv venv\npip install pandas requests\n{python_setup}", folder)
    run(f"npm init -y\n{typescript_setup}", folder)
    finds(pumps, "python {}", "frame.py", pandas)
    finds(pumps, "Rscript {}", "fit.R", r)
    finds(typed, "python {}", "client.py", python)
    assert b"<svg" in (folder / "weibull.svg").read_bytes()
    finds(typed, COMPILE + " {}; node client.mjs", "client.mts", typescript)


def generate_clients(release: str, folder: Path) -> dict:
    """In place of those in the folder, and with their document. The first release's draws warnings, and has defaults
    that TypeScript would take for required fields."""
    run(f"git -C '{ROOT}' show {release}:tests/fixtures/openapi.json > openapi.json", folder)
    run("rm -r lifetest-client; openapi-python-client generate --path openapi.json", folder, may_warn=True)
    run("npx openapi-typescript openapi.json -o lifetest.d.ts --default-non-nullable=false", folder)
    return json.loads((folder / "openapi.json").read_text(encoding="utf-8"))


def check_every_route(service: Service, folder: Path, document: dict) -> str:
    calls = every_route.calls_in(document)
    (folder / "calls.json").write_text(json.dumps(calls), encoding="utf-8")
    (folder / "every_route.py").write_text(every_route.PYTHON, encoding="utf-8")
    (folder / "every_route.mts").write_text(every_route.typescript(calls), encoding="utf-8")
    run(f"PYTHONPATH=lifetest-client python every_route.py {service.url}", folder)
    run(f"{COMPILE} --types node every_route.mts; node every_route.mjs {service.url}", folder)
    return f"each client made {len(calls)} calls, on all {len({call['name'] for call in calls})} operations"


if __name__ == "__main__":
    with TemporaryDirectory() as name, serving(Path(name), workers=1) as running:
        scratch = Path(name)
        check_recipes(running, scratch)
        run("npm install @types/node@20", scratch)
        print("Today:", check_every_route(running, scratch, running.client.get("/openapi.json").json()))
        for revision in sys.argv[1:]:
            print(f"{revision}:", check_every_route(running, scratch, generate_clients(revision, scratch)))
