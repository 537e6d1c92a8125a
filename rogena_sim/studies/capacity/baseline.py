"""An earlier study by sector, whose calibration a new one keeps and whose capacities it is compared with."""

from collections.abc import Collection, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.studies.folder import stored_summary
from rogena_sim.studies.intervals import Estimate, estimate

# Entries an hour by sector and seed. A seed is text, as JSON has it.
BySeed = Mapping[str, Mapping[str, float]]


class Baseline(NamedTuple):
    """What a study by sector found, and the `workload.factor` under which it did.

    `with_other_conflicts` has the same for other shares of a conflict's time. An older study has none.
    """

    workload_factor: float
    capacities_per_h: BySeed
    with_other_conflicts: Mapping[float, "Baseline"] = MappingProxyType({})

    def check_shares(self, sectors: Collection[str], seeds: Collection[int]) -> None:
        """Refuse a new study that nothing could be compared in."""
        shared = (self.capacities_per_h.get(name, {}) for name in sectors)
        if not any(str(seed) in by_seed for by_seed in shared for seed in seeds):
            problem = "the baseline has no capacity for any of these sectors and seeds"
            raise InputError(Fault(problem, "Use the baseline's --sectors and --seed"))

    def changes_per_h(self, now: BySeed) -> dict[str, dict[str, float]]:
        """The new capacities less these, for the sectors and seeds that both have.

        A seed shifts and clones the same flights in both studies, so its own luck drops out of a difference.
        """
        changes = {}
        for name, by_seed in now.items():
            before = self.capacities_per_h.get(name, {})
            if seeds := [seed for seed in by_seed if seed in before]:
                changes[name] = {seed: by_seed[seed] - before[seed] for seed in seeds}
        return changes

    def changes_pct(self, now: BySeed) -> dict[str, dict[str, float]]:
        """The same changes, in per cent of these capacities."""
        return {
            name: {
                seed: 100 * change / before
                for seed, change in own.items()
                if (before := self.capacities_per_h[name][seed])
            }
            for name, own in self.changes_per_h(now).items()
        }


def mean_change(changes: BySeed) -> Estimate:
    """The mean over the sectors, with its interval over the seeds. Sectors share flights, and seeds do not."""
    seeds = sorted({seed for by_seed in changes.values() for seed in by_seed})
    return estimate(float(np.mean([each[seed] for each in changes.values() if seed in each])) for seed in seeds)


def read_baseline(source: Path | Mapping[str, Any]) -> Baseline:
    """The baseline in a study's folder or summary."""
    summary = stored_summary(source) if isinstance(source, Path) else source
    if "capacities_by_seed" not in summary:
        cure = "Name the folder of a finished capacity --by-sector"
        raise InputError(Fault("this is no study by sector", cure, str(source) if isinstance(source, Path) else ""))
    others = {
        each["share"]: Baseline(each["workload_factor"], each["capacities_by_seed"])
        for each in summary.get("conflict_times", ())
    }
    return Baseline(summary["workload_factor"], summary["capacities_by_seed"], others)
