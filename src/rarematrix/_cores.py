"""The cores that this process was granted, which can be fewer than it sees."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

SCHEDULER_VARIABLES = (
    "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "NSLOTS",
    "LSB_DJOB_NUMPROC", "PYTHON_CPU_COUNT",
)  # fmt: skip
"""Where SLURM, PBS, Torque, Grid Engine, LSF and Python itself state a number of cores."""

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def granted() -> int:
    """The least of the affinity mask, a scheduler's grant and a container's quota."""
    if hasattr(os, "sched_getaffinity"):
        visible = len(os.sched_getaffinity(0))
    else:
        visible = os.cpu_count() or 1
    stated = [os.environ.get(name, "").strip() for name in SCHEDULER_VARIABLES]
    grants = [int(text) for text in stated if text.isdecimal() and int(text)]
    return min([visible, *grants, *_quotas()])


def _quotas() -> Iterator[int]:
    """The cores allowed by each of this process's control groups, and by each group above them.

    A line of `MEMBERSHIP` reads ``number:controllers:path``, with no controllers in version 2 of
    control groups. Both roots are looked at too, for a container sees its own group there.
    """
    groups = [line.split(":", 2) for line in ["0::/", "0:cpu:/", *_words(MEMBERSHIP)]]
    for _, controllers, name in (group for group in groups if len(group) == 3):
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        path = Path(name.lstrip("/"))
        for folder in (CGROUPS / controllers / each for each in (path, *path.parents)):
            # The group may compute for ``quota`` in each ``period``. No limit is "max" or "-1".
            match [word for file in files for word in _words(folder / file)]:
                case [quota, period] if quota.isdecimal() and period.isdecimal() and int(period):
                    yield max(1, math.ceil(int(quota) / int(period)))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").split()
    except OSError:
        return []
