import numpy as np
import pytest

from estimators.analyses.study.medians import Middle, median_and_error


def merged(values, pieces):
    middles = [Middle.of(part.astype(np.float32)) for part in np.array_split(values, pieces, axis=1)]
    return median_and_error([Middle.from_text(middle.to_text(), middle.size) for middle in middles], len(values))


@pytest.mark.parametrize(("size", "pieces"), [(1, 1), (2, 1), (9, 1), (1001, 1), (301, 301), (300, 100)])
def test_one_piece_or_tiny_ones_give_the_median_itself(size, pieces):
    values = np.random.default_rng(1).lognormal(0, 3, (5, size))
    assert merged(values, pieces)[0] == pytest.approx(np.median(values, axis=1), rel=1e-6)


@pytest.mark.parametrize("pieces", [2, 7, 60, 400])
def test_merging_adds_under_a_third_of_the_monte_carlo_error(pieces):
    values = np.random.default_rng(2).exponential(size=(200, 10_000))
    (median, error), monte_carlo = merged(values, pieces), 1 / np.sqrt(10_000)
    assert np.sqrt(np.mean((median - np.median(values, axis=1)) ** 2)) < monte_carlo / 3
    assert error.mean() == pytest.approx(monte_carlo, rel=0.05)


def test_infinite_errors_and_ties_do_no_harm():
    values = np.array([[np.inf] * 30 + [2.0] * 70, [-np.inf] * 10 + [0.0] * 90])
    assert merged(np.random.default_rng(3).permuted(values, axis=1), 3)[0].tolist() == [2, 0]
