import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from estimators.errors import InvalidRequest, LimitExceeded, NoEstimate
from estimators.families import FAMILIES
from estimators.fitting.methods import fits
from estimators.fitting.model import Model
from estimators.fitting.rank_regression import Ranking, ranked_failures
from estimators.lifedata.sample import Rows, Sample
from tests.support.estimating import mle_of, reply_to, run_study, values_of

LIVES = [112, 187, 241, 305, 362, 428]


def by_hand(failures, suspensions, positions="median", ties="each"):
    """Johnson's rule, a unit at a time."""
    units = sorted([(time, False) for time in failures] + [(time, True) for time in suspensions])
    n, rank, points = len(units), 0, []
    for index, (time, suspended) in enumerate(units):
        if not suspended:
            rank += (n + 1 - rank) / (n + 1 - index)
            failed = stats.beta.median(rank, n + 1 - rank) if positions == "median" else (rank - 0.3) / (n + 0.4)
            points.append((time, failed))
    return np.array(list(dict(points).items()) if ties == "highest" else points).T


def lines(**request):
    return reply_to(**request, methods=["rrx", "rry"])["estimates"]


@pytest.mark.parametrize("positions", ["median", "benard"])
@pytest.mark.parametrize("ties", ["each", "highest"])
def test_the_lines_are_least_squares_through_johnsons_ranks(positions, ties):
    data = {"failures": [50, {"time": 20, "count": 3}, 20, 35, 90], "right_censored": [5, 20, {"time": 60, "count": 2}]}
    time, failed = by_hand([20, 20, 20, 20, 35, 50, 90], [5, 20, 60, 60], positions, ties)
    x, z = np.log(time), np.log(-np.log1p(-failed))
    fitted = lines(distribution="weibull", data=data, plotting_positions=positions, ties=ties)
    on_x, on_y = stats.linregress(z, x), stats.linregress(x, z)
    assert values_of(fitted["rrx"]) == pytest.approx(
        {"location": 0, "shape": 1 / on_x.slope, "scale": np.exp(on_x.intercept)}
    )
    assert values_of(fitted["rry"]) == pytest.approx(
        {"location": 0, "shape": on_y.slope, "scale": np.exp(-on_y.intercept / on_y.slope)}
    )
    assert fitted["rrx"]["r_squared"] == fitted["rry"]["r_squared"] == pytest.approx(on_x.rvalue**2)


@pytest.mark.parametrize("name", FAMILIES)
def test_points_on_a_line_give_that_line_back(name):
    family = FAMILIES[name]
    truth = {p.name: 0.4 if p.role == "shape" else 2.0 for p in family.parameters}
    known = {p.name: truth[p.name] for p in family.parameters if p.is_threshold or p.role == "shape"}
    times = family.time_at(Model.of(name, truth).held, -np.log1p(-by_hand(range(7), [])[1]))
    for fit in lines(distribution=name, known=known, data={"failures": times.tolist()}).values():
        assert values_of(fit) == pytest.approx(truth)
        assert fit["r_squared"] == pytest.approx(1)


def test_a_held_parameter_fixes_the_slope_or_a_point():
    time, failed = by_hand(LIVES, [])
    hazard = -np.log1p(-failed)
    through_origin = lines(distribution="exponential", data={"failures": LIVES})
    assert values_of(through_origin["rrx"])["scale"] == pytest.approx(time @ hazard / (hazard @ hazard))
    assert values_of(through_origin["rry"])["scale"] == pytest.approx(time @ time / (time @ hazard))
    for fit in lines(distribution="weibull", known={"shape": 2}, data={"failures": LIVES}).values():
        assert values_of(fit)["scale"] == pytest.approx(stats.gmean(time / np.sqrt(hazard)))


def test_one_failure_fixes_a_line_of_known_slope():
    fit = lines(distribution="weibull", known={"shape": 2}, data={"failures": [100]})["rrx"]
    assert values_of(fit)["scale"] == pytest.approx(100 / math.sqrt(math.log(2)))
    assert fit["r_squared"] is None


def test_a_scheme_with_gaps_keeps_its_stated_ranks():
    ranks = np.array([2, 3, 5, 6, 9, 10])
    scheme = {"type": "multiply_type2", "n": 12, "ranks": ranks.tolist()}
    expected = stats.linregress(stats.norm.ppf(stats.beta.median(ranks, 13 - ranks)), LIVES)
    fit = lines(distribution="normal", data={"failures": LIVES}, scheme=scheme)["rrx"]
    assert values_of(fit) == pytest.approx({"location": expected.intercept, "scale": expected.slope})


def test_median_ranks_keep_their_digits_in_a_large_sample():
    counts = np.array([1, 9_997, 3, 500_000, 10**9 - 10**6])[:, None].astype(float)
    sample = Sample(Rows(np.arange(5.0)[:, None], counts), Rows(np.full((1, 1), 9.0), np.full((1, 1), 1e6)))
    ranks, n = np.cumsum(counts), counts.sum() + 1e6
    failed = ranked_failures(sample, Ranking(ties="highest")).failed[:, 0]
    assert_allclose(failed, stats.beta.median(ranks, n + 1 - ranks), rtol=1e-9)


@pytest.mark.parametrize("ties", ["each", "highest"])
def test_a_batch_gives_each_sample_its_own_fit(ties):
    rng, model = np.random.default_rng(1), Model.of("normal")
    failures, right = (Rows(*rng.integers(0, [[[9]], [[3]]], (2, 5, 40)).astype(float)) for _ in range(2))
    [(_, together)] = fits(["rrx"], model, Sample(failures, right), Ranking(ties=ties))
    for index in range(40):
        spelt = [np.repeat(rows.time[:, index], rows.count[:, index].astype(int)) for rows in (failures, right)]
        assert together.found[index] == (len(set(spelt[0])) > 1)
        if together.found[index]:
            time, failed = by_hand(*spelt, ties=ties)
            assert together.point.scale[index] == pytest.approx(stats.linregress(stats.norm.ppf(failed), time).slope)


@pytest.mark.parametrize(
    ("request_", "error", "cause"),
    [
        ({"data": {"failures": [5, 5], "right_censored": [9]}}, NoEstimate, "two different times"),
        ({"data": {"right_censored": [9]}, "known": {"shape": 2}}, NoEstimate, "one failure"),
        ({"data": {"failures": [5, 7], "left_censored": [9]}}, NoEstimate, "rank of each failure"),
        ({"data": {"failures": [5, {"time": 7, "entry": 2}]}}, NoEstimate, "enter late"),
        ({"data": {"failures": [5, 7], "right_censored": [9] * 20}, "known": {"scale": 1}}, NoEstimate, "not rise"),
        ({"data": {"failures": LIVES}, "estimate": ["location"]}, InvalidRequest, "threshold must be known"),
        ({"data": {"failures": [5, {"time": 7, "count": 10**12}]}}, LimitExceeded, "highest"),
    ],
)
def test_refusals(request_, error, cause):
    with pytest.raises(error, match=cause):
        lines(distribution="weibull", **request_)


def test_the_reduced_bias_adjustment_shrinks_the_shape_alone():
    request = {"distribution": "weibull", "data": {"failures": LIVES[:3], "right_censored": [150, 400]}}
    mle = values_of(mle_of(**request))
    adjusted = reply_to(**request, methods=["mle_rba"])["estimates"]["mle_rba"]
    c4_of_3 = math.sqrt(math.pi) / 2
    assert values_of(adjusted) == pytest.approx(mle | {"shape": mle["shape"] * c4_of_3**3.5})


def test_the_adjustment_needs_a_weibull_and_two_failures():
    with pytest.raises(InvalidRequest, match="is for a weibull"):
        reply_to(distribution="lognormal", data={"failures": LIVES}, methods=["mle_rba"])
    reply = reply_to(distribution="weibull", data={"failures": [5], "right_censored": [9]}, methods=["mle", "mle_rba"])
    assert "two failures" in reply["not_fitted"][0]["detail"]


def test_in_a_study_the_adjustment_removes_most_of_the_shapes_median_bias():
    case = {"distribution": "weibull", "truth": {"shape": 2, "scale": 1}, "scheme": {"type": "complete", "n": 6}}
    methods = run_study([case | {"methods": ["mle", "mle_rba", "rrx"]}], 4000)["cases"][0]["methods"]
    bias = {name: method["parameters"]["shape"]["median_bias"] for name, method in methods.items()}
    assert bias["mle"] > 0.3
    assert abs(bias["mle_rba"]) < 0.08
    assert abs(bias["rrx"]) < 0.08
