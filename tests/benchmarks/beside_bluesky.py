"""Time whole warm processes of rogena-sim and BlueSky on the same schedules, and judge both by their logs.

Usage: python -m tests.benchmarks.beside_bluesky BLUESKY_PYTHON SCHEDULE.csv... [--only-ours SCHEDULE.csv...]
       [--realistic SCHEDULE.csv...] [--filed SCHEDULE...] [--keep FOLDER]
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from unittest import mock

from tests.benchmarks.processes import ROGENA, around, once, typical

SAMPLE_S = 5
LEAST_NM, LEAST_FT = 4.99, 990


def judged(folder):
    """Pairs seen under the minima in samples of the log, and the length flown over that between each path's ends."""
    import numpy as np
    import pandas as pd
    import pyproj
    from scipy.spatial import KDTree

    from tests.support import WGS84, seconds

    samples, flown_m, direct_m = [], 0.0, 0.0
    for number, (_, rows) in enumerate(pd.read_parquet(folder / "trajectories.parquet").groupby("flight_id")):
        time_s, path = seconds(rows["timestamp"]), rows[["longitude", "latitude", "altitude"]].to_numpy().T
        at_s = np.arange(np.ceil(time_s[0] / SAMPLE_S) * SAMPLE_S, time_s[-1], SAMPLE_S)
        samples.append([np.full(len(at_s), number), at_s, *(np.interp(at_s, time_s, column) for column in path)])
        flown_m += WGS84.line_length(*path[:2])
        direct_m += WGS84.line_length(*path[:2, [0, -1]])
    flight, at_s, longitude, latitude, feet = np.concatenate(samples, axis=1)
    in_space = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform(longitude, latitude, 0 * feet)
    one, other = KDTree(np.column_stack([*in_space, at_s * 1e4])).query_pairs(LEAST_NM * 1852, output_type="ndarray").T
    lost = abs(feet[one] - feet[other]) < LEAST_FT
    return f"{len(set(zip(flight[one][lost], flight[other][lost], strict=True)))} losses, {flown_m / direct_m:.5f}"


def search_times(schedule):
    import numpy as np

    import rogena_sim
    from rogena_sim.planning.planners import Rogena

    plan, taken_ms = Rogena.plan, []

    def timed(planner, request):
        start = time.perf_counter()
        route = plan(planner, request)
        taken_ms.append(1000 * (time.perf_counter() - start))
        return route

    with mock.patch.object(Rogena, "plan", timed):
        rogena_sim.simulate(schedule)
    return "{} searches, median {:.2f} ms, 99th percentile {:.1f} ms".format(
        len(taken_ms), *np.percentile(taken_ms, [50, 99])
    )


def reported(folder):
    summary = json.loads((folder / "run.json").read_text())["summary"]
    return f"{summary['losses']} losses, {summary['nominal_ratio']:.5f} by its own account"


def arguments_given():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="of an environment with bluesky-simulator, pandas and pyarrow")
    parser.add_argument("schedules", nargs="+", type=Path)
    parser.add_argument("--only-ours", nargs="*", type=Path, default=[], help="compared with BlueSky's first time")
    parser.add_argument("--realistic", nargs="*", type=Path, default=[], help="the same, with --preset realistic")
    parser.add_argument("--filed", nargs="*", type=Path, default=[], help="the same, with --routes filed")
    parser.add_argument("--seed", default=0, help="of the realistic runs")
    parser.add_argument("--repeats", type=int, default=3, help="of each of those")
    parser.add_argument("--keep", type=Path, help="a folder for our runs")
    parser.add_argument("--peer", default=Path(__file__).with_name("in_bluesky.py"), help="the script for BlueSky")
    return parser.parse_args()


def main():
    arguments = arguments_given()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        kept = arguments.keep or scratch / "ours"
        (scratch / "one.csv").write_text("\n".join(arguments.schedules[0].read_text().splitlines()[:2]))
        once(arguments.python, arguments.peer, scratch / "one.csv", scratch / "one")
        beside = {}
        for each in arguments.schedules:
            own = (*ROGENA, "run", each, "-o", kept / each.stem, "--overwrite")
            beside[each] = around(own, (arguments.python, arguments.peer, each, scratch / each.stem))
        first = arguments.schedules[0]
        first_s = beside[first][1].seconds
        alone = [(each, each.stem, ()) for each in arguments.only_ours]
        realistic = ("--preset", "realistic", "--seed", arguments.seed)
        alone += [(each, f"{each.stem}-realistic", realistic) for each in arguments.realistic]
        alone += [(each, f"{each.stem}-filed", ("--routes", "filed")) for each in arguments.filed]
        for each, label, options in alone:
            own = (*ROGENA, "run", each, "-o", kept / label, "--overwrite", *options)
            cost = typical([once(*own) for _ in range(arguments.repeats)])
            print(f"{label}\n  rogena-sim: {cost}; {reported(kept / label)}")
            print(f"  {cost.seconds / first_s:.3f} of BlueSky's time for {first.name}", flush=True)
        for each, (ours, theirs) in beside.items():
            print(f"{each.stem}\n  rogena-sim: {ours}; {judged(kept / each.stem)}; {search_times(each)}")
            print(f"  BlueSky: {theirs}; {judged(scratch / each.stem)}")
            print(f"  {theirs.seconds / ours.seconds:.0f} times as fast")


if __name__ == "__main__":
    main()
