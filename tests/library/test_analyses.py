"""The Python functions: their answers, what they take, and how they refuse and warn."""

import datetime
import inspect
import io
import json
import math
import pickle
import subprocess
import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lifetest
from estimators.lifedata.data import Data
from lifetest._inputs import limits
from service.analyses.flat_request import flat_request
from service.analyses.registry import ANALYSES
from tests.support.servers import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning", "error::RuntimeWarning")

FILES = ROOT / "examples" / "files"
PUMPS = FILES / "pumps.csv"
OVENS = ROOT / "examples" / "accelerated" / "ovens.csv"
LIVES = np.array([112.0, 187, 241, 305, 362, 428])
each_analysis = pytest.mark.parametrize("entry", ANALYSES, ids=lambda entry: entry.command)


@pytest.fixture(scope="module")
def pumps():
    return lifetest.fit(PUMPS, distribution="weibull", quantiles=[0.1], reliability_at=[500, 1000], hazard_at=500)


def triple(row):
    return pytest.approx((row["value"], row["lower"], row["upper"]), rel=1e-6)


def refusal(function, *arguments, **keywords):
    with pytest.raises(lifetest.Error) as raised:
        function(*arguments, **keywords)
    return raised.value


@each_analysis
def test_a_request_as_keywords_gets_the_reply_of_the_api(entry, service):
    request = next(iter(entry.analysis.examples.values()))
    result = getattr(lifetest, entry.command)(**request)
    assert result.to_dict() == service.client.post(entry.analysis.path, json=request).json()
    table = service.client.post(entry.analysis.path, params={"format": "csv"}, json=request).content
    assert result.to_frame().shape == pd.read_csv(io.BytesIO(table)).shape
    assert 1 < len(repr(result).splitlines()) < 80
    assert "<table>" in result._repr_html_()


@each_analysis
def test_each_named_keyword_is_an_option(entry):
    flat = flat_request(entry)
    keywords = {"data", "options", *flat.options_model.model_fields, *flat.supplied}
    keywords |= set(Data.model_fields) if entry.analysis.from_file in ("data", "fleet") else set()
    assert set(inspect.signature(getattr(lifetest, entry.command)).parameters) <= keywords


def test_every_public_name_is_documented_and_is_the_packages_own():
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in lifetest.__all__:
        assert getattr(lifetest, name).__doc__
        assert getattr(lifetest, name).__module__.split(".")[0] == "lifetest"
        assert f"`{name}`" in manual
    assert not hasattr(lifetest, "Outcome")


def test_an_exponential_has_its_closed_forms():
    fit = lifetest.fit(failures=LIVES, distribution="exponential", confidence=0.9)
    total = LIVES.sum()
    mean = np.array([total / 6, *(2 * total / stats.chi2.ppf([0.95, 0.05], 12))])
    near = partial(pytest.approx, rel=1e-5)  # exact bounds are found by quadrature
    assert fit.mean() == near(mean)
    assert fit.quantile(0.1) == near(-math.log(0.9) * mean)
    assert fit.reliability(100) == near(np.exp(-100 / mean))
    assert fit.reliability(150, age=50) == near(np.exp(-100 / mean))
    assert fit.hazard(7) == near(1 / mean[[0, 2, 1]])
    assert fit.bounds(lambda scale: scale**2) == near(mean**2)


def test_a_question_gets_the_bounds_that_the_reply_has(pumps):
    reply = pumps.to_dict()["estimates"]["mle"]
    assert pumps.parameters["shape"] == triple(reply["parameters"]["shape"])
    assert pumps.quantile(0.1) == triple(reply["quantiles"][0])
    assert pumps.hazard(500) == triple(reply["hazard"][0])
    assert pumps.mean() == triple(reply["mean"])
    assert pumps.reliability([500, 1000]).lower == pytest.approx([row["lower"] for row in reply["reliability"]])
    assert pumps.bounds(lambda scale, shape: scale * (-math.log(0.9)) ** (1 / shape)) == triple(reply["quantiles"][0])


def test_an_answer_has_the_shape_of_its_question(pumps):
    assert type(pumps.reliability(np.int64(500)).lower) is float
    assert pumps.reliability([[500, 600, 700], [800, 900, 1000]]).upper.shape == (2, 3)
    assert pumps.quantile(pd.Series([0.1])).value.shape == (1,)
    assert pumps.hazard([]).value.shape == (0,)


def test_a_side_with_no_bound_is_at_its_limit_and_no_bounds_are_nan():
    fit = lifetest.fit(PUMPS, distribution="weibull", sides="lower", known="shape=2")
    assert (fit.quantile(0.1).upper, fit.reliability(500).upper) == (math.inf, 1)
    assert fit.parameters["shape"] == (2, 2, 2)
    assert math.isnan(lifetest.fit(PUMPS, distribution="weibull", interval="none").mean().lower)


def test_with_no_failure_there_is_a_bound_and_no_estimate():
    fit = lifetest.fit(right_censored=[100] * 10, distribution="exponential", sides="lower")
    assert math.isnan(fit.mean().value)
    assert fit.mean().lower == pytest.approx(1000 / -math.log(0.05))


def test_a_regression_at_a_condition_is_a_life():
    terms = "Oven:arrhenius:celsius"
    ovens = lifetest.regress(OVENS, distribution="weibull", terms=terms, use={"Oven": 45}, quantiles=0.1)
    [use] = ovens.to_dict()["use"]
    life = ovens.at({"Oven": np.int64(45)})
    assert life.quantile(0.1) == triple(use["quantiles"][0])
    assert life.parameters["scale"] == triple(use["parameters"]["scale"])
    assert life.bounds(lambda scale: scale) == triple(use["parameters"]["scale"])
    assert "Oven" in str(refusal(ovens.at, {"oven": 45}))
    assert "Oven" in str(refusal(ovens.at, {"Oven": math.nan}))
    with pytest.warns(lifetest.DataWarning, match="Far outside the test"):
        ovens.at({"Oven": -40})


def test_a_system_and_a_mixture_are_lives():
    system = lifetest.modes(FILES / "compressors.csv", distribution="weibull", mode_column="Mode", quantiles=0.1)
    assert system.quantile(0.1) == triple(system.to_dict()["system"]["quantiles"][0])
    boards = lifetest.mixture(FILES / "boards.csv", distribution="weibull", model="defective", known={"shape": 1})
    assert boards.parameters["shape"] == (1, 1, 1)
    assert boards.reliability(1e9).value == pytest.approx(1 - boards.parameters["fraction"].value)


def test_a_fit_stands_in_for_the_data_of_a_forecast():
    fit = lifetest.fit(FILES / "fleet.csv", distribution="weibull", known={"shape": 1.5})
    from_file = lifetest.forecast(FILES / "fleet.csv", distribution="weibull", known={"shape": 1.5}, horizons=[3])
    assert lifetest.forecast(fit, horizons=[3]).to_dict()["forecasts"] == from_file.to_dict()["forecasts"]
    assert "distribution" in str(refusal(lifetest.forecast, fit, horizons=[3], distribution="lognormal"))
    ranked = lifetest.fit(FILES / "fleet.csv", distribution="weibull", methods="rrx")
    assert "MLE" in str(refusal(lifetest.forecast, ranked, horizons=[3]))


SOURCES = {
    "name": str,
    "pandas": pd.read_csv,
    "polars": pl.read_csv,
    "binary file": lambda path: io.BytesIO(path.read_bytes()),
    "text file": lambda path: io.StringIO(path.read_text()),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_gives_the_same_fit(source, pumps):
    fit = lifetest.fit(SOURCES[source](PUMPS), distribution="weibull", time_column="Hours", interval="none")
    assert fit.parameters["shape"].value == pytest.approx(pumps.parameters["shape"].value)


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, pd.Series, pl.Series])
def test_lists_may_be_of_any_kind(kind):
    fit = lifetest.fit(failures=kind(LIVES), right_censored=kind([500, 500]), distribution="exponential")
    assert fit.mean().value == pytest.approx((LIVES.sum() + 1000) / 6)


def test_intervals_may_be_pairs_an_array_or_a_frame():
    pairs = [(0, 10), (0, 10), (10, 20), (20, 30)]
    for intervals in (pairs, np.array(pairs), pl.DataFrame(pairs, schema=["lower", "upper"], orient="row")):
        fit = lifetest.fit(intervals=intervals, distribution="exponential", interval="none")
        assert fit.reliability(10).value == pytest.approx(3 / 7)  # geometric: 3 periods survived, of 7 begun


def test_options_take_python_values():
    counted = pd.DataFrame({"time": [500.0], "count": [2]})
    fit = lifetest.fit(failures=LIVES, right_censored=counted, distribution="exponential", confidence=np.float64(0.9))
    coded = pd.DataFrame({"Hours": [*LIVES, 500, 500], "Code": [7] * 6 + [8] * 2})
    from_codes = lifetest.fit(coded, distribution="exponential", status_column="Code", failure_code=7)
    schemed = lifetest.fit(failures=LIVES, distribution="exponential", scheme="type=type1,n=8,time=500")
    for each in (fit, from_codes, schemed):
        assert each.mean().value == pytest.approx((LIVES.sum() + 1000) / 6)
    by_date, by_text = (
        lifetest.nonparametric(FILES / "valves.csv", as_of=day).to_dict()["steps"]
        for day in (datetime.date(2025, 6, 30), "2025-06-30")
    )
    assert by_date == by_text


@pytest.mark.parametrize(
    ("arguments", "keywords", "cause"),
    [
        ((), {}, "There are no data"),
        ((LIVES,), {}, "by keyword, in failures"),
        ((PUMPS,), {"failures": LIVES}, "given twice"),
        (({"failures": LIVES},), {"right_censored": LIVES}, "given twice"),
        ((), {"failures": LIVES, "time_column": "Hours"}, "time_column is an option of a file"),
        ((PUMPS,), {"time_colum": "Hours"}, 'Did you mean "time_column"'),
        ((), {"failures": np.array([1, np.nan])}, "failures[1] must be"),
        ((), {"failures": np.array([1, 2], dtype="m8[ns]")}, "failures[0] must be a number"),
        ((), {"failures": LIVES, "reliability_at": np.array([1], dtype="m8[ns]")}, "reliability_at[0] must be"),
        ((PUMPS,), {"confidence": 95}, "Give a fraction"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, keywords, cause):
    error = refusal(lifetest.fit, *arguments, distribution="weibull", **keywords)
    assert error.code == "invalid_request"
    assert cause in str(error)
    assert "data.failures" not in str(error)


def test_a_bad_question_is_refused(pumps):
    assert "B10 is 0.1" in str(refusal(pumps.quantile, 10))
    assert "finite" in str(refusal(pumps.reliability, [1, math.nan]))
    assert "must be a number" in str(refusal(pumps.hazard, np.timedelta64(5, "h")))
    assert "total age" in str(refusal(pumps.reliability, 100, age=200))
    assert "scale, shape" in str(refusal(pumps.bounds, lambda eta: eta))
    assert "probability" in str(refusal(pumps.plot, "weibull"))


def test_a_refusal_has_its_remedies_and_pythons_spelling():
    error = refusal(lifetest.fit, FILES / "valves.csv", distribution="weibull")
    error = pickle.loads(pickle.dumps(error))
    assert (error.code, error.remedies) == ("ambiguous_file", [{"option": "as_of"}])
    assert 'as_of="' in str(error)


def test_the_limits_are_the_commands(monkeypatch):
    limits.cache_clear()  # as in a new process
    monkeypatch.setenv("LIFETEST_MAX_ROWS", "3")
    assert refusal(lifetest.fit, failures=LIVES, distribution="weibull").code == "limit_exceeded"
    monkeypatch.setenv("LIFETEST_MAX_ROWS", "many")
    assert "LIFETEST_MAX_ROWS" in str(refusal(lifetest.fit, failures=LIVES, distribution="weibull"))
    monkeypatch.delenv("LIFETEST_MAX_ROWS")
    assert lifetest.fit(failures=LIVES, distribution="exponential").mean().value == pytest.approx(LIVES.mean())


def test_warnings_point_at_the_callers_line(pumps):
    with pytest.warns(lifetest.DataWarning) as caught:
        fit = lifetest.fit(failures=LIVES[:3], distribution="weibull", interval="none")
    assert [(each.message.code, each.filename) for each in caught] == [("few_failures", __file__)]
    assert [warning.code for warning in fit.warnings] == ["few_failures"]
    with pytest.warns(lifetest.DataWarning, match=r"extrapolated far outside them for R\(50000\)") as caught:
        pumps.reliability([100, 50_000])
    assert caught[0].filename == __file__


def test_many_modes_do_not_flood_the_user_with_warnings():
    modes = [{"label": str(mode), "failures": LIVES[:3] + mode} for mode in range(10)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = lifetest.modes(modes=modes, distribution="weibull", interval="none")
    assert sum(warning.code == "few_failures" for warning in result.warnings) == 11  # and one for the system
    assert [each.message.code for each in caught].count("few_failures") == 4


def test_plots_and_reports(pumps, tmp_path):
    figure = Figure()
    axes = figure.add_subplot()
    assert pumps.plot("hazard", ax=axes) is figure
    assert axes.lines
    assert isinstance(pumps.plot(), Figure)
    pumps.save_report(tmp_path / "pumps.html")
    assert "<svg" in (tmp_path / "pumps.html").read_text("utf-8")
    assert ".html" in str(refusal(pumps.save_report, tmp_path / "pumps.csv"))


def test_without_pandas_a_frame_is_of_polars(pumps, monkeypatch):
    shape = pumps.to_frame().shape
    monkeypatch.setitem(sys.modules, "pandas", None)
    frame = pumps.to_frame()
    assert (type(frame), frame.shape) == (pl.DataFrame, shape)


QUIET_FIT = """
import gc, json, logging, os, signal, sys, threading, warnings
import lifetest
before_a_fit = set(sys.modules)
import numpy, pydantic, scipy.optimize, scipy.special  # these add warning filters of their own

def state():
    return [
        dict(os.environ), numpy.geterr(), numpy.get_printoptions(), numpy.random.get_state()[1].tolist(),
        list(warnings.filters), list(logging.root.handlers), logging.root.level, gc.get_threshold(),
        signal.getsignal(signal.SIGINT), sys.getrecursionlimit(), list(sys.path), threading.active_count(),
    ]

before = state()
fit = lifetest.fit(sys.argv[1], distribution="weibull")
repr(fit), fit.quantile(0.1), fit.to_dict(), lifetest.study
print(json.dumps([sorted(before_a_fit), sorted(sys.modules), state() == before]))
"""


def test_a_fit_loads_nothing_of_the_service_and_changes_no_global_state():
    printed = subprocess.check_output([sys.executable, "-c", QUIET_FIT, PUMPS], cwd=ROOT)
    on_import, after_a_fit, is_unchanged = json.loads(printed)
    assert "numpy" not in on_import
    heavy = {"fastapi", "starlette", "uvicorn", "celery", "kombu", "redis", "matplotlib", "jinja2", "pandas", "polars"}
    assert not heavy & set(after_a_fit)
    assert "estimators.fitting.allocator" not in after_a_fit
    assert is_unchanged


def test_a_report_names_the_file_but_not_its_folder(pumps, tmp_path):
    with PUMPS.open("rb") as file:
        from_open_file = lifetest.fit(file, distribution="weibull", interval="none")
    for result in (from_open_file, lifetest.forecast(pumps, horizons=100, interval="none")):
        result.save_report(tmp_path / "report.html")
        assert "Data from pumps.csv" in (tmp_path / "report.html").read_text()


def test_a_mixture_and_a_system_warn_of_a_question_far_outside_their_data():
    shared = {"distribution": "weibull", "interval": "none", "right_censored": [2000] * 6}
    modes = [{"label": "seal", "failures": LIVES}, {"label": "gear", "failures": 4 * LIVES}]
    for life in (lifetest.mixture(failures=LIVES, model="defective", **shared), lifetest.modes(modes=modes, **shared)):
        with warnings.catch_warnings(action="error"):
            life.reliability([100, 1500])
            life.quantile(0.1)
        with pytest.warns(lifetest.DataWarning, match=r"data end at 2000.*R\(50000\)"):
            life.reliability([50_000, 100])
        with pytest.warns(lifetest.DataWarning, match="data end at 2000.*B99.9"):
            life.quantile([0.1, 0.999])


@pytest.mark.parametrize("flags", [[0, 0, 1, 0, 1, 0], [1, 1, 2, 1, 2, 1], np.zeros(6), LIVES > 300])
def test_flags_are_not_taken_for_the_ages_of_survivors(flags):
    with pytest.raises(lifetest.Error, match="looks like a status"):
        lifetest.fit(failures=LIVES, right_censored=flags, distribution="weibull")


def test_survivors_at_an_age_of_one_are_no_flags():
    fit = lifetest.fit(failures=[0.2, 0.5, 0.8], right_censored=[1, 1, 1], distribution="exponential", interval="none")
    assert fit.mean().value == pytest.approx(4.5 / 3)


def test_a_forecast_cannot_relabel_the_times_of_its_fit(pumps):
    with pytest.raises(lifetest.Error, match="times are in hours"):
        lifetest.forecast(pumps, horizons=30, unit="days")


def test_a_life_at_a_condition_warns_of_failures_rarer_than_the_test_could_show():
    test = lifetest.regress(OVENS, distribution="weibull", terms="Oven:arrhenius:celsius", interval="none")
    with pytest.warns(lifetest.DataWarning, match="32 units cannot show failures as rare as B0.0001"):
        test.at({"Oven": 100}).quantile([0.1, 1e-6])
