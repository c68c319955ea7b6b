"""How many processor cores this process can keep busy."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """A container sees every core of its machine, but may use only its quota, which is rounded up."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([visible, *(math.ceil(quota) for folder in _control_groups(root) if (quota := _quota(folder)) > 0)])


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's control group and its ancestors, since the quota of each one binds it."""
    with suppress(OSError):  # only Linux has them
        for line in (root / "proc/self/cgroup").read_text("utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):  # version 2 names none
                group = Path(path.lstrip("/"))
                yield from (root / "sys/fs/cgroup" / controllers / folder for folder in (group, *group.parents))


def _quota(folder: Path) -> float:
    """In cores, and not positive where there is none: version 2 writes "max" for that, and version 1 writes −1."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            allowed, period = (int(word) for file in files for word in (folder / file).read_text("utf-8").split())
            return allowed / period
    return 0
