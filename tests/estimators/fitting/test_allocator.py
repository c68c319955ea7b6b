import gc
import subprocess
import sys

import pytest

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.mixture.compute import ANALYSIS as MIXTURE
from estimators.limits import DEFAULT_LIMITS
from estimators.models.fitted import Fitted

SCRIPT = """
import os, tracemalloc, warnings
import numpy as np, pydantic, scipy.optimize, scipy.special

def state():
    return np.geterr(), np.get_printoptions(), list(warnings.filters), dict(os.environ)

def largest_freed():
    held, most = tracemalloc.get_traced_memory()
    return most - held

before = state()
tracemalloc.start()
from estimators.fitting import allocator, likelihood, mixture, mle
assert state() == before
assert largest_freed() < allocator.LARGEST_KEPT / 2
allocator.keep_freed_memory()
assert largest_freed() > allocator.LARGEST_KEPT / 2
"""


def test_importing_changes_no_global_state_and_the_allocator_is_tuned_only_on_request():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)


@pytest.mark.parametrize("analysis", [ESTIMATE, MIXTURE], ids=lambda analysis: analysis.name)
def test_a_fitted_model_is_freed_without_a_search_for_cycles(analysis):
    """A simulation makes few objects but large ones, so the search would come far too late."""
    request = analysis.request.model_validate(next(iter(analysis.examples.values())))
    gc.collect()
    gc.disable()
    try:
        before = count_models()
        analysis.answer(request, DEFAULT_LIMITS)
        assert count_models() == before
    finally:
        gc.enable()


def count_models():
    return sum(Fitted in type(thing).__mro__ for thing in gc.get_objects())
