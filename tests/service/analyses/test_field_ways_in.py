"""Modes and forecasts from files, as CSV, as plots and as reports."""

import csv
import io

import numpy as np
import pytest

from estimators.analyses.forecast.compute import ANALYSIS as FORECAST
from estimators.analyses.forecast.schema import ForecastRequest
from estimators.analyses.modes.compute import ANALYSIS as MODES
from estimators.analyses.modes.schema import ModesRequest
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from tests.support.marks import first_quick
from tests.support.pictures import svg_of, texts
from tests.support.reports import report_of
from tests.support.servers import ROOT

FLEET, PUMPS = FORECAST.examples["Warranty returns, with more shipments"], MODES.examples["Two modes"]
RUNNING = [{"time": 40, "count": 90}]
EARLY = {"failures": [1, 1.5, 2, 2.4, 3, 3.3, 4, 4.6, 5.5, 7], "right_censored": RUNNING}


@pytest.fixture
def table_of(capsys):
    def run(command, file, flags):
        [entry] = [entry for entry in ANALYSES if entry.command == command]
        arguments = [str(ROOT / "examples/files" / file), "--distribution", "weibull", "--csv", *flags.split()]
        assert run_analysis(entry, arguments, DEFAULT_LIMITS) == 0
        return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    return run


def test_a_fleet_from_a_file_has_the_forecast_of_its_request(table_of):
    rows = table_of("forecast", "fleet.csv", "--horizons 3,6,12 --warranty 24 --shipments start=3,count=400")
    wanted = [[row.expected, row.lower, row.upper] for row in FORECAST.answer(ForecastRequest(**FLEET)).forecasts]
    assert np.allclose([[float(row[name]) for name in ("expected", "lower", "upper")] for row in rows], wanted)
    assert (rows[0]["shipped"], rows[0]["shipments"]) == ("400", "start=3,count=400")


def test_a_nevada_chart_forecasts_each_shipments_survivors(table_of):
    rows = table_of("forecast", "returns.csv", "--horizons 3 --warranty 6 --known shape=2,scale=30")
    ages, survivors = np.array([5, 4, 3, 2, 1]), np.array([800 - 21, 950 - 18, 900 - 9, 1100 - 5, 1050 - 1])
    chances = -np.expm1((ages**2 - np.minimum(ages + 3, 6) ** 2) / 30**2)
    assert (int(rows[0]["at_risk"]), float(rows[0]["expected"])) == pytest.approx((4746, survivors @ chances))


def test_modes_from_a_file_take_their_own_models(table_of):
    rows = table_of("modes", "compressors.csv", "--mode-column Mode --mode-models seal:shape=1")
    wanted = MODES.answer(ModesRequest(**PUMPS, mode_models=[{"label": "seal", "known": {"shape": 1}}])).system.mean
    [mean] = [row for row in rows if (row["of"], row["quantity"]) == ("system", "mean")]
    assert (float(mean["value"]), float(mean["lower"])) == pytest.approx((wanted.value, wanted.lower))


@pytest.mark.parametrize(
    ("arguments", "phrases"),
    [
        ("forecast fleet.csv --horizons 3", ["Within (months)", "Expected failures", "Shape β"]),
        ("modes compressors.csv --mode-models seal:shape=1 --quantiles 0.5", ["Shape β (assumed) 1 Scale η", "B50"]),
        ("mixture boards.csv --model defective --resamples 19", ["Defective fraction 5.0%", "p-value"]),
    ],
)
def test_a_terminal_shows_the_labels_of_the_report(arguments, phrases, capsys):
    command, file, *flags = arguments.split()
    [entry] = [entry for entry in ANALYSES if entry.command == command]
    run_analysis(entry, [str(ROOT / "examples/files" / file), "--distribution", "weibull", *flags], DEFAULT_LIMITS)
    printed = " ".join(capsys.readouterr().out.split())
    assert [phrase for phrase in phrases if phrase not in printed] == []


def test_the_plot_of_modes_names_each_and_the_system():
    shown = texts(svg_of("modes", **PUMPS, without=["seal"]))
    assert {"System without seal", "bearing: β 3.373, η 2,327"} <= set(shown)


@pytest.mark.parametrize(
    ("changes", "phrase"),
    first_quick(
        [
            ({}, "23 expected (8 to 48)"),
            ({"interval": "none"}, "23 expected"),
            ({"horizons": [0], "sides": "lower"}, "0 expected (at least 0)"),
            # With no failure the count is geometric, and 0.025 lies between its tails at 2 and 3: (1/5)² and (1/5)³.
            ({"data": {"right_censored": [{"time": 48, "count": 10**6}]}, "known": {"shape": 1}}, "0 to 2"),
            ({"data": EARLY, "model": "defective", "horizons": [3]}, "expected (0 to 0)"),
        ]
    ),
)
def test_a_forecasts_plot_and_report_state_its_count(changes, phrase):
    request = FLEET | changes | ({"warranty": None, "shipments": []} if "data" in changes else {})
    shown = texts(svg_of("forecast", **request))
    assert any(text.startswith("Within") and text.endswith(phrase) for text in shown)
    assert f"{phrase}." in report_of("forecast", request).text
