"""In a process of its own, the command leaves undone what one request does not need. No answer may depend on that."""

import subprocess
import sys

import pytest

from service.commands.cli import main
from tests.support.servers import LIFETEST, ROOT

FIT = ["fit", str(ROOT / "examples/files/pumps.csv"), "--distribution", "weibull"]


def test_a_plain_fit_loads_no_optimiser_plotting_or_queue():
    run = subprocess.run([sys.executable, "-X", "importtime", LIFETEST, *FIT], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "estimators.fitting.likelihood" in loaded
    heavy = ("scipy.optimize", "scipy.linalg", "scipy.sparse", "scipy.stats", "matplotlib", "fastapi", "redis")
    assert [name for name in loaded if name.startswith(heavy)] == []


@pytest.mark.parametrize("flags", [["--help"], ["--json", "--date-order", "dmy"]], ids=["help", "an unused option"])
def test_it_prints_what_a_fully_loaded_process_prints(flags, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    with pytest.raises(SystemExit):
        main([*FIT, *flags])
    assert subprocess.check_output([LIFETEST, *FIT, *flags], encoding="utf-8") == capsys.readouterr().out
