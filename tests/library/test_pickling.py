"""A result that has been pickled gives what it gave before."""

import pickle

import numpy as np
import pytest

import lifetest
from tests.support.servers import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning", "error::RuntimeWarning")

EXAMPLES = ROOT / "examples"
WEIBULL = {"distribution": "weibull", "interval": "wald"}
OVENS = {"terms": "Oven:arrhenius:celsius", **WEIBULL}
FROM_FILES = {
    "fit": ("files/pumps.csv", WEIBULL),
    "nonparametric": ("files/inspections.csv", {}),
    "groups": ("files/seals.csv", {"group_column": "Supplier", "test_resamples": 0, **WEIBULL}),
    "mixture": ("files/boards.csv", {"model": "defective", "resamples": 19, **WEIBULL}),
    "modes": ("files/compressors.csv", {"mode_column": "Mode", **WEIBULL}),
    "regress": ("accelerated/steps.csv", {"terms": "Volts:power", **WEIBULL}),
    "degradation": ("wear/cells.csv", {"limit": 80, "interval": "none"}),
    "repairs": ("repairs/work-orders.csv", {"as_of": "2025-06-30", "where": "Work type=Corrective"}),
    "forecast": (
        "warranty/claims.csv",
        {"sales": EXAMPLES / "warranty/sales.csv", "as_of": "2025-06-30", "horizons": [3], "distribution": "weibull"},
    ),
}


def copy_of(result):
    return pickle.loads(pickle.dumps(result))


def check_copy(result):
    copy = copy_of(copy_of(result))
    assert type(copy) is type(result)
    assert copy.to_dict() == result.to_dict()
    assert repr(copy) == repr(result)
    assert [(each.code, each.message) for each in copy.warnings] == [
        (each.code, each.message) for each in result.warnings
    ]
    return copy


@pytest.mark.parametrize("command", FROM_FILES)
def test_a_result_from_a_file(command):
    path, options = FROM_FILES[command]
    result = getattr(lifetest, command)(EXAMPLES / path, **options)
    copy = check_copy(result)
    if isinstance(result, lifetest.Life):
        np.testing.assert_array_equal(copy.quantile(0.1), result.quantile(0.1))


def test_lives_with_files_of_their_own():
    stress = {"data": EXAMPLES / "decisions/loads.csv", "distribution": "lognormal"}
    strength = {"data": EXAMPLES / "decisions/strengths.csv", "distribution": "weibull"}
    assert "lives_read_as" in check_copy(lifetest.interference(stress=stress, strength=strength)).to_dict()


def test_a_fit_to_arrays_still_answers_and_draws_and_stands_for_data():
    fit = lifetest.fit(failures=np.array([310.0, 520, 640]), right_censored=np.full(5, 1000.0), distribution="weibull")
    assert fit.warnings
    assert check_copy(fit).parameters == fit.parameters
    assert copy_of(fit).plot().axes
    forecast = lifetest.forecast(fit, horizons=[100])
    assert lifetest.forecast(copy_of(fit), horizons=[100]).to_dict() == forecast.to_dict()
    assert check_copy(forecast).plot().axes


def test_a_regressions_life_at_a_condition():
    regression = lifetest.regress(EXAMPLES / "accelerated/ovens.csv", **OVENS)
    life = regression.at({"Oven": 45})
    expected = life.quantile(0.1)
    assert copy_of(life).quantile(0.1) == expected
    assert copy_of(regression).at({"Oven": 45}).quantile(0.1) == expected
