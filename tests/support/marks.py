import pytest


def first_quick(cases, count=1):
    """For `parametrize`: the first cases always run, and the others are slow."""
    values = [case if isinstance(case, tuple) else (case,) for case in cases]
    return [pytest.param(*each, marks=[pytest.mark.slow] * (at >= count)) for at, each in enumerate(values)]
