import numpy as np
import pytest

from estimators.uncertainty.calibration import calibrated


@pytest.mark.parametrize(("degrees_of_freedom", "resamples"), [(2, 999), (40, 20), (5000, 1)])
def test_an_inflated_statistic_is_rejected_as_often_as_stated(degrees_of_freedom, resamples):
    tests = 1.4 * np.random.default_rng(1).chisquare(degrees_of_freedom, (4000, 1 + resamples))
    p_values = np.array([calibrated(test[0], degrees_of_freedom, test[1:]).value for test in tests])
    assert (p_values <= 0.05).mean() == pytest.approx(0.05, abs=0.01)


def test_the_p_value_is_a_rank_until_the_statistic_passes_every_simulated_one():
    simulated = np.append(np.linspace(0, 2, 999), np.nan)
    assert calibrated(2, 1, simulated) == (2 / 1000, "simulation", 999)
    assert calibrated(40, 1, simulated).value < 1e-6


def test_without_simulated_tests_it_is_the_limit():
    assert calibrated(3, 2, np.empty(0)) == (pytest.approx(np.exp(-1.5)), "chi_square", 0)


def test_a_small_error_in_a_simulated_mean_does_not_pass_for_a_difference():
    simulated = np.full(3, 1.25e5)  # 100,000 degrees of freedom, whose mean is then known to about 4%
    assert calibrated(1.02 * 1.25e5, 10**5, simulated).value < 0.001
    assert calibrated(1.02 * 1.25e5, 10**5, simulated, not_pivotal=1).value == pytest.approx(0.32, abs=0.02)
