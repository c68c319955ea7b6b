import subprocess
import sys

import pytest

from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.api.jobs.kinds import JOB_KINDS
from service.commands.analysis import run_analysis
from tests.support.pictures import texts
from tests.support.probe import problem

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
REQUEST = {"distribution": "weibull", "data": {"failures": [112, 187, 241, 305], "right_censored": [400]}}


@pytest.mark.parametrize(
    ("kind", "title"), [("probability", "probability plot"), ("reliability", "reliability"), ("hazard", "hazard rate")]
)
def test_each_plot_is_an_inert_svg(service, kind, title):
    reply = service.client.post(f"/v1/plots/{kind}", json=REQUEST)
    assert f"Weibull {title}" in texts(reply.content)
    assert reply.headers["content-type"] == "image/svg+xml"
    assert reply.headers["content-security-policy"].startswith("default-src 'none'")


@pytest.mark.parametrize(
    ("accept", "as_png"),
    [
        ("image/png", True),
        ("image/png, */*", True),
        ("image/svg+xml;q=0.5, IMAGE/PNG; q=0.8", True),
        ("image/png;q=0", False),
        ("image/png, image/svg+xml", False),
        ("application/json", False),
    ],
)
def test_accept_chooses_the_format(service, accept, as_png):
    reply = service.client.post("/v1/plots/hazard", json=REQUEST, headers={"Accept": accept})
    assert reply.headers["content-type"] == ("image/png" if as_png else "image/svg+xml")
    assert reply.content.startswith(PNG_SIGNATURE) == as_png
    assert reply.headers["vary"] == "Accept"


def test_a_plot_of_a_file_is_that_of_its_data(service):
    sheet = "Time,Status\n112,F\n187,F\n241,F\n305,F\n400,S\n"
    of_file = service.client.post("/v1/plots/hazard/file?distribution=weibull", content=sheet)
    assert of_file.content == service.client.post("/v1/plots/hazard", json=REQUEST).content
    sheet = "Time,Status,Supplier\n10,F,north\n30,F,north\n20,F,east\n70,F,east\n"
    of_groups = service.client.post(
        "/v1/plots/groups-contours/file?distribution=weibull", files={"file": sheet.encode()}
    )
    assert {"north", "east"} <= set(texts(of_groups.content))


def test_a_report_names_the_file_of_a_form(service):
    sheet = ("C:/tests/pumps.csv", b"Time,Status\n112,F\n187,F\n")
    report = service.client.post("/v1/estimates/file?distribution=weibull&format=html", files={"file": sheet})
    assert "Data from pumps.csv<" in report.text


def test_a_client_that_asks_for_bytes_gets_the_svg(service):
    reply = service.client.post("/v1/plots/hazard", json=REQUEST, headers={"Accept": "application/octet-stream"})
    assert (reply.headers["content-type"], b"<svg" in reply.content) == ("application/octet-stream", True)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"data": {"right_censored": [400]}}, "no_estimate"),
        ({"data": {"failures": [5, -1]}}, "invalid_request"),
        ({"age": 10, "reliability_at": [20, 5]}, "invalid_request"),
        ({"distribution": "triangular", "interval": "wald"}, "invalid_request"),
    ],
)
def test_a_plot_is_refused_as_its_estimate_is(service, change, code):
    plot, estimate = (service.client.post(f"/v1/{to}", json=REQUEST | change) for to in ("plots/hazard", "estimates"))
    assert problem(plot, 422, code) == estimate.json()


@pytest.mark.parametrize("kind", JOB_KINDS, ids=lambda kind: kind.name)
def test_every_kind_of_job_has_a_plot(service, kind):
    job = service.run_job(f"/v1/{kind.name}s", kind.example | {"replications": 50})
    reply = service.client.get(f"/v1/jobs/{job['id']}/plot.svg")
    assert reply.headers["content-type"] == "image/svg+xml"
    assert any(text.startswith(("MSE of B10", "Best plan")) for text in texts(reply.content))


def test_a_job_with_no_result_has_no_plot(service):
    job = service.submit("/v1/simulations", JOB_KINDS[0].example | {"replications": 10**8})
    service.client.post(f"/v1/jobs/{job}/cancel")
    problem(service.client.get(f"/v1/jobs/{job}/plot.svg"), 409, "no_result")


@pytest.fixture
def fit(tmp_path):
    (tmp_path / "test.csv").write_text("Hours,Removals\n112,2\n187,0\n241,0\n305,1\n")
    flags = [str(tmp_path / "test.csv"), "--distribution", "weibull", "--plot"]
    return lambda name: run_analysis(ANALYSES[0], [*flags, str(tmp_path / name)], DEFAULT_LIMITS)


def test_the_command_saves_the_plot_under_the_files_own_scheme(fit, tmp_path):
    assert (fit("plot.svg"), fit("plot.PNG")) == (0, 0)
    assert "7 units: 4 failed, 3 suspended" in texts((tmp_path / "plot.svg").read_bytes())
    assert (tmp_path / "plot.PNG").read_bytes().startswith(PNG_SIGNATURE)


def test_the_command_says_why_it_cannot_save(fit, capsys):
    assert fit("absent/plot.svg") == 1
    with pytest.raises(SystemExit):
        fit("test.csv")
    errors = capsys.readouterr().err
    assert "Cannot write" in errors
    assert "must end in .svg or .png" in errors


def test_matplotlib_is_not_imported_until_a_plot_is_drawn():
    listing = "from service.analyses.registry import ANALYSES; [(entry.plots, entry.rows) for entry in ANALYSES]"
    check = f"import sys, service.api.app, service.commands.analysis; {listing}; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
