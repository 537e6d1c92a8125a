"""How time and memory grow: with the days flown, the flights of a day, the rows imported, and the workers of a sweep.

Usage: python -m tests.benchmarks.scaling days DAY.csv MANY_DAYS.csv | flights DAY.csv | rows | workers DAY.csv
"""

import json
import math
import random
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.processes import ROGENA, around, once

ROWS_PER_FLIGHT = 500


def _compare(**costs):
    first, second = costs.values()
    print(*(f"{name}: {cost}" for name, cost in costs.items()), sep="\n")
    print(f"ratios: time {second.seconds / first.seconds:.2f}, memory {second.megabytes / first.megabytes:.2f}")


def days(scratch, short, long):
    short, long = around(*((*ROGENA, "run", each, "-o", scratch / "run", "--overwrite") for each in (short, long)))
    _compare(short=short, long=long)


def flights(scratch, schedule):
    """The schedule is thinned at random to 1,000 flights, and to each double of that."""
    header, *lines = Path(schedule).read_text().splitlines(keepends=True)
    random.Random(0).shuffle(lines)
    for doublings in range(int(math.log2(len(lines) / 1000)) + 1):
        count = 1000 * 2**doublings
        (scratch / "day.csv").write_text("".join([header, *lines[:count]]))
        cost = once(*ROGENA, "run", scratch / "day.csv", "-o", scratch / "run", "--overwrite")
        summary = json.loads((scratch / "run/run.json").read_text())["summary"]
        print(f"{count:,} flights, {summary['unplanned_conflicts']:,} conflicts: {cost}", flush=True)


def _write_tracks(path, count):
    """Gently curving flights, a point every 4 s, in the traffic library's columns."""
    with path.open("w") as file:
        file.write("timestamp,icao24,callsign,latitude,longitude,altitude,groundspeed,track,vertical_rate\n")
        for flight in range(count // ROWS_PER_FLIGHT):
            for step in range(ROWS_PER_FLIGHT):
                moment = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(1.6e9 + 30 * flight + 4 * step))
                latitude, longitude = 46 + flight % 97 / 40 + math.sin(step / 150 + flight) / 5, 5 + step * 0.012
                feet = 30_000 + flight % 11 * 1000 + step % 2 * 25
                file.write(f"{moment}+00:00,{flight:06x},TST{flight},{latitude:.5f},{longitude:.5f},{feet},450,90,0\n")


def rows(scratch):
    files = {count: scratch / f"{count}.csv" for count in (1_000_000, 10_000_000)}
    for count, file in files.items():
        _write_tracks(file, count)
    costs = around(*((*ROGENA, "import", file, "-o", scratch / "schedule.csv") for file in files.values()), repeats=2)
    _compare(**{f"{count:,} rows": cost for count, cost in zip(files, costs, strict=True)})


def workers(scratch, schedule):
    study = scratch / "study.toml"
    named = json.dumps(str(Path(schedule).resolve()))
    study.write_text(f'schedule = {named}\nseeds = [0, 1, 2, 3, 4, 5]\n[sweep]\n"traffic.factor" = [2, 3, 4, 5]\n')
    once(*ROGENA, "run", schedule, "-o", scratch / "run")
    two, one = (once(*ROGENA, "sweep", study, "-o", scratch / f"{count}", "--workers", count) for count in (2, 1))
    _compare(**{"two workers": two, "one worker": one})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        {"days": days, "flights": flights, "rows": rows, "workers": workers}[sys.argv[1]](Path(folder), *sys.argv[2:])
