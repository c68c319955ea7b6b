import numpy as np
import pytest

from estimators.lifedata.rounding import looks_rounded
from estimators.lifedata.sample import Rows, Sample
from tests.support.estimating import mle_of, reply_to, warnings_of


def counted(**counts):
    return [{"time": float(time[1:]), "count": count} for time, count in counts.items()]


@pytest.mark.parametrize(
    "failures",
    [
        counted(t1=3, t2=5, t3=4),
        [1, 2, 3, 1, 2, 3, 1, 2, 3, 2, 2, 3],
        counted(t24=1, t168=3, t500=4, t1000=2),
        np.ceil(np.random.default_rng(1).weibull(2, 5000) * 30).tolist(),
    ],
)
def test_rounded_times_are_not_exact(failures):
    fit = mle_of(distribution="weibull", data={"failures": failures})
    assert "rounded_times" in warnings_of(fit)
    assert fit["interval"]["exact"] is False


@pytest.mark.parametrize(
    "failures",
    [
        [112, 187, 187, 241, 305, 398, 420, 566],
        [112, 187, 187],
        [187, 187],
        np.round(np.random.default_rng(1).exponential(1000, 500), 0).tolist(),
    ],
)
def test_the_ties_of_a_fine_grid_are_no_alarm(failures):
    fit = mle_of(distribution="exponential", data={"failures": failures, "right_censored": [max(failures)] * 30})
    assert "rounded_times" not in warnings_of(fit)
    assert fit["interval"]["exact"] is True


@pytest.mark.parametrize(("step", "rounded"), [(1e-4, False), (1e-3, False), (1e-2, True)])
def test_a_large_sample_in_any_order(step, rounded):
    """On 10⁵ failures, half a step of 0.002 standard deviations is the harmless shift."""
    times = step * np.ceil(np.random.default_rng(2).normal(size=(100_000, 1)) / step)
    for ordered in (times, np.sort(times, axis=0)):
        assert looks_rounded(Sample(Rows(ordered, np.ones_like(times)))) is rounded


def test_every_method_is_warned_even_without_bounds():
    data, scheme = {"failures": counted(t1=3, t2=5, t3=4)}, {"type": "type2", "n": 20}
    estimates = reply_to(distribution="half_logistic", data=data, scheme=scheme, interval="none")["estimates"]
    assert len(estimates) > 1
    assert all("rounded_times" in warnings_of(estimate) for estimate in estimates.values())


def test_the_same_times_as_intervals_draw_no_warning():
    intervals = [{"lower": time - 1, "upper": time, "count": count} for time, count in ((1, 3), (2, 5), (3, 4))]
    assert "rounded_times" not in warnings_of(mle_of(distribution="weibull", data={"intervals": intervals}))
