"""Tune modGA and its rivals alike: one setting at a time, on forty-flight scenarios that `paper` does not use.

Usage: python -m tests.benchmarks.tune_searches [PLANNER]... [--scenarios 8]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from rogena_sim.model.settings import Settings
from rogena_sim.studies.paper.scenarios import forty_flights
from rogena_sim.studies.paper.trials import run_trial

FIRST_SEED = 1000
LOSS_NM = 20
VALUES = {
    "modga": {"genetic.neighbour_mutation": [0.5, 0.7, 0.9], "genetic.count_mutation": [0.15, 0.3, 0.5]},
    "stdga": {
        "rivals.standard_mutation": [0.05, 0.1, 0.2, 0.4, 0.7],
        "rivals.standard_count_mutation": [0.05, 0.1, 0.2, 0.4],
        "rivals.standard_crossover": [0.2, 0.6, 0.9],
    },
    "hillclimb": {"rivals.step_count_mutation": [0.1, 0.3, 0.5, 0.7]},
    "annealing": {"rivals.temperature_nm": [0.1, 0.3, 1, 3], "rivals.cooling": [0.7, 0.9, 0.97, 0.99]},
}


def score(planner, changes, seed):
    trial = run_trial(forty_flights(seed), planner, seed, changes)
    return trial.extra_nm + LOSS_NM * trial.losses


def tune(planner, seeds, pool):
    best, scores = {}, {}
    for key in VALUES[planner]:
        group, name = key.split(".")
        best[key] = getattr(getattr(Settings(), group), name)
    for key, values in VALUES[planner].items():
        for value in values:
            changes = best | {key: value}
            if str(changes) not in scores:
                scores[str(changes)] = sum(pool.map(partial(score, planner, changes), seeds)) / len(seeds)
            print(f"{planner} {key} = {value}: {scores[str(changes)]:.2f} NM", flush=True)
        best[key] = min(values, key=lambda value: scores[str(best | {key: value})])
    print(f"{planner}: best with {best}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("planners", nargs="*", default=list(VALUES))
    parser.add_argument("--scenarios", type=int, default=8)
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for planner in arguments.planners:
            tune(planner, range(FIRST_SEED, FIRST_SEED + arguments.scenarios), pool)


if __name__ == "__main__":
    main()
