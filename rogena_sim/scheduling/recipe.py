"""What `rogena-sim generate` is asked for. Faults are worded for its options."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral

from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Position
from rogena_sim.model.plane import NORTHERN_GERMANY

PATTERNS = ("random", "flows", "circle")

# Our own round figures for upper airspace in Europe, and for its traffic in each hour of the UTC day.
AIRLINE_MIX = (
    ("A320", 24), ("B738", 22), ("A321", 10), ("A319", 8), ("A20N", 8), ("E190", 7),
    ("A333", 4), ("B789", 4), ("B77W", 4), ("C56X", 4), ("DH8D", 3), ("AT76", 2),
)  # fmt: skip
DAY_PROFILE = (2, 1, 1, 2, 4, 7, 9, 10, 10, 10, 10, 9, 9, 9, 9, 10, 10, 9, 9, 8, 7, 5, 3, 2)

_LARGEST_SIZE_NM = 1200
_LAST_DAY_S = 4102444800.0  # 2100-01-01


@dataclass(frozen=True)
class Recipe:
    """`fleet` pairs types with weights. `profile` weighs equal parts of the UTC day. Without a `level_fl`,
    each flight gets a level that suits it, and `climbing` is the share that climbs or descends.
    """

    flights: int = 200
    hours: float = 2.0
    seed: int = 0
    pattern: str = "random"
    start_s: float = 1748851200.0  # 2025-06-02 08:00 UTC
    centre: Position = NORTHERN_GERMANY
    size_nm: float = 200.0
    planar: bool = False
    angle_deg: float = 90.0
    level_fl: float | None = None
    climbing: float = 0.3
    fleet: tuple[tuple[str, float], ...] = AIRLINE_MIX
    profile: tuple[float, ...] = (1,)

    def __post_init__(self) -> None:
        if faults := list(self._faults()):
            raise InputError(faults)

    def _faults(self) -> Iterator[Fault]:
        ranges = (
            ("--flights", self.flights, 1, limits.FLIGHTS),
            ("--hours", self.hours, 0.001, 24 * limits.TIME_SPAN_DAYS),
            ("--seed", self.seed, 0, 2**63 - 1),
            ("--size", self.size_nm, 10, _LARGEST_SIZE_NM),
            ("the longitude of --centre", self.centre.east, -180, 180),
            ("the latitude of --centre", self.centre.north, -89, 89),
            ("--angle", self.angle_deg, 0, 180),
            ("--level", self.level_fl or 0, 0, limits.HIGHEST_FL),
            ("--climbing", self.climbing, 0, 1),
        )
        for option, count in (("--flights", self.flights), ("--seed", self.seed)):
            if not isinstance(count, Integral):
                yield Fault(f"{option} is {count}", "Give a whole number")
        for option, value, least, most in ranges:
            if not least <= value <= most:
                yield Fault(f"{option} is {value}", f"Give a number from {least:,} to {most:,}")
        if not 0 <= self.start_s <= _LAST_DAY_S:
            yield Fault("--start is out of range", "Give a time from 1970 to 2099")
        if self.pattern not in PATTERNS:
            yield Fault(f"there is no pattern {self.pattern!r}", f"Choose one of {', '.join(PATTERNS)}")
        for option, weights in (("--fleet", [weight for _, weight in self.fleet]), ("--profile", self.profile)):
            if not 0 < sum(weights) < math.inf or min(weights) < 0:
                yield Fault(f"the weights of {option} cannot be used", "Give numbers of 0 or more, not all 0")
