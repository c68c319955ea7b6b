"""The checks that every family must pass."""

import numpy as np
import pytest
from scipy import special

from estimators.families import FAMILIES
from estimators.families.gamma import Gamma
from estimators.fitting.model import point_of
from tests.support.independent import TRUTH, frozen

FRACTIONS = np.array([1e-6, 0.01, 0.1, 0.45, 0.7, 0.95, 0.9999])


@pytest.fixture(params=list(FAMILIES))
def life(request):
    family, truth = FAMILIES[request.param], TRUTH[request.param]
    with np.errstate(all="ignore"):
        yield family, point_of(family, truth, ""), frozen(family.name, truth)


def test_agrees_with_scipy(life):
    family, point, law = life
    times = law.ppf(FRACTIONS)
    assert family.time_at(point, -np.log1p(-FRACTIONS)) == pytest.approx(times, rel=1e-9)
    assert family.cumulative_hazard(point, times) == pytest.approx(-law.logsf(times), rel=1e-8)
    assert family.log_hazard(point, times) == pytest.approx(law.logpdf(times) - law.logsf(times), rel=1e-8)
    assert family.mean(point) == pytest.approx(law.mean(), rel=1e-10)


def test_quantile_inverts_the_cdf_far_into_both_tails(life):
    family, point, _ = life
    form = family.form(point.shape)
    hazards = np.array([1e-100, 1e-12, 0.3, 3, 20 if form.kinked else 500])
    z = form.quantile(hazards)
    assert -form.log_sf(z) == pytest.approx(hazards, rel=1e-8, abs=0)
    assert form.log_cdf(z)[:3] == pytest.approx(np.log(-np.expm1(-hazards[:3])), rel=1e-8)


@pytest.mark.parametrize(
    ("terms", "logarithm"), [("failure", "log_pdf"), ("survivor", "log_sf"), ("found_failed", "log_cdf")]
)
def test_derivatives_match_numeric_ones(life, terms, logarithm):
    family, point, _ = life
    form = family.form(point.shape)
    z, step = form.quantile(-np.log1p(-FRACTIONS[1:-1])), 1e-6
    value, slope, curvature = getattr(form, terms)(z)
    above, below = getattr(form, terms)(z + step), getattr(form, terms)(z - step)
    assert value == pytest.approx(getattr(form, logarithm)(z), rel=1e-12)
    assert slope == pytest.approx((above[0] - below[0]) / (2 * step), rel=1e-6, abs=1e-8)
    assert curvature == pytest.approx((above[1] - below[1]) / (2 * step), rel=1e-6, abs=1e-8)


def test_nothing_fails_before_the_origin(life):
    family, point, law = life
    expected = 0 if family.has_origin else -law.logsf(0)
    assert family.cumulative_hazard(point, np.zeros(1)) == pytest.approx(expected)


@np.errstate(all="ignore")
def test_gamma_tails_beyond_underflow():
    """For a whole shape, both tails are sums of Poisson terms."""
    form = Gamma(np.array([300.0]))

    def poisson(counts, z):
        return special.logsumexp(counts * np.log(z) - z - special.gammaln(counts + 1))

    assert form.log_sf(np.array([2000.0])) == pytest.approx(poisson(np.arange(300), 2000), rel=1e-12)
    assert form.log_cdf(np.array([5.0])) == pytest.approx(poisson(np.arange(300, 400), 5), rel=1e-12)
