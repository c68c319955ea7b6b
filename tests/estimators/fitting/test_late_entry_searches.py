"""Late entry with a free shape or threshold nests several searches. Their work must stay small on any data."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from estimators.analyses.regression.compute import ANALYSIS as REGRESSION
from estimators.errors import NoEstimate
from estimators.families.gamma import Gamma
from estimators.fitting.bracketing import refined_peaks
from estimators.fitting.model_surface import ModelSurface
from tests.support.estimating import mle_of, values_of

MOST_EVALUATIONS = 1500  # each takes under a millisecond


def glimpsed(*times):
    """Units that were watched for the last millionth of their time."""
    return [{"time": time, "entry": time * 0.999999} for time in times]


@pytest.fixture
def evaluations(monkeypatch):
    calls = []
    derivatives = ModelSurface.derivatives
    monkeypatch.setattr(ModelSurface, "derivatives", lambda surface, at: calls.append(1) or derivatives(surface, at))
    return calls


@pytest.mark.parametrize(
    ("model", "failures", "survivors"),
    [
        ({"distribution": "gamma"}, (634.7, 946.4, 1752.4), ()),
        ({"distribution": "exponentiated_logistic"}, (712.45, 758.39), (482.11,)),
        ({"distribution": "gamma", "estimate": ["location"]}, (13.6, 67.5, 2.4e7), ()),
    ],
)
def test_data_that_determine_nothing_are_refused_in_few_evaluations(model, failures, survivors, evaluations):
    with pytest.raises(NoEstimate, match=r"levels off|only climbs"):
        mle_of(**model, data={"failures": glimpsed(*failures), "right_censored": glimpsed(*survivors)})
    assert 0 < len(evaluations) < MOST_EVALUATIONS


@pytest.mark.parametrize("times", [(20, 45, 52, 61, 70, 85, 100), (0.3, 1, 4, 9, 30, 85, 300)])
def test_a_gamma_is_fitted_and_bounded_in_few_evaluations(times, evaluations):
    """One has a shape above 1, where a single start is enough, and the other below."""
    times = np.array(times)
    entries = times / 3 * (np.arange(len(times)) % 2)
    rows = [{"time": time, "entry": entry} for time, entry in zip(times.tolist(), entries.tolist(), strict=True)]
    fit = mle_of(distribution="gamma", data={"failures": rows})
    assert len(evaluations) < MOST_EVALUATIONS

    def loss(logs):
        life = stats.gamma(np.exp(logs[0]), scale=np.exp(logs[1]))
        return (life.logsf(entries) - life.logpdf(times)).sum()

    shape, scale = np.exp(optimize.minimize(loss, [0, 3], method="BFGS", jac="3-point", tol=1e-9).x)
    assert values_of(fit) == pytest.approx({"location": 0, "shape": shape, "scale": scale}, rel=1e-5)


@pytest.mark.parametrize(("shape", "z"), [(0.01, 1e3), (3, 1e7), (1e6, 1e8)])
def test_the_gammas_hazard_keeps_its_slope_far_in_the_tail(shape, z):
    """1 / h(z) is the integral of (1 + u/z)^(shape − 1) e^−u, which has nothing to cancel."""

    def term(u):
        return np.exp(special.xlog1py(shape - 1, u / z) - u)

    reciprocal = integrate.quad(term, 0, 60)[0]
    its_slope = -(shape - 1) / z * integrate.quad(lambda u: term(u) * u / (z + u), 0, 60, epsabs=0)[0]
    with np.errstate(all="ignore"):
        _, slope, curvature = Gamma(np.array([shape], dtype=float)).survivor(np.array([z]))
    assert [slope[0], curvature[0]] == pytest.approx([-1 / reciprocal, its_slope / reciprocal**2], rel=1e-7, abs=0)


def test_peaks_are_refined_whether_smooth_or_cornered_and_rounding_is_none():
    calls = []
    noise = np.random.default_rng(1)

    def function(at, which):
        calls.append(which)
        kinds = [at - np.exp(at - 0.3), -np.abs(at - 0.3) - at / 2, np.where(at == 0, 1, noise.random(at.shape))]
        return np.choose(which, kinds)

    which = np.arange(3)
    peaks = refined_peaks(function, np.zeros(3), 1.0, function(np.array([[-1.0], [0], [1]]), which), which)
    assert peaks == pytest.approx([0.3, 0.3, np.nan], abs=1e-7, nan_ok=True)
    assert sum(0 in each for each in calls[1:]) == 3


@pytest.mark.parametrize("distribution", ["gamma", "exponentiated_logistic"])
def test_a_regression_tries_its_shapes_and_starts_side_by_side(distribution, evaluations):
    """Units that fail as soon as they are seen show no life at all."""
    samples = [{"at": {"V": level}, "data": {"failures": glimpsed(310 / level, 470 / level**2)}} for level in (1, 2, 3)]
    request = {"distribution": distribution, "terms": [{"stress": "V", "relationship": "power"}], "samples": samples}
    with pytest.raises(NoEstimate, match="levels off"):
        REGRESSION.answer(REGRESSION.request.model_validate(request))
    assert 0 < len(evaluations) < MOST_EVALUATIONS
