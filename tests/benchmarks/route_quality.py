"""What the default planner adds to the direct routes: beside modGA, and with each of its ideas left out.

Usage: python -m tests.benchmarks.route_quality SCHEDULE.csv
"""

import sys
import time

import rogena_sim
from rogena_sim.studies.intervals import estimate
from rogena_sim.studies.paper.scenarios import forty_flights
from rogena_sim.studies.paper.trials import run_trial

SEEDS = range(5000, 5100)  # none of them was used for tuning
IN_THE_SEARCH = {
    "all ideas": {},
    "no geometric seeds": {"rogena.geometric_seeds": False},
    "no polish": {"rogena.polish": False},
    "no look-ahead": {"rogena.look_ahead_s": 0},
    "ten times the patience": {"rogena.stall_generations": 60},
    "modga": {"planner.name": "modga"},
}
ON_A_DAY = IN_THE_SEARCH | {"no speed changes": {"planner.manoeuvres": ["lateral", "level", "hold"]}}
DAY_ROW = (
    "{extra_nm:,.0f} | {delay_s_per_flight:.2f} | {extra_climb_ft_per_flight:.0f} | {extra_fuel_kg:,.0f} | {losses}"
)


def forty(changes, schedules):
    start, planner = time.perf_counter(), changes.get("planner.name", "rogena")
    trials = [run_trial(schedule, planner, seed, changes) for seed, schedule in schedules.items()]
    each_ms = 1000 * (time.perf_counter() - start) / len(trials)
    return [each.extra_nm for each in trials], sum(each.losses for each in trials), each_ms


def main(schedule):
    schedules = {seed: forty_flights(seed) for seed in SEEDS}
    for planner in ("rogena", "modga"):
        run_trial(schedules[SEEDS[0]], planner, 0)
    print("| forty flights | NM added | against all ideas | losses | ms a scenario |")
    results = {name: forty(changes, schedules) for name, changes in IN_THE_SEARCH.items()}
    for name, (added_nm, losses, each_ms) in results.items():
        more = estimate(own - base for own, base in zip(added_nm, results["all ideas"][0], strict=True))
        print(f"| {name} | {estimate(added_nm).mean:.2f} | {more:+.2f} | {losses} | {each_ms:.0f} |")
    print("| a day | NM added | delay, s a flight | extra climb, ft a flight | extra fuel, kg | losses | s |")
    for name, changes in ON_A_DAY.items():
        start = time.perf_counter()
        summary = rogena_sim.simulate(schedule, settings=changes).summary
        print(f"| {name} | {DAY_ROW.format_map(summary)} | {time.perf_counter() - start:.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
