"""The built wheel claims one name, and runs outside the checkout, beside a user's own worker.py or service.py."""

import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import httpx
import pytest

from tests.support.servers import ROOT, Program, free_port, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the embedded Redis does not run on Windows")

STUDY = {
    "seed": 1,
    "replications": 20,
    "cases": [{"distribution": "exponential", "truth": {"scale": 1}, "scheme": {"type": "complete", "n": 5}}],
}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


@pytest.fixture(scope="module")
def python(wheel, tmp_path_factory):
    """An environment with the wheel. It borrows this one's dependencies, but not its path to the checkout."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    wheel.extractall(packages)
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return str(home / "bin" / "python")


@pytest.fixture
def users_folder(tmp_path):
    for name in ("estimators", "service", "worker"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wheel imported a module of the user')")
    return tmp_path


def test_it_claims_only_its_own_name(wheel):
    assert {name.split("/")[0] for name in wheel.namelist() if ".dist-info/" not in name} == {"lifetest"}
    assert "lifetest/py.typed" in wheel.namelist()


def test_it_reports_on_a_workbook(python, users_folder):
    script = "import sys, lifetest; lifetest.fit(sys.argv[1], distribution='weibull').save_report('report.html')"
    subprocess.run([python, "-c", script, ROOT / "examples/files/bearings.xlsx"], cwd=users_folder, check=True)
    assert "<svg" in (users_folder / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_it_serves_the_same_api_and_runs_a_job(python, users_folder, service):
    port = free_port()
    command = [python, "-m", "lifetest", "serve", "--port", str(port)]
    program = Program(command, users_folder / "serve.log", data_dir=users_folder / "data", workers=1)
    program.folder = users_folder
    with program, httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=90, trust_env=False) as client:
        program.wait_until(lambda: client.get("/readyz").is_success)
        assert client.get("/").is_success
        assert client.get("/openapi.json").json() == service.client.get("/openapi.json").json()
        job = client.post("/v1/simulations", json=STUDY).headers["Location"]
        wait_for(lambda: client.get(job).json()["status"] not in ("queued", "running"))
        assert client.get(job).json()["status"] == "succeeded"
