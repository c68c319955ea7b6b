import json
import math
import signal
import subprocess
import sys

import pytest
from scipy.stats import chi2

from service.commands.cli import main
from tests.support.reports import Page, printed
from tests.support.servers import LIFETEST

COMPLETE = "Hours\n100\n200\n600\n"


@pytest.fixture
def fit(tmp_path, capsys, monkeypatch):
    # The command sets up the log and the environment, and both would outlast the test.
    monkeypatch.setattr("service.operations.logs.configure_logging", lambda level: None)
    monkeypatch.setattr("service.commands.cli.BLAS_THREADS", ())

    def run(content, *flags):
        path = tmp_path / "life data.csv"
        if content is not None:
            path.write_text(content)
        with pytest.raises(SystemExit) as stop:
            main(["fit", str(path), "--distribution", "exponential", *flags])
        return stop.value.code, *capsys.readouterr()

    return run


def test_a_fault_in_a_list_is_told_without_an_index(fit):
    status, _, error = fit(COMPLETE, "--quantiles", "0.1,10")
    assert status == 1
    assert "entry 2 of --quantiles must be below 1" in error


def test_the_table_gives_b10_with_its_exact_bounds(fit):
    status, table, _ = fit(COMPLETE)
    b10 = next(line.split()[1:] for line in table.splitlines() if line.startswith("  B10"))
    scales = [300, *(2 * 900 / chi2.ppf([0.975, 0.025], 6))]
    assert status == 0
    assert printed(b10) == [-math.log(0.9) * scale for scale in scales]
    assert "95% two-sided" in table


def test_the_table_shows_what_was_asked_for_and_the_files_warnings(fit):
    flags = ["--sides", "lower", "--reliability-at", "50.001", "--age", "50", "--quantiles", "0.01,0.5"]
    _, table, _ = fit("time,status\n100,1\n200,0\n", *flags)
    for text in ("B1 ", "B50 ", "R(50.001 | age 50)", "99.99967%", "--failure-code=0", "1 failed, 1 suspended"):
        assert text in table
    assert "Upper" not in table


def test_a_refusal_names_the_flag_that_settles_it(fit):
    status, output, message = fit("Hours,Censor\n100,0\n200,1\n", "--json")
    assert (status, json.loads(output)["code"]) == (1, "ambiguous_file")
    assert "--failure-code" in message
    assert fit("Hours,Censor\n100,0\n200,1\n", "--failure-code", "0")[0] == 0


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (None, [], "No such file"),
        (COMPLETE, ["--confidence", "high"], "confidence"),
        ("Hours\n5+\n", ["--interval", "none"], "fail"),
    ],
)
def test_a_mistake_is_told_in_a_line(fit, content, flags, cause):
    status, output, message = fit(content, *flags)
    assert (status, output, message.count("\n")) == (1, "", 1)
    assert cause in message


def test_the_installed_command_reads_standard_input():
    command = [LIFETEST, "fit", "-", "--distribution", "exponential", "--json"]
    reply = json.loads(subprocess.run(command, input=COMPLETE.encode(), capture_output=True, check=True).stdout)
    assert reply["estimates"]["mle"]["parameters"]["scale"]["value"] == pytest.approx(300)


def test_the_report_is_saved_beside_the_table(fit, tmp_path):
    status, table, _ = fit(COMPLETE, "--report", str(tmp_path / "fit.html"), "--title", "Seals")
    page = Page((tmp_path / "fit.html").read_bytes())
    assert (status, page.texts("h1"), page.texts("b")[0]) == (0, ["Seals"], "300")
    assert "B10" in table


def test_a_report_never_overwrites_the_data(fit, tmp_path):
    status, _, error = fit(COMPLETE, "--report", str(tmp_path / "life data.csv"))
    assert (status, (tmp_path / "life data.csv").read_text()) == (2, COMPLETE)
    assert "must end in .html" in error


@pytest.mark.parametrize(
    ("interval", "name"), [("corrected_likelihood", "r*-corrected likelihood-ratio"), ("weibayes", "Weibayes")]
)
def test_the_method_names_the_bounds(fit, interval, name):
    printed = " ".join(fit(COMPLETE, "--interval", interval)[1].split())
    assert f"95% two-sided {name} bounds, which are approximate" in printed


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="It needs /dev/full and a limit on a file's size.")
def test_a_full_disk_is_told_in_a_line_and_spares_the_earlier_report(tmp_path):
    import resource

    def small_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    (report := tmp_path / "report.html").write_text("earlier")
    script = "import sys, pathlib; from service.commands.streams import save, show; "
    saving = [sys.executable, "-c", script + "save(pathlib.Path(sys.argv[1]), b'x' * 2000, '')", str(report)]
    assert b"Cannot write" in subprocess.run(saving, capture_output=True, preexec_fn=small_files).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    with open("/dev/full", "w") as full:
        shown = subprocess.run([sys.executable, "-c", script + "show(b'a,b')"], stdout=full, stderr=subprocess.PIPE)
    assert (shown.returncode, shown.stderr) == (1, b"lifetest: Cannot write the output: No space left on device.\n")


def test_a_running_units_finding_gives_its_remaining_life(fit):
    """An exponential life has no memory, so B10 is 300 × −ln 0.9 from any age."""
    _, printed, _ = fit("Time\n100\n200\n600\n", "--age", "50", "--quantiles", "0.1", "--interval", "none")
    assert "At age 50, the remaining B10 is 31.6" in printed


def test_a_missing_flag_is_explained(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["regress", "lives.csv", "--distribution", "weibull"])
    complaint = capsys.readouterr().err
    assert "--terms is required." in complaint
    assert "--terms Oven:arrhenius:celsius" in complaint
