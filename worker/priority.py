"""The low priority of the processes that compute, so that the API answers promptly however busy they are."""

import ctypes
import os
import sys

NICENESS = 10
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000
_THIS_PROCESS = ctypes.c_void_p(-1)


def lower_priority() -> None:
    """Call it once in a process."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(_THIS_PROCESS, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(NICENESS)
