"""Long tails, many rows and costly censoring."""

import numpy as np
import pytest
from scipy import optimize, stats

from estimators.analyses.estimate.compute import fit_observations
from estimators.analyses.estimate.schema import EstimateOptions
from estimators.errors import LimitExceeded
from estimators.jobs.study import STUDY, StudyRequest, checked
from estimators.lifedata.observations import Observations
from estimators.limits import DEFAULT_LIMITS
from tests.support.estimating import bounds_of, mle_of, values_of
from tests.support.independent import frozen, likelihood_of


@pytest.mark.parametrize("size", [100, 5000])
def test_a_lognormal_threshold_under_a_long_tail(size):
    times = 50 + np.exp(4 + 3.5 * stats.norm.ppf((np.arange(size) + 0.5) / size))

    def depth(log_gap):  # mu and sigma have closed forms
        logs = np.log(times - times[0] + np.exp(log_gap))
        return logs.sum() + size * np.log(logs.std())

    gap = np.exp(optimize.minimize_scalar(depth, bounds=(-16, 0), method="bounded", options={"xatol": 1e-8}).x)
    fit = mle_of(distribution="lognormal", estimate=["location"], data={"failures": times.tolist()}, interval="none")
    assert times[0] - values_of(fit)["location"] == pytest.approx(gap, rel=1e-3)


@pytest.mark.parametrize(("name", "shape", "size"), [("frechet", 0.5, 1000), ("loglogistic", 1.1, 5000)])
def test_other_thresholds_under_a_long_tail(name, shape, size):
    truth = {"location": 50, "scale": 100, "shape": shape}
    data = {"failures": frozen(name, truth).ppf((np.arange(size) + 0.5) / size).tolist()}
    fit = mle_of(distribution=name, estimate=["location"], data=data, interval="none")
    assert values_of(fit) == pytest.approx(truth, rel=0.05)
    assert fit["log_likelihood"] >= likelihood_of(name, data)(truth)[0]


def test_bounds_on_many_rows_in_two_distant_clusters_are_students_t():
    rng, count = np.random.default_rng(1), 10_000
    logs = np.concatenate([rng.normal(-9, 2, 3000), rng.normal(5, 0.1, 3000)])
    data = {"failures": [{"time": time, "count": count} for time in np.exp(logs).tolist()]}
    mu, units = mle_of(distribution="lognormal", data=data)["parameters"]["mu"], count * len(logs)
    margin = stats.t.ppf(0.975, units - 1) * logs.std() / np.sqrt(units - 1)
    assert bounds_of(mu) == pytest.approx((logs.mean() - margin, logs.mean() + margin), abs=margin / 200)


@pytest.mark.parametrize(
    "model", [{"distribution": "gamma"}, {"distribution": "exponential", "estimate": ["location"]}]
)
def test_a_bootstrap_that_late_entry_would_keep_running_for_hours_is_refused(model):
    data = {"failures": [{"time": time, "entry": time / 2} for time in range(1, 101)]}
    with pytest.raises(LimitExceeded, match="max_request_work"):
        mle_of(**model, data=data, interval="bootstrap", resamples=50_000)


def test_corrected_bounds_on_many_quantities_of_a_large_late_entry_sample_are_refused():
    times, ages = np.linspace(1, 2, 400_000), np.linspace(1, 2, 1000).tolist()
    options = EstimateOptions(distribution="weibull", reliability_at=ages, hazard_at=ages)
    with pytest.raises(LimitExceeded, match="fewer quantities"):
        fit_observations(Observations(times, times, np.ones(len(times)), times / 2), options, DEFAULT_LIMITS)


def test_a_study_that_must_search_for_its_threshold_gets_shorter_chunks():
    def chunks(scheme):
        case = {"distribution": "exponential", "truth": {"scale": 1}, "estimate": ["location"], "scheme": scheme}
        return len(STUDY.chunks(checked(StudyRequest.model_validate({"replications": 10**6, "cases": [case]})), []))

    searched = chunks({"type": "multiply_type2", "n": 30, "ranks": "2~21"})
    assert searched > 30 * chunks({"type": "type2", "n": 30, "r": 20})
