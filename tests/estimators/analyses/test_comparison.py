import numpy as np
import pytest
from scipy import integrate, stats

from estimators.analyses.comparison.compute import ANALYSIS
from estimators.analyses.comparison.schema import ComparisonRequest
from estimators.families import FAMILIES
from estimators.limits import Limits
from tests.support.marks import first_quick

LIVES = np.sort(100 * np.random.default_rng(5).weibull(2, 20)).tolist()


def compared(limits=None, **request):
    return ANALYSIS.answer(ComparisonRequest(**request), limits or Limits())


def weibull_fit(**request):
    [model] = compared(distributions=["weibull"], **request).models
    return model


def test_all_distributions_are_ranked_or_listed():
    reply = compared(data={"failures": LIVES}, resamples=19)
    assert {model.distribution for model in [*reply.models, *reply.not_fitted]} == set(FAMILIES)
    assert [model.aicc for model in reply.models] == sorted(model.aicc for model in reply.models)
    assert all(model.goodness_of_fit.p_value for model in reply.models)


def test_the_criteria_count_units_and_free_parameters():
    [model] = compared(
        data={"failures": LIVES[:8]}, scheme={"type": "type2", "n": 20}, distributions=["exponential"]
    ).models
    scale = (sum(LIVES[:8]) + 12 * LIVES[7]) / 8
    deviance = 16 * (np.log(scale) + 1)
    assert (model.parameters["scale"].value, model.parameters["location"].known) == (pytest.approx(scale), True)
    assert (model.aic, model.aicc, model.bic) == pytest.approx(
        (deviance + 2, deviance + 2 + 4 / 18, deviance + np.log(20))
    )


def test_a_model_without_an_aicc_comes_last():
    reply = compared(data={"failures": [10, 11, 12]}, distributions=["weibull", "exponential"])
    assert [(model.distribution, model.aicc is None) for model in reply.models] == [
        ("exponential", False),
        ("weibull", True),
    ]


def test_a_model_that_cannot_be_fitted_does_not_stop_the_rest():
    reply = compared(data={"failures": [-1, 2, 3, 5]}, distributions=["weibull", "normal", "normal"])
    assert [model.distribution for model in reply.models] == ["normal"]
    assert "no failure before 0" in reply.not_fitted[0].detail


@pytest.mark.parametrize("data", [{"right_censored": [5, 6]}, {"failures": [100], "right_censored": [50]}])
def test_its_messages_name_no_option_or_result_that_only_a_single_fit_has(data):
    reply = compared(data=data, distributions=["weibull", "exponential"], three_parameter=True)
    messages = [each.detail for each in reply.not_fitted]
    messages += [warning.message for model in reply.models for warning in model.warnings]
    assert len(messages) == 3
    assert not [message for message in messages for word in ("known", "interval", "bound") if word in message]


def test_a_complete_sample_agrees_with_scipy():
    goodness = weibull_fit(data={"failures": LIVES}, resamples=9999).goodness_of_fit
    expected = stats.goodness_of_fit(stats.gumbel_l, np.log(LIVES), statistic="ad", n_mc_samples=999, rng=1)
    assert goodness.statistic == pytest.approx(expected.statistic, rel=1e-6)
    assert goodness.p_value == pytest.approx(expected.pvalue, abs=0.05)


def test_the_censored_statistic_is_the_integral_that_defines_it():
    failures, suspended = LIVES[:-1:2], LIVES[1::2]
    model = weibull_fit(data={"failures": failures, "right_censored": suspended}, resamples=19)
    fitted = stats.weibull_min(model.parameters["shape"].value, scale=model.parameters["scale"].value)
    estimate = stats.ecdf(stats.CensoredData(failures, right=suspended)).cdf

    def integrand(u):
        time = fitted.ppf(u)
        failed, at_risk = estimate.evaluate(time), sum(life > time for life in LIVES)
        return at_risk / (1 - failed) * (failed - u) ** 2 / (u * (1 - u))

    area, _ = integrate.quad(integrand, 0, fitted.cdf(LIVES[-1]), points=fitted.cdf(LIVES[:-1]))
    assert model.goodness_of_fit.statistic == pytest.approx(area, rel=1e-6)


def test_the_seed_alone_decides_the_p_value():
    alone = weibull_fit(data={"failures": LIVES})
    assert alone in compared(data={"failures": LIVES}, distributions=["normal", "weibull"]).models
    assert weibull_fit(data={"failures": LIVES}, seed=1).goodness_of_fit.p_value != alone.goodness_of_fit.p_value


def test_a_wrong_model_is_rejected_under_censoring():
    lives = np.sort(np.random.default_rng(2).weibull(4, 60))[:30].tolist()
    reply = compared(data={"failures": lives}, scheme={"type": "type2", "n": 60}, distributions=["exponential"])
    assert reply.models[0].goodness_of_fit.p_value == 0.002


def type1(rng, lives):
    return {
        "data": {"failures": lives[lives < 0.9].tolist()},
        "scheme": {"type": "type1", "n": len(lives), "time": 0.9},
    }


def progressive(rng, lives):
    first = lives.argmin()
    kept = np.sort(np.delete(lives, first)[10:])
    return {
        "data": {"failures": [lives[first], *kept[:12]]},
        "scheme": {"type": "progressive_type2", "removals": "10 11*0 17"},
    }


def multiply(rng, lives):
    ranks = np.arange(4, 36, 3)
    return {
        "data": {"failures": np.sort(lives)[ranks - 1].tolist()},
        "scheme": {"type": "multiply_type2", "n": 40, "ranks": ranks.tolist()},
    }


def suspensions(rng, lives):
    ends = rng.uniform(0.2, 2, len(lives))
    return {"data": {"failures": lives[lives <= ends].tolist(), "right_censored": ends[lives > ends].tolist()}}


def late_entry(rng, lives):
    entries = rng.uniform(0, 0.8, len(lives)) * (rng.random(len(lives)) < 0.6)
    lives, ends = np.hypot(entries, lives), entries + rng.uniform(0.3, 1.5, len(lives))
    rows = np.array(
        [{"time": time, "entry": entry} for time, entry in zip(np.minimum(lives, ends), entries, strict=True)]
    )
    return {"data": {"failures": rows[lives <= ends].tolist(), "right_censored": rows[lives > ends].tolist()}}


def common_inspections(rng, lives):
    stages = np.ceil(lives / 0.25)
    intervals = [{"lower": (stage - 1) / 4, "upper": stage / 4} for stage in stages[stages <= 6]]
    return {"data": {"intervals": intervals, "right_censored": [1.5] * int((stages > 6).sum())}}


def single_inspections(rng, lives):
    times = np.linspace(0.2, 1.6, len(lives))
    return {"data": {"left_censored": times[lives <= times].tolist(), "right_censored": times[lives > times].tolist()}}


def p_values_of_the_true_model(censored):
    rng = np.random.default_rng(7)
    fits = [weibull_fit(**censored(rng, rng.weibull(2, 40)), seed=seed, resamples=39) for seed in range(300)]
    return np.array([model.goodness_of_fit.p_value for model in fits], dtype=float)


@pytest.mark.parametrize(
    "censored", first_quick([type1, progressive, multiply, suspensions, late_entry, common_inspections])
)
def test_p_values_are_uniform_under_the_true_model(censored):
    counts, _ = np.histogram(p_values_of_the_true_model(censored), np.linspace(0, 1, 11) + 1e-9)
    assert counts.sum() == 300
    assert stats.chisquare(counts).pvalue > 0.002


def test_p_values_err_on_the_safe_side_where_each_unit_is_inspected_once():
    assert 0.02 < (p_values_of_the_true_model(single_inspections) <= 0.1).mean() <= 0.1


@pytest.mark.parametrize(
    ("data", "limits", "reason"),
    [
        ({"failures": [1, 2], "right_censored": [2, 2]}, None, "more distinct times"),
        ({"failures": [{"time": time, "count": 20} for time in (1, 2, 3, 4)]}, None, "share their times"),
        ({"intervals": [{"lower": life, "upper": life + 30} for life in LIVES]}, None, "do not show"),
        ({"failures": [1, *({"time": life, "entry": 2} for life in LIVES)]}, None, "entered later"),
        ({"failures": LIVES}, Limits(max_request_work=10_000), "too long"),
    ],
)
def test_a_missing_p_value_has_its_reason(data, limits, reason):
    goodness = weibull_fit(data=data, limits=limits).goodness_of_fit
    assert (goodness.p_value, goodness.statistic > 0) == (None, True)
    assert reason in goodness.detail


@pytest.mark.parametrize("name", ["exponential", "half_logistic"])
def test_a_failure_at_time_zero_leaves_no_statistic(name):
    [model] = compared(data={"failures": [0, 1, 2, 5, 9, 14]}, distributions=[name]).models
    assert (model.goodness_of_fit.statistic, model.goodness_of_fit.p_value) == (None, None)
    assert "infinite" in model.goodness_of_fit.detail


def test_a_range_that_ends_at_the_last_failure_is_judged_up_to_the_one_before():
    times = np.array([30, 52, 66, 78, 88, 95, 100.0])
    [model] = compared(data={"failures": times.tolist()}, distributions=["triangular"]).models
    assert (model.parameters["scale"].value, model.parameters["shape"].value) == pytest.approx((100, 1))
    ends = np.append(0, (times[:-1] / 100) ** 2)
    areas = [integrate.quad(lambda u, i=i: (i / 7 - u) ** 2 / (u * (1 - u)), *ends[i : i + 2])[0] for i in range(6)]
    assert model.goodness_of_fit.statistic == pytest.approx(7 * sum(areas), rel=1e-6)


def test_a_step_whose_place_is_undetermined_is_judged_at_its_inspection():
    """The counts are a Weibull's own, so a good fit must not look far off because of one early failure."""
    spans = [{"lower": 100, "upper": 200, "count": 41}, {"lower": 200, "upper": 300, "count": 26}]
    data = {
        "left_censored": [{"time": 100, "count": 21}],
        "intervals": spans,
        "right_censored": [{"time": 300, "count": 11}],
    }
    assert weibull_fit(data=data | {"failures": [30]}).goodness_of_fit.statistic < 0.1


def test_three_parameter_models_compete_only_when_asked_and_pay_for_the_threshold():
    lives = 500 + 100 * stats.weibull_min(3).ppf((np.arange(30) + 0.5) / 30)
    request = {"data": {"failures": lives.tolist()}, "distributions": ["weibull", "normal"], "resamples": 19}
    assert not any(model.three_parameter for model in compared(**request).models)
    [model] = [model for model in compared(**request, three_parameter=True).models if model.three_parameter]
    expected = stats.weibull_min(*stats.weibull_min.fit(lives, 3, loc=500, scale=100))
    assert model.distribution == "weibull"
    assert model.aicc == pytest.approx(-2 * expected.logpdf(lives).sum() + 6 + 24 / 26, abs=1e-4)
    assert [(row.probability, row.value) for row in model.quantiles] == [(0.1, pytest.approx(expected.ppf(0.1)))]


def test_a_comparison_warns_only_of_what_it_reports():
    """The exponential's mean is 1,950, far past the test's end. Its B10 is 205, and only that is reported."""
    data = {"failures": [50], "right_censored": [{"time": 100, "count": 19}]}
    [model] = compared(distributions=["exponential"], data=data, resamples=19).models
    assert not any("the mean" in warning.message for warning in model.warnings)
    assert "few_failures" in {warning.code for warning in model.warnings}


def test_a_compared_model_can_be_asked_for_more_than_the_reply_holds():
    request = ComparisonRequest(data={"failures": [10, 20, 60], "right_censored": [60]}, distributions=["exponential"])
    [model] = ANALYSIS.fit(request, Limits()).models
    assert model.fitted.reliability([50]).value == pytest.approx([np.exp(-1)])  # the mean life is 150 / 3
