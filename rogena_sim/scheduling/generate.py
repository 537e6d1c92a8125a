"""Schedules made from a recipe."""

import logging
import math
import random
from dataclasses import replace

import numpy as np

from rogena_sim.flying.sources.designators import KNOWN
from rogena_sim.model.flight import Flight, Position, Schedule
from rogena_sim.model.plane import Plane
from rogena_sim.model.seeds import stream_seed
from rogena_sim.model.settings import SeparationSettings
from rogena_sim.model.units import S_PER_HOUR
from rogena_sim.scheduling.levels import cruise_kt, cruise_levels, entry_and_exit_fl
from rogena_sim.scheduling.patterns import LINKS, Link, entry_times_s
from rogena_sim.scheduling.recipe import Recipe

_log = logging.getLogger(__name__)


def generate(recipe: Recipe) -> Schedule:
    """The same recipe always gives the same schedule. Flights are numbered in order of entry."""
    routes = random.Random(stream_seed(recipe.seed, "routes"))
    types = random.Random(stream_seed(recipe.seed, "types"))
    levels = random.Random(stream_seed(recipe.seed, "levels"))
    links = [LINKS[recipe.pattern](recipe, index, routes) for index in range(recipe.flights)]
    links.sort(key=lambda link: link.moment)
    names, weights = zip(*recipe.fleet, strict=True)
    if unknown := [name for name in names if name not in KNOWN]:
        _log.warning("These types are not known, and get the levels of a medium jet: %s.", ", ".join(unknown))
    times_s = entry_times_s(recipe, [link.moment for link in links])
    rows = zip(links, _ends(recipe, links), times_s, types.choices(names, weights, k=len(links)), strict=True)
    flights = []
    for number, (link, (entry, exit_point), time_s, aircraft_type) in enumerate(rows, 1):
        flight_id = f"F{number:0{max(len(str(len(links))), 3)}}"
        entry_fl, exit_fl = _levels(recipe, link, aircraft_type, levels)
        flights.append(Flight(flight_id, time_s, entry, exit_point, entry_fl, exit_fl, aircraft_type))
    return Schedule(tuple(_meeting(flights, recipe) if recipe.pattern == "circle" else flights), recipe.planar)


def fleet_for_level(fleet: tuple[tuple[str, float], ...], fl: float) -> tuple[tuple[str, float], ...]:
    """The types of a fleet that cruise this high; if none does, those that cruise highest."""
    reached_fl = min(fl, max(cruise_levels(name)[-1] for name, _ in fleet))
    return tuple((name, weight) for name, weight in fleet if cruise_levels(name)[-1] >= reached_fl)


def _ends(recipe: Recipe, links: list[Link]) -> list[tuple[Position, Position]]:
    """Entries and exits in the schedule's coordinates. The paper's plane has its origin at the south-west corner."""
    points = np.array([(link.entry, link.exit) for link in links])
    if recipe.planar:
        points = (points + recipe.size_nm / 2).round(3)
    else:
        points = np.stack(Plane(*recipe.centre).on_earth(points[..., 0], points[..., 1]), axis=-1).round(5)
    return [(Position(*entry), Position(*leave)) for entry, leave in (points + 0.0).tolist()]  # + 0.0 removes -0.0


def _levels(recipe: Recipe, link: Link, aircraft_type: str, chance: random.Random) -> tuple[float, float]:
    if recipe.level_fl is not None:
        return recipe.level_fl, recipe.level_fl
    eastbound = link.exit.east >= link.entry.east - 1e-9  # due north counts as eastbound
    return entry_and_exit_fl(aircraft_type, eastbound, link.length_nm, recipe.climbing, chance)


def _meeting(flights: list[Flight], recipe: Recipe) -> list[Flight]:
    """The flights at one level, the faster ones entering later, so that all reach the centre together."""
    gap_nm = recipe.size_nm * math.sin(math.pi / len(flights))
    if len(flights) > 1 and gap_nm < SeparationSettings().horizontal_nm:
        _log.warning("Neighbours enter only %.1f NM apart. A larger --size gives them room.", gap_nm)
    fl = recipe.level_fl
    if fl is None:
        fl = min(levels[len(levels) // 2] for levels in (cruise_levels(flight.aircraft_type) for flight in flights))
    speeds_kt = [cruise_kt(flight.aircraft_type, fl) for flight in flights]
    inbound_s = [round(recipe.size_nm / 2 / speed_kt * S_PER_HOUR) for speed_kt in speeds_kt]
    meeting_s = recipe.start_s + max(inbound_s)
    return [
        replace(flight, entry_time_s=meeting_s - own_s, entry_fl=fl, exit_fl=fl, speed_kt=speed_kt)
        for flight, speed_kt, own_s in zip(flights, speeds_kt, inbound_s, strict=True)
    ]
