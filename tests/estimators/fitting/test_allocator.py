import subprocess
import sys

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
