"""The nodes of one or several gridded files that the traffic needs, joined into one field."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from rogena_sim.flying.atmosphere import pressure_pa
from rogena_sim.formats.wind.datasets import refusing_damage
from rogena_sim.formats.wind.moments import at_moment, in_words, needed_moments, time_faults
from rogena_sim.formats.wind.reach import Extent, Reach, Room, eastwards
from rogena_sim.formats.wind.variables import Component, Variable
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, Floats, Ints
from rogena_sim.model.wind import WindField

_EDGE_DEG = 0.05  # A great circle along a grid's edge bows a little beyond it.
_log = logging.getLogger(__name__)
MOST_NODES = 60_000_000  # a gigabyte
# No wind has blown so hard, so a greater value is a mark for a missing one that the file does not declare.
_STRONGEST_KT = 400.0
_SAME_KT = 0.5  # Two packings of one wind differ by less.
_HIGHEST_GROUND_FT = 20_000.0
_VALUES_AT_ONCE = 16_000_000
_NO_ROOM = Room(0.0, 0.0, 0.0, 0.0)


class Axis(NamedTuple):
    """Ascending values, and the place of each along the file's own axis."""

    values: Floats
    places: Ints

    def around(self, low: float, high: float) -> "Axis":
        wanted = bracketing(self.values, low, high)
        return Axis(self.values[wanted], self.places[wanted])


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
    grid = _common_grid(variables, reach.box, name)
    times_s = _in_both_components(variables, "times_s", name)
    pressures_pa = _in_both_components(variables, "pressures_pa", name)[::-1]
    if faults := place_faults(grid.box, reach.box, name) + time_faults(times_s, reach, at_s, name):
        raise InputError(faults)

    def part(room: Room) -> WindField:
        moments = needed_moments(times_s, reach, room, at_s)
        low_ft, high_ft = reach.low_ft - room.vertical_ft, reach.high_ft + room.vertical_ft
        levels = bracketing(pressure_altitudes_ft(pressures_pa), low_ft, high_ft)
        near = grid.around(reach.box.widened(room.sideways_nm))
        return _with_ground_filled(_read(variables, times_s[moments], pressures_pa[levels], near, name), name)

    field = part(room)
    if _missing(field).any():
        field = part(_NO_ROOM)
        _check_whole(field, name)
        _log.warning("%s lacks values near the traffic, so detours and delays get the wind of the nearest node.", name)
    return field if at_s is None else at_moment(field, at_s)


def _common_grid(variables: Sequence[Variable], box: Extent, name: str) -> Grid:
    first = variables[0]
    for other in variables:
        if not (
            np.array_equal(other.latitudes, first.latitudes) and np.array_equal(other.longitudes, first.longitudes)
        ):
            problem = f"the {other.component} wind of {other.file} is on another grid than the {first.component} wind"
            raise InputError(Fault(f"{problem} of {first.file}", "Give wind on one grid", name))
    return grid_near(first.latitudes, first.longitudes, box)


def _in_both_components(variables: Sequence[Variable], axis: str, name: str) -> Floats:
    found: dict[Component, list[Floats]] = {"eastward": [], "northward": []}
    for variable in variables:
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


def _read(variables: Sequence[Variable], times_s: Floats, pressures_pa: Floats, grid: Grid, name: str) -> WindField:
    """The field on these nodes, with NaN where no variable has a value."""
    shape = (len(times_s), len(pressures_pa), len(grid.latitudes.values), len(grid.longitudes.values))
    if np.prod(shape) > MOST_NODES:
        problem = f"the traffic needs {np.prod(shape):,} nodes of this wind, and {MOST_NODES:,} is the limit"
        raise InputError(Fault(problem, "Fetch a coarser grid or fewer hours, or take one moment with wind.at", name))
    winds_kt = {"eastward": np.full(shape, np.nan), "northward": np.full(shape, np.nan)}
    for variable in variables:
        for moment, levels, values_kt in _layers(variable, times_s, pressures_pa, grid):
            known_kt = winds_kt[variable.component][moment, levels]
            if (np.abs(values_kt - known_kt) > _SAME_KT).any():
                raise InputError(_second_wind(variable, times_s[moment]))
            winds_kt[variable.component][moment, levels] = np.where(np.isnan(known_kt), values_kt, known_kt)
    axes = (times_s, pressure_altitudes_ft(pressures_pa), grid.latitudes.values, grid.longitudes.values)
    return WindField(*axes, winds_kt["eastward"], winds_kt["northward"])


def _second_wind(variable: Variable, time_s: float) -> Fault:
    along = f", along {variable.part}" if variable.part else ""
    cure = "Keep one forecast, or one member of an ensemble"
    return Fault(f"there are several different winds for {in_words(time_s)} UTC{along}", cure, variable.file)


def _layers(
    variable: Variable, times_s: Floats, pressures_pa: Floats, grid: Grid
) -> Iterator[tuple[int, Ints, Floats]]:
    """For each wanted moment that the variable has: its place, the places of the levels, and the values in knots."""
    _, levels, own_levels = np.intersect1d(pressures_pa, variable.pressures_pa, return_indices=True)
    own_moments = np.flatnonzero(np.isin(variable.times_s, times_s))
    if not len(levels):
        return
    # GRIB is decoded a whole layer at a time, however little of it is wanted.
    values_a_moment = len(levels) * len(variable.latitudes) * len(variable.longitudes)
    at_once = max(_VALUES_AT_ONCE // values_a_moment, 1)
    for start in range(0, len(own_moments), at_once):
        batch = own_moments[start : start + at_once]
        values_kt = _values_kt(variable, [batch, own_levels, grid.latitudes.places, grid.longitudes.places])
        for moment, layers_kt in zip(np.searchsorted(times_s, variable.times_s[batch]), values_kt, strict=True):
            yield int(moment), levels, layers_kt


def _values_kt(variable: Variable, places: Sequence[Ints]) -> Floats:
    """The values at these places along the four axes. Libraries read unbroken blocks fastest."""
    wanted = [np.unique(along) for along in places]
    values = np.empty([len(along) for along in wanted])
    present = [name for name in variable.dimensions if name is not None]
    for block in product(*map(_runs, wanted)):
        target = values[tuple(within for within, _ in block)]
        slices = {name: own for name, (_, own) in zip(variable.dimensions, block, strict=True) if name is not None}
        with refusing_damage(variable.file):
            target[:] = variable.values.variable.isel(slices).load().transpose(*present).values.reshape(target.shape)
    values_kt = values[np.ix_(*map(np.searchsorted, wanted, places))] * variable.kt_per_unit
    return np.where(np.abs(values_kt) <= _STRONGEST_KT, values_kt, np.nan)


def _runs(places: Ints) -> list[tuple[slice, slice]]:
    """Each run of consecutive places, as a slice of `places` and as a slice of the axis."""
    starts = np.flatnonzero(np.diff(places, prepend=-2) > 1).tolist()
    ends = [*starts[1:], len(places)]
    return [
        (slice(start, end), slice(int(places[start]), int(places[end - 1]) + 1))
        for start, end in zip(starts, ends, strict=True)
    ]


def _missing(field: WindField) -> np.ndarray:
    return np.asarray(np.isnan(field.east_kt) | np.isnan(field.north_kt))


def _with_ground_filled(field: WindField, name: str) -> WindField:
    """Some sources leave out the levels that lie under the ground. They get the wind of the lowest level above it."""
    buried = np.logical_and.accumulate(_missing(field), axis=1)
    buried[:, field.altitudes_ft > _HIGHEST_GROUND_FT] = False
    buried[:, -1] = False
    if not buried.any():
        return field
    east_kt, north_kt = field.east_kt.copy(), field.north_kt.copy()
    for level in reversed(range(len(field.altitudes_ft) - 1)):
        for values_kt in (east_kt, north_kt):
            np.copyto(values_kt[:, level], values_kt[:, level + 1], where=buried[:, level])
    _log.warning("%s has no wind at %d low nodes, as under the ground. They get that above.", name, buried.sum())
    return replace(field, east_kt=east_kt, north_kt=north_kt)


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
