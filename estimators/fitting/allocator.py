"""A setting of the memory allocator that speeds up large fits. It affects the whole process, so importing the package
never makes it: the processes that the product starts for itself ask for it."""

import numpy as np

LARGEST_KEPT = 30 << 20  # bytes; glibc's thresholds adapt to blocks of up to 32 MiB


def keep_freed_memory() -> None:
    """Has glibc keep freed arrays for reuse. Elsewhere it does nothing, and no harm.

    At first glibc hands every large temporary array back to the system, and faulting the pages in again takes a third
    of a study's time. Once it has freed one block this large, it keeps the smaller ones. The block is never touched.
    """
    np.empty(LARGEST_KEPT, dtype=np.uint8)
