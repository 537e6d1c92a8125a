"""The nodes of one or several gridded files that the traffic needs, joined into one field."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.atmosphere import pressure_pa
from rogena_sim.formats.wind.moments import at_moment, in_words, needed_moments, time_faults
from rogena_sim.formats.wind.reach import Extent, Reach, Room, eastwards
from rogena_sim.formats.wind.variables import Component, Variable
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, Floats, Ints
from rogena_sim.model.wind import WindField

_EDGE_DEG = 0.05  # A great circle along a grid's edge bows a little beyond it.
_log = logging.getLogger(__name__)
# No wind has blown so hard, so a greater value is a mark for a missing one that the file does not declare.
_STRONGEST_KT = 400.0
_POSSIBLE_K = (150.0, 350.0)
_SAME = 0.5  # Two packings of one wind or temperature differ by less, in knots or kelvin.
_SAME_DEG = 1e-3
_VALUES_AT_ONCE = 4_000_000
_HIGHEST_GROUND_FT = 20_000.0


class Axis(NamedTuple):
    """Ascending values, and the place of each along the file's own axis."""

    values: Floats
    places: Ints

    def around(self, low: float, high: float) -> "Axis":
        wanted = bracketing(self.values, low, high)
        return Axis(self.values[wanted], self.places[wanted])

    def interpolated(self, values: Floats, along: int, nodes: Floats) -> Floats:
        """Values that run by this axis along one dimension, at other nodes. They are NaN beyond its ends."""
        if np.array_equal(nodes, self.values):
            return values
        place = np.interp(nodes, self.values, np.arange(len(self.values)))
        beyond = (nodes < self.values[0] - _SAME_DEG) | (nodes > self.values[-1] + _SAME_DEG)
        share = np.where(beyond, np.nan, place % 1).reshape(-1, *[1] * (values.ndim - along - 1))
        before, after = (values.take(side(place).astype(int), along) for side in (np.floor, np.ceil))
        return np.asarray(before + share * (after - before))


class Grid(NamedTuple):
    """One that goes round the Earth has its longitudes three times over, so that any box can be cut from it."""

    latitudes: Axis
    longitudes: Axis

    @property
    def box(self) -> Extent:
        west, east = self.longitudes.values[[0, -1]].tolist()
        south, north = self.latitudes.values[[0, -1]].tolist()
        return Extent(west, south, east, north)

    def around(self, box: Extent) -> "Grid":
        return Grid(self.latitudes.around(box.south, box.north), self.longitudes.around(box.west, box.east))


class _Nodes(NamedTuple):
    """The axes of the field that is read. The pressures fall, so that the altitudes ascend."""

    times_s: Floats
    pressures_pa: Floats
    latitudes: Floats
    longitudes: Floats


def bracketing(values: Floats, low: float, high: float) -> slice:
    """Of ascending values, from the last at or below `low` to the first at or above `high`, as far as there are any."""
    first = max(int(np.searchsorted(values, low, "right")) - 1, 0)
    last = min(int(np.searchsorted(values, high, "left")), len(values) - 1)
    return slice(first, last + 1)


def grid_near(latitudes: Floats, longitudes: Floats, box: Extent) -> Grid:
    """A file's grid, with its longitudes counted as those of the box are."""
    meridians, places = np.unique(np.round((longitudes + 180) % 360 - 180, 4), return_index=True)
    values = eastwards(meridians)
    places = np.roll(places, -int(np.abs(meridians - values[0]).argmin()))
    values += 360 * round((box.west + box.east - values[0] - values[-1]) / 720)
    if len(values) > 2 and values[0] + 360 - values[-1] < 1.5 * np.median(np.diff(values)):
        values = np.concatenate([values - 360, values, values + 360])
        places = np.tile(places, 3)
    return Grid(Axis(*np.unique(latitudes, return_index=True)), Axis(values, places))


def place_faults(has: Extent, needs: Extent, file: str) -> list[Fault]:
    """Why a grid does not cover the traffic."""
    beyond_deg = max(has.west - needs.west, needs.east - has.east, has.south - needs.south, needs.north - has.north)
    if beyond_deg <= _EDGE_DEG:
        return []
    wanted = needs.widened(60)
    whole = Extent(math.floor(wanted.west), math.floor(wanted.south), math.ceil(wanted.east), math.ceil(wanted.north))
    cure = f"Give wind for {whole}, or import only the traffic inside it with --box"
    return [Fault(f"the wind covers {has}, but the traffic flies in {needs}", cure, file)]


def pressure_altitudes_ft(pressures_pa: Floats) -> Floats:
    """The standard atmosphere turned round. The logarithm of its pressure is all but linear between these nodes."""
    altitudes_ft = np.arange(-5000.0, 300_000.0, 50.0)
    return np.asarray(np.interp(-np.log(pressures_pa), -np.log(pressure_pa(altitudes_ft)), altitudes_ft).round(1))


def field_of(variables: Sequence[Variable], reach: Reach, room: Room, at_s: float | None, name: str) -> WindField:
    """Raises `InputError` unless they cover the traffic. Only the nodes within `room` of it are read."""
    grids = _grids(variables, reach.box)
    times_s = _in_both_components(variables, "times_s", name)
    pressures_pa = _in_both_components(variables, "pressures_pa", name)[::-1]
    wind_grids = list({id(grid): grid for each, grid in grids.items() if each.component != "temperature"}.values())
    whole = _joined(wind_grids)
    if faults := place_faults(whole.box, reach.box, name) + time_faults(times_s, reach, at_s, name):
        raise InputError(faults)
    _check_no_gap(whole.around(reach.box), wind_grids, name)

    def nodes_within(room: Room) -> _Nodes:
        moments = needed_moments(times_s, reach, room, at_s)
        low_ft, high_ft = reach.low_ft - room.vertical_ft, reach.high_ft + room.vertical_ft
        levels = bracketing(pressure_altitudes_ft(pressures_pa), low_ft, high_ft)
        near = whole.around(reach.box.widened(room.sideways_nm))
        return _Nodes(times_s[moments], pressures_pa[levels], near.latitudes.values, near.longitudes.values)

    # Where values are missing near the traffic, the room in place goes first, and then that in time too.
    for tried in (room, room._replace(sideways_nm=0.0, vertical_ft=0.0), Room(0.0, 0.0, 0.0, 0.0)):
        nodes = nodes_within(tried)
        east_kt = _read(grids, "eastward", nodes, name)
        north_kt = _read(grids, "northward", nodes, name)
        altitudes_ft = pressure_altitudes_ft(nodes.pressures_pa)
        buried = _fill_ground([east_kt, north_kt], altitudes_ft)
        field = WindField(nodes.times_s, altitudes_ft, nodes.latitudes, nodes.longitudes, east_kt, north_kt)
        if not _missing(field).any():
            break
    _check_whole(field, name)
    if buried:
        _log.warning("%s has no wind at %d low nodes, as under the ground. They get that above.", name, buried)
    if tried != room:
        _log.warning("%s lacks values near the traffic, so detours get the wind of the nearest node.", name)
    field = replace(field, temperature_k=_temperature_k(grids, nodes, name))
    return field if at_s is None else at_moment(field, at_s)


def _grids(variables: Sequence[Variable], box: Extent) -> dict[Variable, Grid]:
    """The grid of each variable. Those with the same axes share one."""
    known: dict[tuple[bytes, bytes], Grid] = {}
    grids = {}
    for variable in variables:
        axes = (variable.latitudes.tobytes(), variable.longitudes.tobytes())
        if axes not in known:
            known[axes] = grid_near(variable.latitudes, variable.longitudes, box)
        grids[variable] = known[axes]
    return grids


def _joined(grids: Sequence[Grid]) -> Grid:
    """A grid with the nodes of all. Wind that is linear between the nodes of any of them is the same on it."""

    def joined(axes: Iterable[Axis]) -> Axis:
        values = np.unique(np.concatenate([axis.values for axis in axes]))
        values = values[np.diff(values, prepend=-np.inf) > _SAME_DEG]
        return Axis(values, np.arange(len(values)))

    return Grid(joined(grid.latitudes for grid in grids), joined(grid.longitudes for grid in grids))


def _check_no_gap(needed: Grid, grids: Sequence[Grid], name: str) -> None:
    """Tiles may be joined only where they are a step apart."""
    for side, axis in enumerate(needed):
        longest_deg = max(np.diff(grid[side].values).max(initial=0) for grid in grids)
        if np.diff(axis.values).max(initial=0) > longest_deg + _SAME_DEG:
            problem = "the wind is on several grids, and the traffic flies between them"
            raise InputError(Fault(problem, "Give wind for the whole region", name))


def _in_both_components(variables: Sequence[Variable], axis: str, name: str) -> Floats:
    found: dict[Component, list[Floats]] = {"eastward": [], "northward": []}
    for variable in variables:
        if variable.component in found:
            found[variable.component].append(getattr(variable, axis))
    for component, values in found.items():
        if not values:
            cure = "Put the files of both components in one folder, and name that"
            raise InputError(Fault(f"the {component} wind is missing", cure, name))
    common: Floats = np.intersect1d(np.concatenate(found["eastward"]), np.concatenate(found["northward"]))
    if not len(common):
        problem = "the eastward and the northward wind have no time and level in common"
        raise InputError(Fault(problem, "Fetch both for the same times and levels", name))
    return common


def _read(grids: Mapping[Variable, Grid], component: Component, nodes: _Nodes, name: str) -> Floats:
    """One component on these nodes, with NaN where no variable has a value."""
    shape = [len(axis) for axis in nodes]
    if math.prod(shape) > limits.WIND_NODES:
        problem = f"the traffic needs {math.prod(shape):,} nodes of this wind, and {limits.WIND_NODES:,} is the limit"
        raise InputError(Fault(problem, "Fetch a coarser grid or fewer hours, or take one moment with wind.at", name))
    lowest, highest = _POSSIBLE_K if component == "temperature" else (-_STRONGEST_KT, _STRONGEST_KT)
    joined = np.full(shape, np.nan)
    for variable, grid in grids.items():
        if variable.component != component:
            continue
        for moment, levels, values in _layers(variable, grid, nodes, lowest, highest):
            known = joined[moment, levels]
            if (np.abs(values - known) > _SAME).any():
                raise InputError(_second_value(variable, nodes.times_s[moment]))
            joined[moment, levels] = np.where(np.isnan(known), values, known)
    return joined


def _layers(
    variable: Variable, grid: Grid, nodes: _Nodes, lowest: float, highest: float
) -> Iterator[tuple[int, Ints, Floats]]:
    """For each wanted moment that the variable has: its place, the places of the levels, and the values."""
    own_moments = np.flatnonzero(np.isin(variable.times_s, nodes.times_s))
    _, levels, own_levels = np.intersect1d(nodes.pressures_pa, variable.pressures_pa, return_indices=True)
    if not len(levels):
        return
    latitudes = grid.latitudes.around(*nodes.latitudes[[0, -1]])
    longitudes = grid.longitudes.around(*nodes.longitudes[[0, -1]])
    at_once = max(_VALUES_AT_ONCE // (len(levels) * len(latitudes.values) * len(longitudes.values)), 1)
    for start in range(0, len(own_moments), at_once):
        batch = own_moments[start : start + at_once]
        values = variable.read([batch, own_levels, latitudes.places, longitudes.places])
        values = np.where((values >= lowest) & (values <= highest), values, np.nan)
        values = longitudes.interpolated(latitudes.interpolated(values, 2, nodes.latitudes), 3, nodes.longitudes)
        for moment, layers in zip(np.searchsorted(nodes.times_s, variable.times_s[batch]), values, strict=True):
            yield int(moment), levels, layers


def _temperature_k(grids: Mapping[Variable, Grid], nodes: _Nodes, name: str) -> Floats | None:
    """None unless the files have it wherever they have the wind."""
    if not any(variable.component == "temperature" for variable in grids):
        return None
    temperature_k = _read(grids, "temperature", nodes, name)
    _fill_ground([temperature_k], pressure_altitudes_ft(nodes.pressures_pa))
    if missing := int(np.isnan(temperature_k).sum()):
        message = "%s lacks the temperature at %s of the wind's %s nodes, so the standard atmosphere is flown."
        _log.warning(message, name, f"{missing:,}", f"{temperature_k.size:,}")
        return None
    return temperature_k


def _second_value(variable: Variable, time_s: float) -> Fault:
    what = "temperatures" if variable.component == "temperature" else "winds"
    along = f", along {variable.part}" if variable.part else ""
    cure = "Keep one forecast, or one member of an ensemble"
    return Fault(f"there are several different {what} for {in_words(time_s)} UTC{along}", cure, variable.file)


def _missing(field: WindField) -> np.ndarray:
    return np.asarray(np.isnan(field.east_kt) | np.isnan(field.north_kt))


def _fill_ground(quantities: Sequence[Floats], altitudes_ft: Floats) -> int:
    """Give the nodes under the ground, which some sources leave out, the values above them. Returns their number."""
    buried = np.logical_and.accumulate(np.logical_or.reduce([np.isnan(values) for values in quantities]), axis=1)
    buried[:, altitudes_ft > _HIGHEST_GROUND_FT] = False
    buried[:, -1] = False
    for level in reversed(range(len(altitudes_ft) - 1)):
        for values in quantities:
            np.copyto(values[:, level], values[:, level + 1], where=buried[:, level])
    return int(buried.sum())


def _check_whole(field: WindField, name: str) -> None:
    missing = _missing(field)
    if missing.any():
        moment, level, row, column = np.unravel_index(missing.argmax(), missing.shape)
        longitude = (field.longitudes[column] + 180) % 360 - 180
        problem = (
            f"the wind is missing at {missing.sum():,} of the {missing.size:,} nodes that the traffic needs, first at "
            f"{in_words(field.times_s[moment])} UTC, FL{field.altitudes_ft[level] / FT_PER_FL:.0f}, "
            f"latitude {field.latitudes[row]:g}, longitude {longitude:g}"
        )
        raise InputError(Fault(problem, "Fetch it again with every level at every time, or fill the holes", name))
