"""Prints the table of docs/speed.md: python -m benchmarks [SECTION ...]"""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # one core each, for us and the peers; it must be set before NumPy loads

from benchmarks import (
    command,
    degradation,
    designs,
    forecasts,
    groups,
    library,
    mixtures,
    modes,
    priors,
    regressions,
    repairs,
    served,
    sheets,
)
from estimators.fitting.allocator import keep_freed_memory

SECTIONS = (
    library.fits,
    library.python,
    command.command,
    library.growth,
    library.comparison,
    library.files,
    sheets.dates,
    groups.groups,
    modes.modes,
    mixtures.mixtures,
    regressions.regressions,
    designs.designs,
    priors.priors,
    degradation.degradation,
    forecasts.forecasts,
    repairs.repairs,
    served.http,
    served.load,
    served.studies,
    served.plans,
)

names = [section.__name__ for section in SECTIONS]
if not set(sys.argv[1:]) <= set(names):
    sys.exit(f"The sections are {', '.join(names)}.")
keep_freed_memory()  # as the service and the command do
print("| what | lifetest | beside | ratio |\n| --- | --- | --- | --- |")
for section in SECTIONS:
    for row in section() if section.__name__ in (sys.argv[1:] or names) else ():
        print(row, flush=True)
