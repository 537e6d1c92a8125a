"""What must hold for an airspace to count as coping with its traffic."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import Settings
from rogena_sim.studies.job import Outcome

LimitKind = Literal["geometric", "uncertainty", "controllers"]


class Check(NamedTuple):
    """One part of the criterion, for one run."""

    name: str
    title: str
    value: float
    limit: float
    passed: bool


@dataclass(frozen=True)
class Criterion:
    """`on_time_pct` of the flights must be delayed by less than `delay_s`. A limit of None is not checked.

    `max_losses` counts losses of separation and area intrusions in 1,000 flights.
    """

    max_unresolved: int | None = 0
    delay_s: float = 60.0
    on_time_pct: float = 95.0
    max_extra_pct: float = 1.0
    max_workload_pct: float | None = None
    max_losses: float | None = None

    def __post_init__(self) -> None:
        ranges = (
            ("--delay", self.delay_s, math.inf),
            ("--on-time", self.on_time_pct, 100),
            ("--max-extra", self.max_extra_pct, math.inf),
            ("--max-workload", 1 if self.max_workload_pct is None else self.max_workload_pct, math.inf),
        )
        faults = [
            Fault(f"{option} is {value:g}", "Give a number above 0" + (f", up to {most}" if most < math.inf else ""))
            for option, value, most in ranges
            if not (0 < value <= most and math.isfinite(value))
        ]
        if self.max_losses is not None and not 0 <= self.max_losses < math.inf:
            faults.append(Fault(f"--max-losses is {self.max_losses:g}", "Give 0 or more, in 1,000 flights"))
        if self.max_unresolved is not None and self.max_unresolved < 0:
            faults.append(Fault(f"--max-unresolved is {self.max_unresolved}", "Give 0 or more"))
        if faults:
            raise InputError(faults)

    def checks(self, outcome: Outcome) -> list[Check]:
        figures = outcome.figures
        late = sum(count for delay_s, count in outcome.delays_s if delay_s >= self.delay_s)
        late_pct = 100 * late / figures["flights"]
        most_late = 100 - self.on_time_pct
        extra_pct = 100 * (figures["nominal_ratio"] - 1)
        checks = [
            *self._separation_checks(figures),
            Check("delay", f"Delayed {self.delay_s:g} s or more, %", late_pct, most_late, late_pct <= most_late + 1e-9),
            Check("distance", "Extra distance, %", extra_pct, self.max_extra_pct, extra_pct < self.max_extra_pct),
        ]
        if (most := self.max_workload_pct) is not None:
            peak = figures["peak_workload_pct"]
            checks.append(Check("workload", "Peak workload, %", peak, most, peak <= most))
        return checks

    def _separation_checks(self, figures: Mapping[str, Any]) -> Iterator[Check]:
        if (most := self.max_unresolved) is not None:
            yield Check("unresolved", "Unresolved flights", figures["unresolved"], most, figures["unresolved"] <= most)
        if self.max_losses is not None:
            losses = figures["losses"] + figures["intrusions"]
            thousands = figures["flights"] / 1000
            # Rounded up, since otherwise a single loss would fail a small schedule at any traffic.
            allowed = math.ceil(self.max_losses * thousands - 1e-9)
            yield Check("losses", "Losses in 1,000 flights", losses / thousands, self.max_losses, losses <= allowed)

    def described(self) -> dict[str, Any]:
        """As a study's folder stores it. Those of the first release have no `max_losses`."""
        return {name: value for name, value in vars(self).items() if name != "max_losses" or value is not None}

    def __str__(self) -> str:
        unresolved = (
            f"at most {self.max_unresolved} flights unresolved" if self.max_unresolved else "nothing unresolved"
        )
        parts = [
            *([] if self.max_unresolved is None else [unresolved]),
            *([] if self.max_losses is None else [f"losses at most {self.max_losses:g} in 1,000 flights"]),
            f"{self.on_time_pct:g} % of flights delayed under {self.delay_s:g} s",
            f"extra distance under {self.max_extra_pct:g} %",
            *([] if self.max_workload_pct is None else [f"workload at most {self.max_workload_pct:g} %"]),
        ]
        return ", ".join(parts)


def kind_of_search(settings: Settings, failed_checks: Collection[str]) -> LimitKind:
    """The kind of limit that a search has met, from the parts of its criterion that failed."""
    if "workload" in failed_checks or (settings.flow.regulate and "delay" in failed_checks):
        return "controllers"
    return "uncertainty" if settings.uncertainty.in_use else "geometric"
