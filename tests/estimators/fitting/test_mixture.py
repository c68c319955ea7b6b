"""The mixture's surface and search, against scipy.stats, closed forms and an independent many-start search."""

import numpy as np
import pytest
from scipy import stats

from estimators.errors import NoEstimate
from estimators.families import FAMILIES
from estimators.families.family import Point
from estimators.fitting.mixture import Mixture, maximise_mixture
from estimators.fitting.mixture.surface import MixtureSurface
from estimators.fitting.model import Model
from estimators.fitting.surface import differentiate
from estimators.lifedata.observations import Observations
from estimators.lifedata.sample import Rows, Sample
from estimators.lifedata.schemes.classical import Type1
from tests.support.independent import frozen, known_shape
from tests.support.mixture_sweep import outcome

WEIBULL = Model.of("weibull")
SMOOTH = [name for name in FAMILIES if name != "triangular"]
# As (lower, upper, count, entry): every kind of row, with and without late entry.
ROWS = [(t, t, 1, 0) for t in (12, 20, 31, 44, 210, 260, 300, 345)] + [(280, 280, 2, 25), (150, np.inf, 3, 40)]
ROWS += [(400, np.inf, 4, 0), (-np.inf, 30, 2, 0), (200, 320, 3, 0), (35, 90, 1, 15)]


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def column(values):
    return np.array(values, dtype=float)[:, None]


def sample_of(failures, survivors=0, at=1.0):
    right = Rows(column([at]), column([survivors])) if survivors else Sample().right
    return Sample(Rows(column(failures), np.ones((len(failures), 1))), right)


def weibulls(fraction, *scales_and_shapes):
    points = tuple(Point(np.log([scale]), np.array([1 / shape])) for scale, shape in scales_and_shapes)
    return Mixture(WEIBULL.family, np.log([fraction / (1 - fraction)]), points)


def some_mixture(model, populations):
    def point(middle):
        if model.family.log_time:
            return Point(np.log([middle]), np.array([0.7]))
        location = np.array([0.0 if model.family.has_origin else middle])
        return Point(location, np.array([100 + 0.3 * middle]), model.held.shape)

    return Mixture(model.family, np.array([-0.4]), tuple(map(point, (60, 250)[:populations])))


@pytest.mark.parametrize("populations", [1, 2])
@pytest.mark.parametrize("distribution", SMOOTH)
def test_the_surface_agrees_with_scipy_and_with_its_own_differences(distribution, populations):
    model = Model.of(distribution, known_shape(distribution))
    sample = Observations(*np.array(ROWS, dtype=float).T).sample()
    surface = MixtureSurface.about(model, some_mixture(model, populations), sample)
    at = surface.at_centre(np.array([-0.4])) + 0.1
    mixture = surface.mixture(at)
    laws = [frozen(distribution, {k: v[0] for k, v in model.values(point).items()}) for point in mixture.points]
    shares = [fraction[0] for fraction in mixture.fractions]

    def whole(function, time):
        return sum(share * getattr(law, function)(time) for share, law in zip(shares, laws, strict=False))

    expected = 0
    for lower, upper, count, entry in ROWS:
        by_upper = 1 if upper == np.inf else whole("cdf", upper)
        chance = whole("pdf", lower) if lower == upper else by_upper - whole("cdf", lower)
        expected += count * np.log(chance / (1 - whole("cdf", entry) if entry else 1))
    value, gradient, hessian = surface.derivatives(at)
    numeric = differentiate(surface.value, at, np.ones(at.shape), 1e-4)
    assert value[0] == pytest.approx(expected, rel=1e-10)
    assert gradient == pytest.approx(numeric.gradient, rel=1e-5, abs=1e-5)
    assert hessian == pytest.approx(numeric.hessian, rel=1e-3, abs=1e-3)
    by_rows = [
        surface.counts[:, 0] @ surface.row_values(point)[:, 0] - surface.value(point) for point in (at, at + 0.2)
    ]
    assert by_rows[0] == pytest.approx(by_rows[1])


@pytest.mark.parametrize("distribution", SMOOTH)
def test_time_at_inverts_the_cumulative_hazard(distribution):
    mixture, hazards = some_mixture(Model.of(distribution), 2), column([1e-9, 1e-3, 0.3, 0.51, 2, 30])
    assert mixture.cumulative_hazard(mixture.time_at(hazards)) == pytest.approx(hazards, rel=1e-9)


def test_time_at_crosses_the_plateau_between_distant_populations():
    mixture, hazards = weibulls(0.2, (1, 8), (1e6, 12)), -np.log1p(-column([0.1, 0.199999, 0.200001, 0.6]))
    expected = [
        np.log(2) ** (1 / 8),
        (-np.log(5e-6)) ** (1 / 8),
        1e6 * 1.25e-6 ** (1 / 12),
        1e6 * np.log(2) ** (1 / 12),
    ]
    assert mixture.time_at(hazards)[:, 0] == pytest.approx(expected, rel=1e-6)


def test_a_defective_fraction_has_no_quantile_beyond_it():
    times = weibulls(0.2, (100, 2)).time_at(-np.log1p(-column([0.1, 0.3])))
    assert times[:, 0] == pytest.approx([100 * np.log(2) ** 0.5, np.inf])


def test_both_ways_to_draw_follow_the_mixture():
    mixture, rng = weibulls(0.3, (50, 1.2), (900, 4)), np.random.default_rng(1)

    def cdf(time):
        return 0.3 * stats.weibull_min.cdf(time, 1.2, scale=50) + 0.7 * stats.weibull_min.cdf(time, 4, scale=900)

    assert stats.kstest(mixture.draw(rng, 4000)[:, 0], cdf).pvalue > 0.01
    drawn = Type1(type="type1", n=50, time=800).draw(mixture, rng, 400)
    assert drawn.failed().mean() == pytest.approx(50 * cdf(800), rel=0.02)


def test_long_after_the_last_failure_the_fraction_is_the_share_that_failed():
    fit = maximise_mixture(Model.of("exponential"), "defective", sample_of([3, 8, 13, 16], 36, at=1e4))
    assert fit.mixture.fractions[0] == pytest.approx(0.1)
    assert fit.mixture.points[0].scale == pytest.approx(10)


def test_where_every_unit_failed_the_fraction_is_one():
    fit = maximise_mixture(WEIBULL, "defective", sample_of([30, 49, 82, 90, 96]))
    assert fit.found[0]
    assert fit.mixture.fractions[0] == 1
    assert fit.log_likelihood == fit.single.log_likelihood


def test_a_chance_cluster_is_not_a_population():
    weak, strong = (stats.weibull_min.ppf(np.linspace(0.03, 0.97, 15), 2, scale=scale) for scale in (100, 450))
    sample = sample_of([*weak, *strong, 300, 300.000001, 300.000002])
    fit, collapsed = maximise_mixture(WEIBULL, "two_populations", sample), weibulls(0.1, (300.000001, 3e8), (280, 1.2))
    surface = MixtureSurface.about(WEIBULL, collapsed, sample)
    assert surface.value(surface.at_centre(collapsed.log_odds)) > fit.log_likelihood
    assert fit.found[0]
    assert all(1 / point.scale < 10 for point in fit.mixture.points)


@pytest.mark.parametrize(
    ("name", "sample", "words"),
    [
        ("two_populations", sample_of([10, 20, 400, 500, 600]), "at least 6 failures"),
        ("two_populations", sample_of([5, 5, 5, 5, 9, 9, 9, 9]), "do not show two populations"),
        ("defective", sample_of([5, 5], 10, at=50), "one instant"),
        ("defective", Sample(right=Rows(column([5]), column([9]))), "No unit failed"),
        (
            "defective",
            Sample(right=Rows(column([5, 9]), column([8, 6])), left=Rows(column([5, 9]), column([2, 4]))),
            "fewer ages",
        ),
    ],
)
def test_data_that_determine_no_mixture_are_told_why(name, sample, words):
    with pytest.raises(NoEstimate, match=words):
        maximise_mixture(WEIBULL, name, sample).require()


@pytest.mark.parametrize("truth", [weibulls(0.3, (50, 1.2)), weibulls(0.3, (50, 1.2), (500, 4))])
def test_a_batch_gives_what_each_replication_gives_alone(truth):
    name = "defective" if truth.is_defective else "two_populations"
    drawn = Type1(type="type1", n=60, time=600).draw(truth, np.random.default_rng(2), 5)
    alone = [maximise_mixture(WEIBULL, name, drawn.take(np.array([each]))).log_likelihood[0] for each in range(5)]
    assert np.isfinite(alone).all()
    assert maximise_mixture(WEIBULL, name, drawn).log_likelihood == pytest.approx(alone)


def test_a_large_sample_gives_its_truth_back():
    lives = weibulls(0.1, (50, 0.8), (900, 4)).draw(np.random.default_rng(3), 40_000)[:, 0]
    mixture = maximise_mixture(WEIBULL, "two_populations", sample_of(lives)).mixture
    assert mixture.fractions[0] == pytest.approx(0.1, rel=0.05)
    assert [1 / point.scale[0] for point in mixture.points] == pytest.approx([0.8, 4], rel=0.04)


@pytest.mark.parametrize("seed", range(8))
def test_an_independent_search_finds_no_higher_proper_maximum(seed):
    assert outcome(seed, starts=8)[1] in ("same", "higher")
