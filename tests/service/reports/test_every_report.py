"""What the report of every analysis holds."""

import re
import sys
from importlib.metadata import version

import pytest

from estimators.errors import LimitExceeded
from estimators.fitting.degradation.search import fit_paths
from estimators.fitting.mixture.search import maximise_mixture
from estimators.fitting.mle import maximise
from estimators.fitting.newton import maximise_by_newton
from estimators.fitting.regression.fit import fit_regression
from estimators.limits import DEFAULT_LIMITS
from service.analyses.formats import Outcome
from service.analyses.registry import ANALYSES
from service.views.charts import Plot
from tests.support.reports import Page, report_of

MARKUP = '<script>alert("&")</script>'
FIT = {"distribution": "weibull", "data": {"failures": [112, 187, 241]}}


@pytest.mark.parametrize("entry", ANALYSES, ids=lambda entry: entry.command)
def test_a_report_is_whole_self_contained_and_escaped(entry):
    example = next(iter(entry.analysis.examples.values()))
    page = report_of(entry.command, example | {"title": MARKUP, "unit": "<b>hours"})
    assert page.texts("h1") == [MARKUP]
    measured = "Values" if entry.command == "interference" else "Times"
    assert f"{measured} are in <b>hours." in page.text
    assert f"lifetest {version('lifetest')}" in page.text
    assert page.rows
    assert "could not be drawn" not in page.text
    assert not {"script", "link", "img"} & {tag for tag, _ in page.elements}
    attributes = [pair for _, own in page.elements for pair in own.items()]
    assert "style" not in dict(attributes)
    ids = [value for name, value in attributes if name == "id"]
    links = {value for name, value in attributes if name in ("href", "clip-path") and not value.startswith("data:")}
    assert {re.sub(r"^(url\()?#|\)$", "", link) for link in links} <= set(ids)


@pytest.fixture
def searches(monkeypatch):
    """The name of each search for a maximum of a likelihood, from whichever module it is called."""
    names = []

    def counting(search):
        def counted(*arguments, **options):
            names.append(search.__name__)
            return search(*arguments, **options)

        return counted

    for entry in ANALYSES:
        assert entry.plots  # which loads the analysis's modules
        assert entry.analysis
    modules = [module for name, module in sys.modules.items() if name.startswith(("estimators.", "service."))]
    for search in (maximise, maximise_mixture, fit_regression, fit_paths, maximise_by_newton):
        for module in modules:
            if vars(module).get(search.__name__) is search:
                monkeypatch.setattr(module, search.__name__, counting(search))
    return names


@pytest.mark.parametrize("entry", ANALYSES, ids=lambda entry: entry.command)
def test_a_report_searches_no_more_than_the_reply_did(entry, searches):
    request = entry.analysis.request.model_validate(next(iter(entry.analysis.examples.values())))
    outcome = Outcome.of(entry, request, DEFAULT_LIMITS)
    for_the_reply = list(searches)
    assert bool(for_the_reply) == (entry.command not in ("nonparametric", "demonstrate"))
    assert "could not be drawn" not in Page(outcome.report(DEFAULT_LIMITS)).text
    assert searches == for_the_reply


def test_the_report_of_a_fit_takes_one_search(searches):
    report_of("fit", FIT)
    assert searches == ["maximise", "maximise_by_newton"]  # the one search, and its loop


def test_every_style_of_the_body_is_scoped_to_it():
    _, styles = report_of("nonparametric", {"data": FIT["data"]}).texts("style")
    selectors = re.findall(r"([^{}]+)\{", re.sub(r"/\*.*?\*/", "", styles))
    assert {selector.split()[0] for selector in selectors} == {".lifetest-report", "@media"}


@pytest.mark.parametrize(("fault", "reason"), [(LimitExceeded("Too much work."), " Too much work."), (ValueError, "")])
def test_a_report_has_the_usual_b_lives_and_survives_a_failed_plot(fault, reason, monkeypatch):
    def draw(*_):
        raise fault

    monkeypatch.setattr("service.views.estimate.rows.REPORT_PLOTS", [Plot("odd", "", "", draw)])
    analysis = ANALYSES[0].analysis
    request = analysis.request.model_validate(FIT | {"methods": ["mle"]})
    page = Page(Outcome.of(ANALYSES[0], request, DEFAULT_LIMITS).report(DEFAULT_LIMITS))
    assert f"The odd plot could not be drawn.{reason}" in page.texts("p")
    assert all(f"B{percent}" in page.text for percent in (1, 5, 10, 20, 50))
    assert "Just 3 of the units failed." in page.text
