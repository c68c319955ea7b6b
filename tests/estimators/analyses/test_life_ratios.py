"""The ratios of groups' lives, the bound on a group with no failure, and the gain without a mode."""

import numpy as np
import pytest
from scipy import optimize, stats

from estimators.analyses.groups import compute as groups
from estimators.analyses.groups.ratios import confidence_of_each_pair
from estimators.analyses.modes import compute as modes
from estimators.models.side_by_side import SideBySide
from estimators.uncertainty.bounds import Bounding

NORTH = {"failures": [410, 760, 980, 1130, 1390], "right_censored": [1500, 1500, 1500]}
EAST = {"failures": [220, 305, 390, 520, 640], "right_censored": [640, 640, 640]}


def request_of(samples, **options):
    labelled = [{"label": f"lot {place}", "data": data} for place, data in enumerate(samples)]
    fields = {"distribution": "weibull", "samples": labelled, "test_resamples": 0}
    return groups.ANALYSIS.request.model_validate(fields | options)


def groups_of(samples, **options):
    return groups.ANALYSIS.answer(request_of(samples, **options))


def modes_of(failures, **options):
    stated = [{"label": label, "failures": times} for label, times in failures.items()]
    return modes.ANALYSIS.answer(modes.ANALYSIS.request.model_validate({"modes": stated} | options))


def test_exponential_ratios_have_the_bounds_of_the_f_distribution():
    """Each test was ended by a failure, so twice the total time over the mean is χ². The level is Tukey's."""
    samples = [EAST, {"failures": NORTH["failures"]}, {"failures": [30, 45, 90]}]
    means = [(sum(data["failures"]) + sum(data.get("right_censored", []))) / len(data["failures"]) for data in samples]
    tail = stats.norm.sf(stats.studentized_range.ppf(0.95, 3, np.inf) / np.sqrt(2))
    result = groups_of(samples, distribution="exponential").life_ratios
    assert (result.longest, result.pairs, len(result.ratios), result.interval.confidence) == ("lot 1", 3, 6, 0.95)
    for ratio in result.ratios:
        longer, shorter = ratio.samples
        f = stats.f(*(2 * len(samples[number]["failures"]) for number in ratio.samples))
        expected = means[longer] / means[shorter] / np.array([1, f.isf(tail), f.ppf(tail)])
        assert [ratio.value, ratio.lower, ratio.upper] == pytest.approx(expected, rel=0.01)


def test_a_weibull_ratio_is_bounded_by_its_profile():
    def log_likelihood(data, log_b10, log_shape):
        shape = np.exp(log_shape)
        life = stats.weibull_min(shape, scale=np.exp(log_b10) / (-np.log(0.9)) ** (1 / shape))
        return life.logpdf(data["failures"]).sum() + life.logsf(data["right_censored"]).sum()

    def profile(ratio):
        def loss(at):
            return -log_likelihood(NORTH, at[0] + np.log(ratio), at[1]) - log_likelihood(EAST, at[0], at[2])

        return -optimize.minimize(loss, [5.5, 0.8, 0.8]).fun

    b10, _ = groups_of([EAST, NORTH], interval="likelihood", sides="lower").life_ratios.ratios
    assert (b10.label, b10.over, b10.probability) == ("lot 1", "lot 0", 0.1)
    falls = [2 * (profile(b10.value) - profile(bound)) for bound in (b10.lower, b10.upper)]
    assert falls == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=1e-3)


def test_a_function_of_one_part_has_that_parts_own_bounds():
    """One test ended by time and the other at a failure, and each keeps its form of r*."""
    fitted = groups.fit(request_of([NORTH, EAST], interval="corrected_likelihood"))
    parts = {"north": fitted.fitted(0), "east": fitted.fitted(1)}
    for name, part in parts.items():
        joint = SideBySide(parts, lambda lives, name=name: lives[name], bounding=Bounding()).quantile([0.1])
        alone = part.quantile([0.1])
        assert [*joint.lower, *joint.upper] == pytest.approx([*alone.lower, *alone.upper], rel=1e-4)


@pytest.mark.parametrize("samples", [3, 50, 5000])
def test_the_level_of_each_pair_is_tukeys(samples):
    width = np.sqrt(2) * stats.norm.isf((1 - confidence_of_each_pair(0.9, samples)) / 2)
    assert stats.studentized_range.cdf(width, samples, np.inf) == pytest.approx(0.9, abs=1e-6)


def test_of_many_samples_only_the_longest_is_compared():
    result = groups_of([{"failures": [n, 2 * n, 4 * n]} for n in range(1, 41)], quantiles=[0.5]).life_ratios
    assert (result.longest, result.pairs) == ("lot 39", 780)
    assert [ratio.value for ratio in result.ratios] == pytest.approx(40 / np.array([39, 38, 37, 36, 35, 5, 4, 3, 2, 1]))


def test_a_free_threshold_gives_ratios_without_bounds():
    reply = groups_of([NORTH, EAST], distribution="exponential", estimate=["threshold"])
    assert reply.life_ratios.interval is None
    assert "no_ratio_bounds" in [warning.code for warning in reply.warnings]


def test_a_sample_with_no_failure_is_bounded_with_the_others_shape():
    lives = [30, 49, 82, 90, 96]
    samples = [{"failures": lives}, {"failures": [3 * life for life in lives]}, {"right_censored": [400] * 10}]
    shape = float(f"{stats.weibull_min.fit(lives, floc=0)[0]:.3g}")
    *_, unfailed = groups_of(samples, quantiles=[0.1], sides="lower").samples
    assert unfailed.error.code == "no_estimate"
    assert unfailed.weibayes.parameters["shape"].value == shape
    assert unfailed.weibayes.quantiles[0].lower == pytest.approx(400 * (10 * np.log(0.9) / np.log(0.05)) ** (1 / shape))


def test_the_gain_without_an_exponential_mode_is_a_binomial_one():
    """The life grows by one over the share of failures that the other modes cause."""
    failures = {"shaft": [500], "seal": [100, 200, 300, 400, 600, 700], "bearing": [250, 800]}
    limiting = modes_of(failures, distribution="exponential", interval="likelihood").limiting
    total = sum(map(sum, failures.values()))
    assert [mode.label for mode in limiting.without] == ["seal", "bearing", "shaft"]
    assert [mode.value for mode in limiting.without] == pytest.approx(-np.log(0.9) * total / np.array([3, 7, 8]))
    gain = limiting.gain
    falls = 2 * (stats.binom.logpmf(3, 9, 1 / gain.value) - stats.binom.logpmf(3, 9, [1 / gain.lower, 1 / gain.upper]))
    assert [gain.value, *falls] == pytest.approx([3, *[stats.chi2.ppf(0.95, 1)] * 2], rel=1e-4)


def test_a_mode_that_is_designed_out_need_not_be_fittable():
    seal = [120, 265, 410, 590]
    reply = modes_of({"seal": seal, "shaft": [900]}, distribution="weibull", without=["shaft"], quantiles=[0.1])
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(seal, right=[900]), floc=0)
    assert reply.system.quantiles[0].value == pytest.approx(stats.weibull_min.ppf(0.1, shape, scale=scale), rel=1e-3)
    assert [warning.code for warning in reply.modes[1].warnings] == ["not_fitted"]
