"""When freed memory goes back to the system. That concerns the whole process, so importing the package changes nothing:
the processes that the product starts for itself call these."""

import ctypes
import gc
import sys

import numpy as np

LARGEST_KEPT = 30 << 20  # bytes; glibc's thresholds adapt to blocks of up to 32 MiB


def keep_freed_memory() -> None:
    """Has glibc keep freed arrays for reuse. Elsewhere it does nothing, and no harm.

    At first glibc hands every large temporary array back to the system, and faulting the pages in again takes a third
    of a study's time. Once it has freed one block this large, it keeps the smaller ones. The block is never touched.
    """
    np.empty(LARGEST_KEPT, dtype=np.uint8)


def release_freed_memory() -> None:
    """For a process that has run out of work. Python looks for garbage only as it makes new objects, and glibc keeps
    whatever lies below a block in use. It is quick where `gc.freeze` has set the imported modules aside."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):  # musl has none
        trim(0)
