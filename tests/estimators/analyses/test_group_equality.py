"""The tests between groups, against closed forms and an optimiser of their own."""

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.group_test_size import CASES, rejections
from estimators.analyses.groups.compute import ANALYSIS
from estimators.analyses.groups.schema import GroupsRequest
from tests.support.independent import SCIPY

RNG = np.random.default_rng(4)
LOTS = [
    {"failures": (100 * RNG.weibull(2, 7)).tolist(), "right_censored": [90, 150]},
    {"failures": (300 * RNG.weibull(4, 9)).tolist(), "right_censored": [400]},
    {"failures": (150 * RNG.weibull(1.5, 6)).tolist(), "right_censored": []},
]


def compared(data, **options):
    samples = [{"label": str(number), "data": own} for number, own in enumerate(data)]
    fields = {"distribution": "weibull", "samples": samples, "interval": "none"}
    return ANALYSIS.answer(GroupsRequest.model_validate(fields | options))


def codes(reply):
    """Of the warnings about the comparison, and not those gathered from single samples."""
    of_samples = ("no_estimate", "few_failures", "poor_fit", "rounded_times", "far_from_mle")
    return [warning.code for warning in reply.warnings if warning.code not in of_samples]


def height(distribution, life, spread, lots, common):
    """The greatest log-likelihood with a life for each lot, and either one spread or none left free."""

    def fall(logs):
        total = 0
        for lot, own in zip(lots, np.exp(logs[1:]) * np.ones(len(lots)), strict=True):
            twin, arguments = SCIPY[distribution]({"location": 0, life: own, spread: np.exp(logs[0])})
            total -= (
                twin.logpdf(lot["failures"], *arguments).sum() + twin.logsf(lot["right_censored"], *arguments).sum()
            )
        return total

    start = np.log([2 if spread == "shape" else 80, *[150] * (1 if common == "all" else len(lots))])
    return -optimize.minimize(fall, start, method="BFGS").fun


@pytest.mark.parametrize(
    ("distribution", "life", "spread"),
    [("weibull", "scale", "shape"), ("normal", "location", "scale"), ("gamma", "scale", "shape")],
)
def test_the_statistics_are_those_of_an_independent_optimiser(distribution, life, spread):
    separate = sum(height(distribution, life, spread, [lot], "all") for lot in LOTS)
    common, pooled = (height(distribution, life, spread, LOTS, shared) for shared in ("spread", "all"))
    tests = [test for _, test in compared(LOTS, distribution=distribution, test_resamples=0).tests]
    rises = [separate - pooled, separate - common, common - pooled]
    assert [test.statistic / 2 for test in tests] == pytest.approx(rises, abs=1e-5)
    assert [test.degrees_of_freedom for test in tests] == [4, 2, 2]


def test_two_normal_samples_get_the_p_values_of_the_t_and_f_tests():
    first, second = [10.2, 11.9, 9.1, 12.5, 10.8], [12.0, 16.9, 9.9, 15.8, 14.1]
    tests = compared([{"failures": first}, {"failures": second}], distribution="normal", test_resamples=20_000).tests
    by_f = 2 * stats.f.cdf(np.var(first) / np.var(second), 4, 4)
    assert tests.same_shape.p_value == pytest.approx(by_f, abs=0.008)  # three standard errors
    assert tests.same_life.p_value == pytest.approx(stats.ttest_ind(first, second).pvalue, abs=0.006)
    assert stats.chi2.sf(tests.same_life.statistic, 1) < 0.6 * tests.same_life.p_value


def test_one_parameter_leaves_only_the_life_to_test():
    data = [{"failures": [1, 2, 6], "right_censored": [{"time": 6, "count": 2}]}, {"failures": [20, 25, 30]}]
    tests = compared(data, distribution="exponential", test_resamples=20_000).tests
    assert (tests.same_shape, tests.same_life) == (None, tests.same_distribution)
    assert tests.same_life.p_value == pytest.approx(2 * stats.f.cdf(21 / 75, 6, 6), abs=0.008)


def test_a_sample_with_no_failure_counts_as_evidence_of_a_long_life():
    data = [{"failures": [2, 3, 5, 6, 9]}, {"right_censored": [{"time": 10, "count": 20}]}]
    exponential = compared(data, distribution="exponential").tests.same_life
    assert exponential.statistic == pytest.approx(2 * 5 * np.log(225 / 25))
    reply = compared(data)
    assert (reply.tests.same_shape, reply.tests.same_life.degrees_of_freedom) == (None, 1)
    assert reply.tests.same_life.p_value < 0.01
    assert codes(reply) == ["samples_not_fitted"]


def test_a_sample_with_an_unbounded_likelihood_is_left_out():
    reply = compared([*LOTS, {"failures": [50]}], test_resamples=0)
    assert reply.tests == compared(LOTS, test_resamples=0).tests
    assert codes(reply) == ["samples_not_fitted", "left_out_of_tests", "uncalibrated_test"]


def test_the_seed_settles_the_p_values():
    first, again, other = (compared(LOTS, seed=seed, test_resamples=50).tests for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
def test_the_reply_says_how_each_p_value_was_found():
    def how(data, **options):
        reply = compared(data, **options)
        return reply.tests.same_distribution.calibration, codes(reply)

    def counted(count):
        return [{"failures": [{"time": time, "count": count} for time in lot["failures"]]} for lot in LOTS]

    overlapping = {"failures": [3, 8], "intervals": [{"lower": 1, "upper": 5}, {"lower": 2, "upper": 7}]}
    assert how([LOTS[2], LOTS[2]]) == ("simulation", [])
    assert how(LOTS[:1] * 300) == ("simulated_mean", [])
    assert how(counted(10**4)) == ("chi_square", [])
    assert how([counted(10**5)[0], LOTS[0]]) == ("chi_square", ["uncalibrated_test"])
    assert how([overlapping, LOTS[0]]) == ("chi_square", ["uncalibrated_test"])


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (LOTS[:1], {}),
        ([{"right_censored": [5]}] * 2, {}),
        (LOTS, {"distribution": "exponential", "estimate": ["location"]}),
    ],
)
def test_a_missing_test_is_explained(data, options):
    reply = compared(data, **options)
    assert reply.tests.same_shape is reply.tests.same_life is None
    assert "no_test" in codes(reply)


@pytest.mark.slow
def test_many_small_groups_are_not_found_to_differ():
    shares = rejections(CASES[3]._replace(groups=100, trials=60), resamples=3)
    assert max(ours for ours, _ in shares.values()) < 0.15  # 60 trials of size 5% pass that with chance 0.003
    assert min(limit for _, limit in shares.values()) > 0.3  # where the χ² limit fails badly
