import numpy as np
import pytest
from scipy import stats

from estimators.families import FAMILIES
from estimators.fitting.terms import FAILURE, FOUND_FAILED, INTERVAL, SURVIVOR

STEP = 1e-4


@pytest.mark.parametrize(("name", "law"), [("smallest_extreme_value", stats.gumbel_l), ("normal", stats.norm)])
@pytest.mark.parametrize(
    ("kind", "y", "probability"),
    [
        (FAILURE, [0.4], lambda law, z: law.pdf(z[0])),
        (SURVIVOR, [0.4], lambda law, z: law.sf(z[0])),
        (FOUND_FAILED, [-0.7], lambda law, z: law.cdf(z[0])),
        (INTERVAL, [-0.7, 0.4], lambda law, z: law.cdf(z[1]) - law.cdf(z[0])),
    ],
)
def test_each_kind_of_row_has_scipys_log_probability_and_its_derivatives(name, law, kind, y, probability):
    form, y = FAMILIES[name].form(np.ones(1)), np.array(y)[:, None]

    def at(z, b):
        """So many steps away in each."""
        return np.log(probability(law, (1 + b * STEP) * y + z * STEP))

    expected = [
        at(0, 0),
        (at(1, 0) - at(-1, 0)) / (2 * STEP),
        (at(0, 1) - at(0, -1)) / (2 * STEP),
        (at(1, 0) - 2 * at(0, 0) + at(-1, 0)) / STEP**2,
        (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / (2 * STEP) ** 2,
        (at(0, 1) - 2 * at(0, 0) + at(0, -1)) / STEP**2,
    ]
    by_each_end = [(at(end, 0) - at(-end, 0)) / (2 * STEP) for end in np.eye(len(y))[..., None]]
    assert kind.log_probability(form, y) == pytest.approx(expected[0], rel=1e-12)
    assert np.ravel(kind.derivatives(form, y, y)) == pytest.approx(np.ravel(expected), abs=1e-6)
    assert np.ravel(kind.slopes(form, y)) == pytest.approx(np.ravel(by_each_end), abs=1e-6)
