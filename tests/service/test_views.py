"""The flat table, the terminal, a notebook and the report show the same rows."""

import subprocess
import sys

import pytest

from estimators.analyses.gathering import about
from estimators.analyses.replies import Caution
from estimators.limits import DEFAULT_LIMITS
from estimators.mentions import option, route
from service.analyses.flat_request import flat_request
from service.analyses.formats import Outcome
from service.analyses.registry import ANALYSES
from tests.support.reports import Page, printed

ENTRIES = {entry.command: entry for entry in ANALYSES}
LIFE = {"distribution": "weibull", "data": {"failures": [30, 49, 82, 90, 96]}}
ADVICE = Caution(code="advice", message=f"Give <b> as {option('hazard_at', 5)}, or use {route('/v1/groups')}.")


def outcome_of(command, request):
    entry = ENTRIES[command]
    return Outcome.of(entry, entry.analysis.request.model_validate(request), DEFAULT_LIMITS)


def samples(count):
    return [{"label": f"lot{n}", "data": {"failures": [n + 1, n + 3, 2 * n + 7]}} for n in range(count)]


def text_of(outcome, **options):
    return outcome.text(flat_request(outcome.entry).command_spelling, **options)


def notebook_of(outcome):
    return Page(f"<article>{outcome.notebook_html(flat_request(outcome.entry).command_spelling)}</article>".encode())


@pytest.mark.parametrize("command", ENTRIES)
def test_a_notebook_and_the_terminal_have_the_same_cells(command):
    example = next(iter(ENTRIES[command].analysis.examples.values()))
    outcome = outcome_of(command, example | {"title": "<i>Seals\x1b"})
    notebook, text = notebook_of(outcome), text_of(outcome)
    assert (notebook.texts("h4"), text.splitlines()[0]) == (["<i>Seals"], "<i>Seals")
    assert notebook.rows
    assert [word for row in notebook.rows for word in " ".join(row).split() if word not in text] == []


def test_the_remaining_life_is_in_the_table_and_the_terminal():
    outcome = outcome_of("fit", LIFE | {"age": 90, "quantiles": [0.5]})
    columns, rows = outcome.table()
    row = next(dict(zip(columns, row, strict=True)) for row in rows if "remaining_mean" in row)
    assert (row["age"], round(row["value"], 2), row["exact"]) == (90, 13.47, False)
    assert "Remaining life at age 90" in text_of(outcome)
    assert "Remaining B50" in text_of(outcome)


def test_the_terminal_has_every_method_that_the_reply_has():
    outcome = outcome_of("fit", LIFE | {"scheme": {"type": "type2", "n": 8}, "reliability_at": [40]})
    _, *approximate = outcome.reply.estimates.values()
    *_, cells = (line.split()[1:] for line in text_of(outcome).splitlines() if line.startswith("  R(40)"))
    assert approximate
    assert printed(cells) == [fit.reliability[0].value for fit in approximate]


def test_the_terminal_shows_the_amles_only_when_asked():
    assert "AMLE" not in text_of(outcome_of("fit", LIFE))
    assert "AMLE 1" in text_of(outcome_of("fit", LIFE | {"methods": ["mle", "amle1"]}))


def test_a_terminal_has_every_sample_and_a_notebook_the_first():
    outcome = outcome_of("groups", {"distribution": "weibull", "samples": samples(25), "test_resamples": 0})
    assert text_of(outcome).count(" MLE ") == 25
    assert text_of(outcome, most_rows=4).count(" MLE ") == 4
    assert "These are the first 20 rows." in notebook_of(outcome).text


def test_the_warnings_include_those_of_each_sample():
    lots = [*samples(2), {"label": "idle", "data": {"right_censored": [70]}}]
    warnings = outcome_of("groups", {"distribution": "weibull", "samples": lots, "test_resamples": 0}).warnings()
    assert {"lot0, lot1", "idle"} <= {warning.message.partition(":")[0] for warning in warnings}


def test_an_inner_warning_keeps_its_mentions_in_every_form(monkeypatch):
    monkeypatch.setattr("service.views.estimate.rows.REPORT_PLOTS", [])
    outcome = outcome_of("fit", LIFE | {"methods": ["mle", "rrx"], "quantiles": [0.01, 0.05, 0.1, 0.2, 0.5]})
    outcome.reply.estimates["rrx"].warnings = [ADVICE]
    outcome.reply.warnings += about("RRX", [ADVICE])
    spelled = "RRX: Give <b> as --hazard-at=5, or use lifetest groups."
    assert spelled in text_of(outcome)
    assert spelled in notebook_of(outcome).text
    report = Page(outcome.report(DEFAULT_LIMITS))
    assert "RRX: Give <b> as hazard_at=5, or use /v1/groups." in report.texts("li")
    assert '<span data-option="hazard_at" data-value="5">hazard_at=5</span>' in report.html
    assert '<span data-route="/v1/groups">/v1/groups</span>' in report.html


def test_only_a_report_loads_the_heavy_libraries():
    script = """
import sys
from service.analyses.formats import Outcome
from service.analyses.registry import ANALYSES
views = [entry.rows.VIEW for entry in ANALYSES]
sys.exit(", ".join({"jinja2", "fastapi", "matplotlib"} & set(sys.modules)) or None)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == ""
