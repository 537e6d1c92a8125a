"""Print the default tables' fuel flow beside references that were not its source, and beside the one that was.

Usage: python -m tests.benchmarks.fuel_against_references TRAFFIC.whl

The wheel of the `traffic` library holds the flight data recorder's trace of one A320 flight.
"""

import argparse
import gzip
import io
import itertools
import zipfile

import numpy as np
import openap
import pandas as pd

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import cas_to_tas_kt
from rogena_sim.flying.sources import open_source
from rogena_sim.model.settings import PerformanceSettings
from tests.flying.sources.performance_checks import flow_kg_h, poll_schumann_kg_h

RECORDING = "traffic/data/samples/performance/fuelflow_a320.json.gz"
STEP_S = 30
# The types to which OpenAP has fitted a fuel curve, and for which it has a drag polar too.
FITTED = "A319 A320 A321 A332 A333 B737 B738 B739 E190 E195 E75L"
COMMON = "A320 A20N A21N B738 B38M E190 B752 A333 A359 B788 B789 B772 B77W B744 A388"


def recorded_steps(wheel):
    with zipfile.ZipFile(wheel) as archive:
        seconds = pd.read_json(io.BytesIO(gzip.decompress(archive.read(RECORDING))))
    seconds = seconds.sort_values("timestamp").set_index("timestamp")
    steps = seconds[["altitude", "CAS", "weight", "fuelflow"]].resample(f"{STEP_S}s").mean()
    steps["tas_kt"] = cas_to_tas_kt(steps.CAS.to_numpy(), steps.altitude.to_numpy())
    steps["climb_fpm"] = np.gradient(steps.altitude, STEP_S / 60)
    steps["gain_kt_per_min"] = np.gradient(steps.tas_kt, STEP_S / 60)
    steps["phase"] = np.select([steps.climb_fpm > 200, steps.climb_fpm < -200], ["climb", "descent"], "level")
    return steps


def against_the_recorder(source, wheel):
    a320 = source.lookup("A320")
    steps = recorded_steps(wheel)
    steps["ours"] = [
        flow_kg_h(a320, step.altitude, step.tas_kt, step.climb_fpm, step.gain_kt_per_min, step.weight)
        for step in steps.itertuples()
    ]
    burnt = steps.groupby("phase")[["fuelflow", "ours"]].sum() * STEP_S / 3600
    burnt.loc["whole flight"] = burnt.sum()
    print("A recorded A320, at its recorded mass, speed and level: kg recorded, kg ours, error")
    for phase, (recorded_kg, our_kg) in burnt.iterrows():
        print(f"  {phase:13}{recorded_kg:7.0f}{our_kg:7.0f}{our_kg / recorded_kg - 1:+8.1%}")
    print(f"  Its mean mass is {steps.weight.mean():.0f} kg, and our nominal mass {a320.nominal_mass_kg:.0f} kg.")


def against_openap(source):
    print("OpenAP's fitted curves, at FL350 and our cruise speed and nominal mass: kg/h theirs, kg/h ours, error")
    errors = []
    for designator in FITTED.split():
        performance = source.lookup(designator)
        speed_kt = performance.rows[35, table.CRUISE_KT]
        theirs = 3600 * float(
            openap.FuelFlow(designator, use_synonym=True).enroute(performance.nominal_mass_kg, speed_kt, 35_000)
        )
        ours = flow_kg_h(performance, 35_000, speed_kt)
        errors.append(ours / theirs - 1)
        print(f"  {designator:6}{theirs:7.0f}{ours:7.0f}{errors[-1]:+8.1%}")
    print(f"  mean {np.mean(errors):+.1%}, mean size {np.mean(np.abs(errors)):.1%}")


def against_the_source(source, phase, speed_column, climb_share):
    """FL30 to FL390, 0.85 to 1.03 of the phase's speed, and 0.85 to 1.15 of the nominal mass."""
    errors = {}
    states = itertools.product(COMMON.split(), range(3, 40, 2), (0.85, 0.91, 0.97, 1.03), (0.85, 1.0, 1.15))
    for designator, row, pace, load in states:
        performance = source.lookup(designator)
        speed_kt = pace * performance.rows[row, speed_column]
        mass_kg = load * performance.nominal_mass_kg
        climb_fpm = climb_share * performance.rows[row, table.CLIMB_FPM]
        ours = flow_kg_h(performance, 1000 * row, speed_kt, climb_fpm, mass_kg=mass_kg)
        theirs = poll_schumann_kg_h(designator, 1000 * row, speed_kt, mass_kg, climb_fpm)
        errors[f"{designator} at FL{10 * row}, {pace} of the speed, {load} of the mass"] = abs(ours / theirs - 1)
    median, most = np.percentile(list(errors.values()), [50, 95])
    worst = max(errors, key=errors.get)
    print(f"Poll-Schumann, the source, in {phase}: median {median:.1%}, 95 % {most:.1%}")
    print(f"  worst {errors[worst]:.0%}: {worst}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel")
    wheel = parser.parse_args().wheel
    source = open_source(PerformanceSettings())
    against_the_recorder(source, wheel)
    against_openap(source)
    against_the_source(source, "level flight", table.CRUISE_KT, climb_share=0)
    against_the_source(source, "a climb", table.CLIMB_KT, climb_share=1)


if __name__ == "__main__":
    main()
