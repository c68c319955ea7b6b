import numpy as np
import pytest
from scipy import stats

from tests.support.estimating import bounds_of, mle_of

TIMES = np.array([31.0, 44, 52, 70, 83, 97, 121, 160])
TAILS = np.array([0.025, 0.975])


def test_bootstrap_is_seeded_and_tends_to_students_t():
    request = {"distribution": "normal", "data": {"failures": TIMES.tolist()}, "interval": "bootstrap"}
    fit = mle_of(**request, resamples=40_000)
    margins = stats.t.ppf(TAILS, 7) * TIMES.std(ddof=1) / np.sqrt(8)
    assert np.subtract(bounds_of(fit["mean"]), TIMES.mean()) == pytest.approx(margins, rel=0.04)
    assert mle_of(**request) == mle_of(**request) != mle_of(**request, seed=1)
