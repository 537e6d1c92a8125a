"""Where and when generated flights enter and leave. Positions are in NM from the region's centre."""

import math
import random
from typing import NamedTuple

import numpy as np

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Position
from rogena_sim.model.units import S_PER_DAY, S_PER_HOUR
from rogena_sim.scheduling.recipe import Recipe

_SHORTEST_SHARE = 0.5  # of the region's side: flights that only clip a corner meet nobody
_FLOW_WIDTH_SHARE = 0.1
_MOST_PROFILE_PARTS = 1440


class Link(NamedTuple):
    """`moment` runs from 0 to 1 through the traffic, in order of entry."""

    entry: Position
    exit: Position
    moment: float

    @property
    def length_nm(self) -> float:
        return math.dist(self.entry, self.exit)


def _turned(along_nm: float, right_nm: float, track_deg: float) -> Position:
    sin = math.sin(math.radians(track_deg))
    cos = math.cos(math.radians(track_deg))
    return Position(along_nm * sin + right_nm * cos, along_nm * cos - right_nm * sin)


def _random(recipe: Recipe, index: int, chance: random.Random) -> Link:
    """From one side of the square to another."""
    half_nm = recipe.size_nm / 2
    while True:
        entry, leave = (_turned(half_nm, chance.uniform(-half_nm, half_nm), 90 * s) for s in chance.sample(range(4), 2))
        if math.dist(entry, leave) >= _SHORTEST_SHARE * recipe.size_nm:
            return Link(entry, leave, chance.random())


def _flows(recipe: Recipe, index: int, chance: random.Random) -> Link:
    """Eastwards or, in turn, at an angle to that. Each flight has a slot, so that a flow arrives in trail."""
    half_nm = recipe.size_nm / 2
    track_deg = 90 - recipe.angle_deg * (index % 2)
    right_nm = chance.uniform(-half_nm, half_nm) * _FLOW_WIDTH_SHARE
    along_nm = math.sqrt(half_nm**2 - right_nm**2)
    moment = (index // 2 + chance.random() / 2) / math.ceil(recipe.flights / 2)
    return Link(_turned(-along_nm, right_nm, track_deg), _turned(along_nm, right_nm, track_deg), moment)


def _circle(recipe: Recipe, index: int, chance: random.Random) -> Link:
    """From evenly spaced points of a circle to the opposite ones."""
    half_nm = recipe.size_nm / 2
    track_deg = 360 * index / recipe.flights
    return Link(_turned(-half_nm, 0, track_deg), _turned(half_nm, 0, track_deg), 0.0)


LINKS = {"random": _random, "flows": _flows, "circle": _circle}


def entry_times_s(recipe: Recipe, moments: list[float]) -> list[float]:
    """The times, in whole seconds, by which these shares of the traffic have entered under the daily profile."""
    if len(recipe.profile) > _MOST_PROFILE_PARTS:
        raise InputError(Fault(f"--profile has over {_MOST_PROFILE_PARTS:,} weights", "Give at most one a minute"))
    part_s = S_PER_DAY / len(recipe.profile)
    end_s = recipe.start_s + recipe.hours * S_PER_HOUR
    parts = np.arange(math.floor(recipe.start_s / part_s), math.ceil(end_s / part_s) + 1)
    edges_s = np.clip(parts * part_s, recipe.start_s, end_s)
    weights = np.array(recipe.profile)[parts[:-1] % len(recipe.profile)] / max(recipe.profile)
    entered = np.r_[0, np.cumsum(weights * np.diff(edges_s))]
    if not entered[-1]:
        raise InputError(Fault("--profile is 0 throughout these hours", "Change it, --start or --hours"))
    times_s: list[float] = np.floor(np.interp(np.array(moments) * entered[-1], entered, edges_s)).tolist()
    return times_s
