import pytest
from numpy.testing import assert_allclose

from estimators.analyses.demonstration.compute import ANALYSIS
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from tests.support.pictures import drawn, line


def test_the_curve_is_the_chance_that_all_ten_units_survive():
    ratio, chance = line(
        drawn("demonstration", **ANALYSIS.examples["How many units"]), "10 units for a time of 1,500, with no failures"
    )
    assert_allclose(chance, 100 * 0.9 ** (10 * (1.5 / ratio) ** 2))


def test_a_success_run_is_drawn_against_the_true_reliability():
    reliability, chance = line(
        drawn("demonstration", **ANALYSIS.examples["A success run"]), "45 units, with no failures"
    )
    assert_allclose(chance, 100 * (reliability / 100) ** 45)


@pytest.mark.parametrize("form", [[], ["--html"]])
def test_the_terminal_and_the_report_state_the_plan_in_words(form, capsys):
    [entry] = [entry for entry in ANALYSES if entry.analysis is ANALYSIS]
    flags = ["--target", "reliability=0.9,time=100", "--confidence", "0.9", "--unit", "hours"]
    assert run_analysis(entry, [*flags, *form], DEFAULT_LIMITS) == 0
    assert "Test 22 units for 100 hours. With no failures, the test shows" in capsys.readouterr().out
