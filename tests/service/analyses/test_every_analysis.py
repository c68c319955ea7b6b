"""What each analysis gets from its declaration."""

import csv
import io
import json
import math
import subprocess
import sys

import pytest

from estimators.limits import DEFAULT_LIMITS
from service.analyses.flat_request import flat_request
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from tests.support.pictures import texts
from tests.support.probe import problem
from tests.support.servers import ROOT

PUMPS = ROOT / "examples/files/pumps.csv"
COMPLETE = "Time\n100\n200\n600\n"
every_analysis = pytest.mark.parametrize("entry", ANALYSES, ids=lambda entry: entry.command)


def example(entry):
    return next(iter(entry.analysis.examples.values()))


def rows_of(reply):
    assert reply.headers["content-type"] == "text/csv; charset=utf-8", reply.text
    rows = list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))
    assert not any(None in row or None in row.values() for row in rows)  # each is as long as the header
    return rows


@every_analysis
def test_labels_mark_the_table_and_change_no_number(client, entry):
    path, labelled = entry.analysis.path, example(entry) | {"title": "=Größe", "unit": "hours"}
    plain = client.post(f"{path}?_=1&time=5", json=example(entry), headers={"Accept": "text/csv"})
    assert plain.status_code == 200
    assert client.post(path, json=labelled).json() == plain.json()
    rows = rows_of(client.post(f"{path}?format=csv", json=labelled))
    assert {(row["title"], row["time_unit"]) for row in rows} == {("'=Größe", "hours")}


@every_analysis
def test_the_command_describes_every_option(entry, capsys):
    with pytest.raises(SystemExit):
        run_analysis(entry, ["--help"], DEFAULT_LIMITS)
    text, options = capsys.readouterr().out, flat_request(entry).options_model.model_fields
    assert all(f"--{name.replace('_', '-')} " in text for name in options)
    assert [name for name, field in options.items() if not field.description] == []


@pytest.mark.parametrize(
    ("path", "name", "place"),
    [
        *((entry.analysis.path, "title", "the JSON body") for entry in ANALYSES),
        *((f"/v1/plots/{plot.name}", "unit", "the JSON body") for entry in ANALYSES for plot in entry.plots),
        ("/v1/estimates", "confidence", "the JSON body"),
        ("/v1/plans", "n", "the JSON body"),
        ("/v1/simulations", "confidence", "each of the JSON body's cases"),
    ],
)
def test_a_body_field_in_the_query_is_refused(client, path, name, place):
    document = problem(client.post(f"{path}?{name}=0.9", json={}), 422, "invalid_request")
    assert document["detail"].startswith(f"{name} belongs in {place},")


@pytest.mark.parametrize("path", ["/v1/nonparametric", "/v1/nonparametric/file"])
def test_an_unknown_format_is_refused(client, path):
    assert "json, csv" in problem(client.post(f"{path}?format=xlsx", content="5"), 422, "invalid_request")["detail"]


def test_an_estimates_table(client):
    query = "distribution=exponential&methods=mle&quantiles=0.5&reliability_at=300&format=csv"
    rows = {row["quantity"]: row for row in rows_of(client.post(f"/v1/estimates/file?{query}", content=COMPLETE))}
    values = [float(rows[name]["value"]) for name in ("scale", "quantile", "reliability", "log_likelihood")]
    assert values == pytest.approx([300, 300 * math.log(2), math.exp(-1), -3 * math.log(300) - 3])
    assert (rows["quantile"]["probability"], rows["reliability"]["time"]) == ("0.5", "300.0")


def test_a_table_keeps_the_warnings(client):
    first, *_ = rows_of(client.post("/v1/nonparametric/file?format=csv", content="time,status\n100,1\n200,0\n"))
    assert (first["reliability"], "failure_code" in first["warnings"]) == ("0.5", True)
    [only] = rows_of(client.post("/v1/nonparametric?format=csv", json={"data": {"right_censored": [5]}}))
    assert only["warnings"].startswith("No unit failed")


def test_a_comparison_is_the_same_by_every_way_in(client, capsys):
    [entry] = [entry for entry in ANALYSES if entry.command == "compare"]
    data = client.post("/v1/datasets", content=PUMPS.read_bytes()).json()["data"]
    models = client.post("/v1/comparisons", json={"data": data, "distributions": ["normal", "weibull"]}).json()
    reply = client.post("/v1/comparisons/file?distributions=normal,weibull", content=PUMPS.read_bytes()).json()
    assert reply["models"] == models["models"]
    printed = []
    for flags in (["--json"], ["--csv"], []):
        assert run_analysis(entry, [str(PUMPS), "--distributions", "normal,weibull", *flags], DEFAULT_LIMITS) == 0
        printed.append(capsys.readouterr().out)
    assert json.loads(printed[0]) == reply
    aiccs = [model["aicc"] for model in reply["models"]]
    assert [float(row["aicc"]) for row in csv.DictReader(io.StringIO(printed[1]))] == aiccs
    [best] = [line.split() for line in printed[2].splitlines() if line.split()[:2] == ["1", "Weibull"]]
    assert f"{aiccs[0]:.2f}" in best


def test_labels_mark_a_plot(client):
    svg = client.post("/v1/plots/reliability", json=example(ANALYSES[0]) | {"title": "Pumps <A>", "unit": "km"})
    assert "Pumps <A>: Weibull reliability" in texts(svg.content)
    assert "Time (km)" in texts(svg.content)


def test_the_list_of_commands_loads_nothing_heavy():
    check = (
        "import sys, service.commands.cli; "
        "service.commands.cli._parser(); sys.exit(bool({'numpy', 'pydantic'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
