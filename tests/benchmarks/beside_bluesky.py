"""Time whole warm processes of rogena-sim and BlueSky on the same schedules, and judge both by their logs.

Usage: python -m tests.benchmarks.beside_bluesky BLUESKY_PYTHON SCHEDULE.csv... [--only-ours SCHEDULE.csv...]
"""

import argparse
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


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="of an environment with bluesky-simulator, pandas and pyarrow")
    parser.add_argument("schedules", nargs="+", type=Path)
    parser.add_argument("--only-ours", nargs="*", type=Path, default=[], help="compared with BlueSky's first time")
    parser.add_argument("--peer", default=Path(__file__).with_name("in_bluesky.py"), help="the script for BlueSky")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, ours, theirs = Path(name), {}, {}
        (scratch / "one.csv").write_text("\n".join(arguments.schedules[0].read_text().splitlines()[:2]))
        once(arguments.python, arguments.peer, scratch / "one.csv", scratch / "one")
        for each in [*arguments.schedules, *arguments.only_ours]:
            own = (*ROGENA, "run", each, "-o", scratch / "ours" / each.stem, "--overwrite")
            if each in arguments.schedules:
                peer = (arguments.python, arguments.peer, each, scratch / "theirs" / each.stem)
                ours[each], theirs[each] = around(own, peer)
            else:
                ours[each] = typical([once(*own) for _ in range(3)])
        for each, cost in ours.items():
            print(f"{each.name}\n  rogena-sim: {cost}; {judged(scratch / 'ours' / each.stem)}; {search_times(each)}")
            if each in theirs:
                print(f"  BlueSky: {theirs[each]}; {judged(scratch / 'theirs' / each.stem)}")
                print(f"  {theirs[each].seconds / cost.seconds:.0f} times as fast")
            else:
                first = arguments.schedules[0]
                print(f"  {cost.seconds / theirs[first].seconds:.2f} of BlueSky's time for {first.name}")


if __name__ == "__main__":
    main()
