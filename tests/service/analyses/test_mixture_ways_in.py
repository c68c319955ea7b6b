"""A mixture from a file, as CSV, as a plot and as a report."""

import csv
import io

import numpy as np
import pytest
from scipy import stats

from estimators.analyses.mixture.compute import ANALYSIS
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from tests.support.pictures import band, drawn, line
from tests.support.reports import report_of
from tests.support.servers import ROOT

DEFECTIVE, TWO = ANALYSIS.examples.values()
[ENTRY] = [entry for entry in ANALYSES if entry.command == "mixture"]
# The failures died away long before the end, so they alone give the weak units' Weibull.
SHAPE, _, SCALE = stats.weibull_min.fit(DEFECTIVE["data"]["failures"], floc=0)


def test_the_command_reads_a_file_and_writes_csv(capsys):
    flags = ["--distribution", "weibull", "--model", "defective", "--csv"]
    assert run_analysis(ENTRY, [str(ROOT / "examples/files/boards.csv"), *flags], DEFAULT_LIMITS) == 0
    rows = {row["quantity"]: row for row in csv.DictReader(io.StringIO(capsys.readouterr().out))}
    values = [float(rows[name]["value"]) for name in ("fraction", "shape", "scale")]
    assert values == pytest.approx([0.05, SHAPE, SCALE], rel=1e-4)
    assert float(rows["one_population"]["p_value"]) < 0.01


def test_the_curve_levels_off_at_the_fraction_on_weibull_paper():
    time, height = line(drawn("mixture", **DEFECTIVE), "5% with")
    assert height == pytest.approx(np.log(-np.log1p(-0.05 * stats.weibull_min.cdf(time, SHAPE, scale=SCALE))), abs=1e-3)


def test_the_band_of_two_populations_never_falls():
    for _, height in band(drawn("mixture", **TWO)):
        assert np.diff(height).min() > -0.01


def test_the_report_gives_the_fraction_and_the_test():
    page = report_of("mixture", DEFECTIVE)
    assert page.row("Defective fraction")[0] == "5.0%"
    assert float(page.row("p-value")[0]) < 0.01
