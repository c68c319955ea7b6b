import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks import poor_fit as benchmark
from estimators.analyses.comparison.compute import ANALYSIS as COMPARISON
from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.poor_fit import periods_of
from estimators.analyses.forecast.compute import ANALYSIS as FORECAST
from estimators.analyses.groups.compute import ANALYSIS as GROUPS
from estimators.analyses.modes.compute import ANALYSIS as MODES
from estimators.families import FAMILIES
from estimators.families.lifetime import Life
from estimators.fitting.model import Model, point_of
from estimators.lifedata.data import Data


def evenly(units, shape, scale):
    return stats.weibull_min.ppf((np.arange(units) + 0.5) / units, shape, scale=scale)


def stopped(lives, end=7000):
    return {"failures": lives[lives < end].tolist(), "right_censored": [end] * int((lives >= end).sum())}


LIVES = np.concatenate([evenly(18, 1.2, 80), evenly(82, 6, 5800)])
TWO_POPULATIONS = stopped(LIVES)
ONE_POPULATION = stopped(evenly(100, 2, 5000))


def answer(analysis, **fields):
    return analysis.answer(analysis.request.model_validate(fields))


def poor_fits(data, **options):
    reply = answer(ESTIMATE, **{"distribution": "weibull", "interval": "none", "data": data} | options)
    return [warning for warning in reply.warnings if warning.code == "poor_fit"]


def periods(data):
    """Against a hazard of 1, whose cumulative hazard is the time itself."""
    life = Life(FAMILIES["exponential"], point_of(FAMILIES["exponential"], {"scale": 1}, ""))
    with np.errstate(all="ignore"):
        return periods_of(life, Data.model_validate(data).observations().sample())


def test_the_statistic_is_the_deviance_of_failures_against_time_on_test():
    found = periods(
        {"failures": [{"time": 1, "count": 5}, {"time": 3, "count": 5, "entry": 1.5}], "right_censored": [4]}
    )
    on_test = np.array([5 * 1 + 5 * 0.5 + 2, 5 * 1 + 2])  # before the age 2, and after it
    assert found.ends[0, 0] == pytest.approx(2)
    assert found.statistic[0] == pytest.approx(2 * np.sum(5 * np.log(5 / on_test) - 5 + on_test))


def test_overlapping_inspections_reach_the_maximum_that_a_general_search_finds():
    spans = [(0.1, 1, 9), (0.5, 2, 7), (1.5, 3, 6), (2.5, 4, 8)]
    rows = [{"lower": lower, "upper": upper, "count": count} for lower, upper, count in spans]
    found = periods({"intervals": rows, "right_censored": [{"time": 5, "count": 10}]})
    edges = np.append(0, np.unique(found.ends))

    def deviance(factors):
        def reliability(time):
            return np.exp(-factors @ np.diff(np.minimum(edges, time)))

        chances = sum(count * np.log(reliability(lower) - reliability(upper)) for lower, upper, count in spans)
        return -2 * (chances + 10 * np.log(reliability(5)))

    start = np.ones(len(edges) - 1)
    best = optimize.minimize(lambda logs: deviance(np.exp(logs)), -start).fun
    assert found.statistic[0] == pytest.approx(deviance(start) - best, abs=0.2)


def test_it_says_where_the_fit_and_the_data_part_and_what_to_try():
    [warning] = poor_fits(TWO_POPULATIONS)
    words = warning.message.replace(",", "").split()
    fitted, observed = (float(word.strip("%.")) / 100 for word in words if "%" in word)
    age = float(words[words.index("by") + 1])
    fit = answer(ESTIMATE, distribution="weibull", data=TWO_POPULATIONS, reliability_at=[age], interval="none")
    assert fitted == pytest.approx(1 - fit.estimates["mle"].reliability[0].value, abs=0.005)
    assert observed == pytest.approx(np.mean(age >= LIVES), abs=0.02)
    assert fitted - observed > 0.2
    assert [mention.route for mention in warning.mentions] == ["/v1/comparisons", "/v1/mixtures"]


def inspected(lives):
    counts, edges = np.histogram(lives, 7, (0, 7000))
    rows = [
        {"lower": at, "upper": at + 1000, "count": n} for at, n in zip(edges.tolist(), counts.tolist(), strict=False)
    ]
    return {"intervals": rows, "right_censored": stopped(lives)["right_censored"]}


@pytest.mark.parametrize(
    "stated",
    [
        lambda lives: {"data": stopped(lives)},
        lambda lives: {"data": stopped(lives), "methods": ["rrx"]},
        lambda lives: {"data": stopped(lives), "interval": "auto"},
        lambda lives: {"data": inspected(lives)},
        lambda lives: {"data": {"failures": [{"time": life, "entry": 1} for life in lives.tolist()]}},
        lambda lives: {"data": {"failures": [{"time": life, "count": 3} for life in lives.tolist()]}},
        lambda lives: {"data": {"failures": sorted(lives)[:60]}, "scheme": {"type": "type2", "n": 100}},
    ],
)
def test_it_is_given_once_for_two_populations_and_never_for_one(stated):
    assert len(poor_fits(**stated(LIVES))) == 1
    assert not poor_fits(**stated(evenly(100, 2, 5000)))


def test_a_huge_sample_is_not_faulted_for_a_slight_departure():
    assert not poor_fits(stopped(evenly(200_000, 1.02, 5000)), distribution="exponential")
    assert poor_fits(stopped(evenly(20_000, 1.3, 5000)), distribution="exponential")


def test_a_line_that_strays_is_no_fault_of_the_distribution():
    lives = evenly(200, 2, 5000)
    lives[0] = 0.1  # it drags a rank regression far from the rest
    reply = answer(ESTIMATE, distribution="weibull", data=stopped(lives), methods=["rry", "mle"], interval="none")
    assert "far_from_mle" in [warning.code for warning in reply.warnings]
    assert not poor_fits(stopped(lives), methods=["rry"])


def test_each_group_is_judged_as_it_would_be_alone():
    datas = [ONE_POPULATION, TWO_POPULATIONS, stopped(LIVES[::8]), stopped(LIVES[3:]), stopped(LIVES[::2])]
    samples = [{"label": str(number), "data": data} for number, data in enumerate(datas)]
    reply = answer(GROUPS, distribution="weibull", samples=samples, interval="none", test_resamples=0)
    together = [
        [each.message for each in sample.leading.warnings if each.code == "poor_fit"] for sample in reply.samples
    ]
    assert together == [[each.message for each in poor_fits(data)] for data in datas]
    assert [*map(len, together)] == [0, 1, 0, 1, 1]


def test_a_mode_a_forecast_and_the_best_of_a_comparison_have_it():
    modes = [{"label": "seal", "failures": TWO_POPULATIONS["failures"]}, {"label": "shaft", "failures": [900, 4000]}]
    replies = [
        answer(MODES, distribution="weibull", modes=modes, interval="none"),
        answer(FORECAST, distribution="weibull", data=TWO_POPULATIONS, horizons=[100], interval="none"),
        answer(COMPARISON, distributions=["weibull", "lognormal"], data=TWO_POPULATIONS, resamples=19),
    ]
    for reply in replies:
        assert [warning.code for warning in reply.warnings].count("poor_fit") == 1


@np.errstate(all="ignore")
def test_false_alarms_are_rare_under_every_kind_of_censoring():
    rng = np.random.default_rng(1)
    for kind, sample in benchmark.samples(lambda shape: 1000 * rng.weibull(1.5, shape), (50, 300)).items():
        assert benchmark.percent_warned(Model.of("weibull"), sample) <= 2, kind
