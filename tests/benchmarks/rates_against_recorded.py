"""Print the tables' climb and descent rates beside those recorded in an SO6 file, and fly every type in it.

Usage: python -m tests.benchmarks.rates_against_recorded FILE.so6 [--source classes]
"""

import argparse

import numpy as np
import pandas as pd

from rogena_sim.flying import table
from rogena_sim.flying.fleet import Fleet
from rogena_sim.flying.sources import open_source
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.settings import FlightSettings, PerformanceSettings
from rogena_sim.model.trajectory import ALTITUDE_FT, FUEL_KG

FIELDS = {3: "type", 4: "begin", 5: "end", 6: "begin_fl", 7: "end_fl", 16: "flight"}
BANDS_FL = [(30, 100), (100, 200), (200, 300), (300, 400)]
TYPES = 5


def seconds(hhmmss):
    return hhmmss // 10_000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100


def read_segments(path):
    segments = pd.read_csv(path, sep=r"\s+", header=None, usecols=list(FIELDS)).rename(columns=FIELDS)
    segments["minutes"] = (seconds(segments.end) - seconds(segments.begin)) / 60
    segments["fpm"] = (segments.end_fl - segments.begin_fl) * 100 / segments.minutes
    segments["fl"] = (segments.begin_fl + segments.end_fl) / 2
    return segments


def changing_level(segments):
    """Short segments give absurd rates, and long ones hide level flight."""
    return segments[segments.minutes.between(0.5, 5) & segments.fpm.abs().between(300, 6000)]


def compare(segments, rows, sign, nominal, greatest):
    """Three cells of the table, and our rate over the recorded median. Ours are taken at the segments' levels."""
    segments = segments[segments.fpm * sign > 0]
    low, median, high = np.percentile(segments.fpm * sign, [10, 50, 90])
    ours, most = (np.median(np.interp(segments.fl * 100, table.ALTITUDES_FT, rows[:, c])) for c in (nominal, greatest))
    recorded = f"{round(median, -1):,.0f} ({round(low, -1):,.0f}–{round(high, -1):,.0f})"
    cells = [recorded, f"{round(ours, -1):,.0f} ({round(most, -1):,.0f})", f"{ours / median - 1:+.0%}"]
    return cells, ours / median


def print_rates(segments, source):
    print("| type | FL | climb, recorded | ours | misfit | descent, recorded | ours | misfit |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    usable, ratios = changing_level(segments), []
    for designator in segments.groupby("type").flight.nunique().nlargest(TYPES).index:
        rows = source.lookup(designator).rows
        for low, high in BANDS_FL:
            band = usable[(usable.type == designator) & usable.fl.between(low, high, inclusive="left")]
            climb, up = compare(band, rows, 1, table.CLIMB_FPM, table.MAX_CLIMB_FPM)
            descent, down = compare(band, rows, -1, table.DESCENT_FPM, table.MAX_DESCENT_FPM)
            print("|", " | ".join([designator, f"{low}–{high}", *climb, *descent]), "|")
            ratios.append((up, down))
    climb, descent = np.abs(np.array(ratios) - 1).mean(axis=0)
    print(f"\nMean size of the misfit: {climb:.0%} in climb, {descent:.0%} in descent.")


def flies(source, designator):
    """Whether the type climbs from the ground to near its ceiling and lands again within 900 NM."""
    top_fl = source.lookup(designator).ceiling_ft / 100 - 20
    flight = Flight("trial", 0.0, Position(0, 0), Position(900, 0), 0, 0, designator, cruise_fl=top_fl)
    fleet = Fleet(source, plane_for(Schedule((flight,), planar=True)), FlightSettings(), 0.0)
    path = fleet.aircraft(flight, list(flight.entry), list(flight.exit)).direct
    levels_ft = path[:, ALTITUDE_FT]
    return levels_ft.max() == top_fl * 100 and levels_ft[-1] == 0 and (np.diff(path[:, FUEL_KG]) > 0).all()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("so6")
    parser.add_argument("--source", default="openap", choices=["openap", "classes", "bada"])
    parser.add_argument("--bada-dir", default="")
    arguments = parser.parse_args()
    segments = read_segments(arguments.so6)
    source = open_source(PerformanceSettings(arguments.source, arguments.bada_dir))
    print_rates(segments, source)
    flights = segments.groupby("type").flight.nunique()
    failed = [designator for designator in flights.index if not flies(source, designator)]
    stand_ins = flights[[source.lookup(designator).stand_in for designator in flights.index]]
    print(f"{len(flights) - len(failed)} of {len(flights)} types fly.", *failed)
    print(f"{len(stand_ins)} types, with {stand_ins.sum()} of {flights.sum()} flights, get a stand-in.")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
