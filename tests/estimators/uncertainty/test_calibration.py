import numpy as np
import pytest

from estimators.uncertainty.calibration import calibrated, ranked, simulate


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


def counting(missing_every=10**9):
    """A stand-in for a simulation, whose statistics are 1, 2, 3 and so on. It notes the size of each call."""
    sizes = []

    def repeat(rng, size):
        statistics = sum(sizes) + np.arange(1.0, size + 1)
        sizes.append(size)
        return np.where(statistics % missing_every == 0, np.nan, statistics)

    return repeat, sizes


def test_resamples_are_drawn_a_few_at_a_time_and_those_with_no_statistic_are_passed_over():
    repeat, sizes = counting(missing_every=3)
    assert simulate(repeat, None, 7, at_once=3).tolist() == [1, 2, 4, 5, 7]
    assert sizes == [3, 3, 1]


def test_further_draws_stand_in_for_those_passed_over():
    repeat, sizes = counting(missing_every=2)
    assert simulate(repeat, None, 3, at_once=4, most_draws=100).tolist() == [1, 3, 5]
    assert sizes == [4, 4]


def test_tests_that_share_resamples_each_keep_their_own_statistics():
    statistics = np.array([[1, np.nan, np.nan], [2, 3, np.nan]])
    np.testing.assert_array_equal(simulate(lambda rng, size: statistics, None, 3), statistics[:, :2])


def test_a_simulation_stops_at_the_twentieth_statistic_that_is_as_large():
    repeat, sizes = counting()
    simulated = simulate(repeat, None, 999, at_once=15, stop_early_for=21)
    assert ranked(21, simulated, may_stop_early=True) == (20 / 40, "simulation", 40)
    assert sum(sizes) == 45


@pytest.mark.parametrize("scale", [1, 1e-9])
def test_rounding_does_not_decide_a_tie(scale):
    simulated = scale * np.array([0, 1.99, 2 - 1e-9])
    assert ranked(2 * scale, simulated, scale=scale).value == 2 / 4
    assert ranked(1e-12 * scale, simulated, scale=scale).value == 1
