"""How many cores this process may use."""

import math
import os
from pathlib import Path

_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def available_cores(quota_file: Path = _QUOTA) -> int:
    """The cores that it is allowed on, or fewer if a container limits its share of their time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota_us, period_us = map(int, quota_file.read_text(encoding="ascii").split())
    except (OSError, ValueError):  # no such file, or "max" for no limit
        return cores
    return min(cores, math.ceil(quota_us / period_us))
