"""The time and memory of a whole process, as a user would meet them."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

ROGENA = (sys.executable, "-m", "rogena_sim")


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def once(*words):
    """A child's peak memory counts from its parent's, so call this before importing anything large."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as said:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), stdout=said, stderr=said, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            said.seek(0)
            raise SystemExit(said.read().decode())
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def typical(costs):
    """The median time and the greatest memory."""
    return Cost(statistics.median(each.seconds for each in costs), max(each.megabytes for each in costs))


def around(short, long, repeats=3):
    """The costs of two commands. The short one runs before and after the long, since a machine's speed drifts."""
    once(*short)  # fills the caches
    before, between = [once(*short) for _ in range(repeats)], once(*long)
    return typical(before + [once(*short) for _ in range(repeats)]), between
