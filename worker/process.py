"""Sets up each process that runs steps.

A forked process inherits its parent's state, but a spawned one, as on macOS, only imports this module.
"""

import gc
from typing import Any

from celery import signals

from estimators.fitting.allocator import keep_freed_memory
from worker import tasks  # noqa: F401  (registers the task, and loads NumPy)
from worker.priority import lower_priority


@signals.worker_process_init.connect
def set_up(**_: Any) -> None:
    lower_priority()
    keep_freed_memory()
    gc.freeze()
