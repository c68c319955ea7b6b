"""Posteriors, against closed forms and against plain sums over a fine grid with SciPy's distributions."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.groups.compute import ANALYSIS as GROUPS
from estimators.analyses.priors import PRIOR_SHORTHAND
from estimators.analyses.regression.compute import ANALYSIS as REGRESSION
from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.jobs.study import STUDY, StudyRequest, checked
from estimators.limits import Limits

Z = stats.norm.ppf(0.975)
LEVELS = np.array([0.025, 0.5, 0.975])
TWO = {"failures": [1180, 1840], "right_censored": [{"time": 2000, "count": 16}]}
LIVES = np.array([1112.0, 1187, 1241, 1305, 1362, 1428, 1517, 1604, 1738, 1921])
OVEN = [{"stress": "oven", "relationship": "arrhenius", "unit": "celsius"}]


def between(lower, upper, **more):
    return {"lower": lower, "upper": upper, **more}


def answer(analysis, **fields):
    return analysis.answer(analysis.request.model_validate({"distribution": "weibull", "quantiles": [0.1]} | fields))


def bayes(**fields):
    return answer(ESTIMATE, **fields).estimates["bayes"]


def assert_quantiles(found, expected, link=np.asarray):
    """To 0.5% of the interval's width."""
    expected = link(expected)
    assert link([found.lower, found.value, found.upper]) == pytest.approx(expected, abs=0.005 * np.ptp(expected))


def on_grid(values, log_density):
    values, log_density = (each.ravel() for each in np.broadcast_arrays(values, log_density))
    distinct, which = np.unique(values, return_inverse=True)
    weights = np.bincount(which, np.exp(log_density - log_density.max()))
    return np.interp(LEVELS, (weights.cumsum() - weights / 2) / weights.sum(), distinct)


def log_range(log_value, lower, upper):
    return stats.norm.logpdf(log_value, np.log(lower * upper) / 2, np.log(upper / lower) / (2 * Z))


@pytest.mark.parametrize(
    ("distribution", "twin"), [("weibull", stats.weibull_min), ("loglogistic", stats.fisk), ("gamma", stats.gamma)]
)
def test_every_kind_of_row_against_a_grid(distribution, twin):
    data = {
        "failures": [{"time": 1180, "entry": 400}],
        "left_censored": [900],
        "intervals": [{"lower": 1500, "upper": 1900}],
        "right_censored": [{"time": 2000, "count": 6}],
    }
    shape, scale = np.geomspace(0.6, 8, 250)[:, None], np.geomspace(100, 1e5, 400)
    life = twin(shape, scale=scale)
    with np.errstate(all="ignore"):
        density = life.logpdf(1180) - life.logsf(400) + life.logcdf(900) + 6 * life.logsf(2000)
        density += np.log(life.cdf(1900) - life.cdf(1500)) + log_range(np.log(shape), 1.5, 3)
    density = np.nan_to_num(density, nan=-np.inf, posinf=-np.inf)
    found = bayes(distribution=distribution, data=data, prior={"shape": between(1.5, 3)}, hazard_at=[1000])
    assert_quantiles(found.parameters["shape"], on_grid(shape, density), np.log)
    assert_quantiles(found.parameters["scale"], on_grid(scale, density), np.log)
    assert_quantiles(found.quantiles[0], on_grid(twin.ppf(0.1, shape) * scale, density), np.log)
    assert found.interval.method == "credible"


def test_a_normal_mean_is_conjugate_and_its_conflict_is_exact():
    variance = 1 / (1 / 100**2 + 10 / 250**2)
    posterior = stats.norm(variance * (1000 / 100**2 + LIVES.sum() / 250**2), np.sqrt(variance))
    prior = {"location": between(900, 1100, probability=2 * stats.norm.cdf(1) - 1)}
    found = bayes(distribution="normal", known={"scale": 250}, data={"failures": LIVES.tolist()}, prior=prior)
    assert_quantiles(found.parameters["location"], posterior.ppf(LEVELS))
    surprise = (LIVES.mean() - 1000) / np.hypot(100, 250 / np.sqrt(10))
    assert found.prior["location"].p_value == pytest.approx(2 * stats.norm.sf(surprise), rel=0.01)
    assert "higher" in next(each.message for each in found.warnings if each.code == "prior_conflict")


@pytest.mark.parametrize("confidence", [0.95, 0.9999])
def test_a_narrow_range_is_a_known_shape(confidence):
    total = 1180**2 + 1840**2 + 16 * 2000**2
    tail = (1 - confidence) / 2
    found = bayes(data=TWO, prior={"shape": between(1.99999, 2.00001)}, confidence=confidence)
    assert_quantiles(found.parameters["scale"], np.sqrt(total / stats.gamma.isf([tail, 0.5, 1 - tail], 2)), np.log)


def test_a_free_threshold_of_the_exponential():
    """With a vague prior, n (first − threshold) over the estimated scale has an F distribution."""
    data = {"failures": LIVES.tolist()}
    found = bayes(distribution="exponential", estimate=["threshold"], data=data, prior={"scale": between(1e-20, 1e25)})
    total = (LIVES - LIVES[0]).sum()
    assert_quantiles(found.parameters["location"], LIVES[0] - total / 90 * stats.f.isf(LEVELS, 2, 18))
    assert_quantiles(found.parameters["scale"], total / stats.gamma.isf(LEVELS, 9), np.log)


def test_a_three_parameter_weibull_against_a_grid():
    """The scale integrates out in closed form."""
    threshold, shape = np.linspace(300, 1111.5, 812)[:, None], np.geomspace(0.6, 9, 200)
    ages = LIVES[:, None, None] - threshold
    density = 9 * np.log(shape) + (shape - 1) * np.log(ages).sum(axis=0) - 10 * np.log((ages**shape).sum(axis=0))
    density += log_range(np.log(shape), 1.5, 4) + stats.norm.logpdf(threshold, 850, 250 / Z)
    prior = {"shape": between(1.5, 4), "threshold": between(600, 1100)}
    found = bayes(estimate=["threshold"], data={"failures": LIVES.tolist()}, prior=prior, methods=["bayes"])
    assert_quantiles(found.parameters["location"], on_grid(threshold, density))
    assert_quantiles(found.parameters["shape"], on_grid(shape, density), np.log)


def test_with_no_failure_the_life_needs_a_prior():
    fields = {"data": {"right_censored": [{"time": 2000, "count": 16}]}}
    with pytest.raises(NoEstimate, match=r"No unit failed.*Give scale a range"):
        bayes(**fields, prior={"shape": between(1.5, 3)})
    scale = np.geomspace(100, 1e8, 4000)
    density = log_range(np.log(scale), 1e3, 1e5) - 16 * (2000 / scale) ** 2
    found = bayes(**fields, known={"shape": 2}, prior={"scale": between(1e3, 1e5)})
    assert_quantiles(found.parameters["scale"], on_grid(scale, density), np.log)
    assert "no_failures" in [each.code for each in found.warnings]


def test_it_needs_no_mle_but_must_have_finite_mass():
    data = {"failures": [1400], "right_censored": [600, 900]}
    reply = answer(ESTIMATE, data=data, prior={"shape": between(1.5, 4)})
    assert list(reply.estimates) == ["bayes"]
    assert reply.not_fitted[0].method == "mle"
    with pytest.raises(NoEstimate, match="no limit on shape"):
        bayes(data=data, prior={"scale": between(1000, 4000)})


def test_no_unit_of_time_is_special():
    prior = {"shape": between(1.5, 3)}
    large = {"failures": [1180e30, 1840e30], "right_censored": [{"time": 2000e30, "count": 16}]}
    assert bayes(data=large, prior=prior).mean.upper == pytest.approx(1e30 * bayes(data=TWO, prior=prior).mean.upper)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"prior": {"shape": between(0, 3)}}, "must be positive"),
        ({"prior": {"beta": between(1, 3)}}, "no parameter 'beta'"),
        ({"prior": {"shape": between(1, 3)}, "known": {"shape": 2}}, "held at a value"),
        ({"prior": {"threshold": between(1, 3)}}, "To estimate it"),
        ({"prior": {"scale": between(1, 3)}, "distribution": "triangular"}, "corners"),
        ({"methods": ["bayes"]}, "needs a prior"),
    ],
)
def test_refusals(fields, message):
    with pytest.raises(InvalidRequest, match=message):
        answer(ESTIMATE, data=TWO, **fields)


def test_a_range_is_in_order_and_groups_take_none():
    with pytest.raises(ValidationError, match="wrong way round"):
        bayes(data=TWO, prior={"shape": between(3, 1.5)})
    with pytest.raises(ValidationError, match="prior"):
        answer(GROUPS, samples=[{"label": "a", "data": TWO}], prior={"shape": between(1.5, 3)})


def test_its_work_is_checked_first():
    fields = {"distribution": "weibull", "data": TWO, "prior": {"shape": between(1.5, 3)}, "methods": ["bayes"]}
    with pytest.raises(LimitExceeded):
        ESTIMATE.answer(ESTIMATE.request.model_validate(fields), Limits(max_request_work=5000))


def test_the_shorthand():
    assert PRIOR_SHORTHAND.parse(["lot=b=-1:2e0:0.9, shape=1.5:3", '{"a": {"lower": 1, "upper": 2}}']) == {
        "lot=b": between(-1, 2, probability=0.9),
        "shape": between(1.5, 3),
        "a": between(1, 2),
    }
    with pytest.raises(ValueError, match="twice"):
        PRIOR_SHORTHAND.parse(["shape=1:2", "shape=2:3"])


def test_a_lognormal_regression_with_a_vague_prior_has_students_t():
    x = np.repeat([1.0, 2, 4], 2)
    times = np.array([900.0, 1500, 400, 700, 90, 260])
    samples = [{"at": {"x": level}, "data": {"failures": [time]}} for level, time in zip(x, times, strict=True)]
    terms = [{"stress": "x", "relationship": "linear"}]
    reply = answer(REGRESSION, distribution="lognormal", terms=terms, samples=samples, prior={"x": between(-1e3, 1e3)})
    line = stats.linregress(x, np.log(times))
    assert_quantiles(reply.coefficients["x"], stats.t.ppf(LEVELS, 4, line.slope, line.stderr))
    assert_quantiles(reply.coefficients["intercept"], stats.t.ppf(LEVELS, 4, line.intercept, line.intercept_stderr))
    assert reply.tests.lack_of_fit


def test_one_temperature_leaves_the_energy_to_its_prior():
    """With a known sigma, the log life at use is a sum of two normals."""
    samples = [{"at": {"oven": 140}, "data": {"failures": LIVES.tolist()}}]
    fields = {"distribution": "lognormal", "known": {"sigma": 0.5}, "terms": OVEN, "samples": samples}
    reply = answer(REGRESSION, **fields, use=[{"oven": 55}], prior={"oven": between(0.6, 0.9)})
    assert_quantiles(reply.coefficients["oven"], [0.6, 0.75, 0.9])
    step = (1 / 328.15 - 1 / 413.15) / 8.617333262e-5
    at_use = stats.norm(np.log(LIVES).mean() + 0.75 * step, np.hypot(0.5 / np.sqrt(10), 0.15 / Z * step))
    assert_quantiles(reply.use[0].parameters["mu"], at_use.ppf(LEVELS))


def test_a_regression_says_which_prior_it_lacks():
    samples = [{"at": {"oven": 140}, "data": TWO}, {"at": {"oven": 85}, "data": {"right_censored": [2000]}}]
    with pytest.raises(NoEstimate, match="no limit on oven"):
        answer(REGRESSION, terms=OVEN, samples=samples, prior={"shape": between(1.5, 3)})
    with pytest.raises(InvalidRequest, match="may be on oven, shape, intercept"):
        answer(REGRESSION, terms=OVEN, samples=samples, prior={"scale": between(1.5, 3)})


def test_a_study_of_bayes():
    """With a vague prior, an exponential's median is the total time over a gamma's, and its bounds are exact."""
    case = {
        "distribution": "exponential",
        "truth": {"scale": 10},
        "scheme": {"type": "type2", "n": 8, "r": 3},
        "prior": {"scale": between(1e-20, 1e22)},
        "interval": "auto",
    }
    request = checked(StudyRequest.model_validate({"seed": 1, "replications": 200, "cases": [case]}))
    outcomes = [STUDY.run(chunk) for chunk in STUDY.chunks(request, [])]
    methods = STUDY.result(request, [outcomes])["cases"][0]["methods"]
    mle, posterior = (methods[name]["parameters"]["scale"] for name in ("mle", "bayes"))
    assert posterior["bias"] + 10 == pytest.approx((mle["bias"] + 10) * 3 / stats.gamma.median(3), rel=1e-3)
    assert posterior["coverage"] == pytest.approx(mle["coverage"], abs=0.006)
