"""The pipe from a parent process, which a child gets as its standard input, and which closes when the parent ends."""

import os


def take_lifeline() -> int:
    """Moves the pipe to another descriptor, which it returns, and leaves the standard input empty.

    On Windows, loading NumPy or SciPy inspects the standard input, and so hangs for as long as another thread waits to
    read it (https://github.com/numpy/numpy/issues/24290).
    """
    lifeline = os.dup(0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return lifeline
