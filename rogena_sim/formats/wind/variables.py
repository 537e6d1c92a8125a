"""The wind's components in a dataset, and their axes, under the names and units in use."""

import re
from calendar import timegm
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NoReturn

import numpy as np

from rogena_sim.formats.tables.time_columns import EARLIEST_S, LATEST_S
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import M_PER_NM, MPS_PER_KT, Floats

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

Component = Literal["eastward", "northward"]

_COMPONENTS: dict[Component, str] = {
    "eastward": r"u|uwnd|ua|ugrd(prs)?|u_?wind|eastward_wind|u.component.of.wind(_isobaric)?",
    "northward": r"v|vwnd|va|vgrd(prs)?|v_?wind|northward_wind|v.component.of.wind(_isobaric)?",
}
_AXES = {
    "time": r"valid_time|time\d?",
    "pressure": r"(pressure_)?level|p?lev(el)?|(air_)?pressure|isobaric(inhpa|\d)?",
    "latitude": r"lat(itude)?",
    "longitude": r"lon(gitude)?",
}
_KT_PER_UNIT = {
    r"(m|met(er|re)s?)(/|per)(s|sec|second)|m\.?s(\*\*|\^)?-1": 1 / MPS_PER_KT,
    r"kts?|kn|knots?": 1.0,
    r"km/h(r|our)?|kmh(r|our)?(\*\*|\^)?-1": 1000 / M_PER_NM,
}
_PA_PER_UNIT = {r"hpa|hectopascals?|mb|mbars?|millibars?": 100.0, r"pa|pascals?": 1.0, r"kpa": 1000.0}
_MOST_MODEL_LEVELS = 137  # ERA5's
_MOST_HPA = 1100
_REGRID = "Put it on a grid of latitudes and longitudes, as with cdo remapbil or wgrib2 -new_grid_winds earth"


@dataclass(frozen=True, eq=False)
class Variable:
    """One component of the wind in one file. `values` are unread, and run by time, level, latitude and longitude.

    The axes are in the file's order. `part` names the further dimension that it was taken from, if any.
    """

    file: str
    component: Component
    values: "DataArray"
    dimensions: tuple[Hashable | None, ...]  # None where the file has one value and no dimension
    kt_per_unit: float
    times_s: Floats
    pressures_pa: Floats
    latitudes: Floats
    longitudes: Floats
    part: str


def wind_variables(dataset: "Dataset", file: str) -> Iterator[Variable]:
    """Those on pressure levels. Raises `InputError` for wind that cannot be used."""
    for component, pattern in _COMPONENTS.items():
        named = [each for each in dataset.data_vars.values() if _is_named(each, pattern)]
        aloft = [each for each in named if _coordinate(each, "pressure") is not None]
        if named and not aloft:
            axes = ", ".join(map(str, named[0].dims))
            _refuse(f"{named[0].name} runs by {axes}, and has no pressure levels", "Fetch it on pressure levels", file)
        for values in aloft:
            yield from _variables(component, values, file)


def _is_named(values: "DataArray", pattern: str) -> bool:
    names = (values.name, values.attrs.get("standard_name"))
    return any(re.fullmatch(pattern, str(name), re.I) for name in names)


def _coordinate(values: "DataArray", axis: str) -> "DataArray | None":
    """In a forecast `time` is when it was made, so `valid_time` goes first. Then the file's own dimensions do."""
    found = [each for each in values.coords.values() if _is_named(each, _AXES[axis])]
    return min(found, key=lambda each: (each.name != "valid_time", each.name not in values.dims), default=None)


def _variables(component: Component, values: "DataArray", file: str, part: str = "") -> Iterator[Variable]:
    """A fifth dimension, such as ERA5's `expver` or a forecast's runs, gives a variable for each of its places."""
    time, pressure, latitude, longitude = axes = [_required(values, axis, file) for axis in _AXES]
    if latitude.ndim > 1 or longitude.ndim > 1 or (latitude.ndim and latitude.dims == longitude.dims):
        grid = values.attrs.get("GRIB_gridType", "projected or irregular")
        _refuse(f"the wind is on a {grid} grid", _REGRID, file)
    if pressure.ndim > 1:
        _refuse("the wind is on levels that follow the terrain", "Fetch it on pressure levels", file)
    dimensions = tuple(axis.dims[-1] if axis.ndim else None for axis in axes)
    further = next((name for name in values.dims if name not in dimensions), None)
    if further is not None:
        for place in range(values.sizes[further]):
            yield from _variables(component, values.isel({further: place}), file, str(further))
        return
    latitudes, longitudes = _numbers(latitude, 90, file), _numbers(longitude, 720, file)
    kt_per_unit = _kt_per_unit(values, file)
    times_s, pressures_pa = _times_s(time, file), _pressures_pa(pressure, file)
    yield Variable(file, component, values, dimensions, kt_per_unit, times_s, pressures_pa, latitudes, longitudes, part)


def _required(values: "DataArray", axis: str, file: str) -> "DataArray":
    coordinate = _coordinate(values, axis)
    if coordinate is None:
        problem = f"{values.name} runs by {', '.join(map(str, values.dims))}, and has no {axis}"
        _refuse(problem, "Give it a coordinate named time, of dates and times" if axis == "time" else _REGRID, file)
    return coordinate


def _numbers(axis: "DataArray", greatest: float, file: str) -> Floats:
    numbers = np.atleast_1d(axis.to_numpy())
    if numbers.dtype.kind not in "iuf" or not numbers.size or not (np.abs(numbers) <= greatest).all():
        _refuse(f"the axis {axis.name} is empty, or has values that cannot be", "Fetch the file again", file)
    # Single precision gives 47.1 as 47.099998.
    return np.round(numbers.astype(float), 4)


def _factor(values: "DataArray", factors: dict[str, float]) -> float | None:
    unit = re.sub(r"\s", "", str(values.attrs.get("units", ""))).lower()
    return next((factor for pattern, factor in factors.items() if re.fullmatch(pattern, unit)), None)


def _kt_per_unit(values: "DataArray", file: str) -> float:
    """Without a unit it is m/s, as in every source."""
    if not values.attrs.get("units"):
        return 1 / MPS_PER_KT
    factor = _factor(values, _KT_PER_UNIT)
    if factor is None:
        _refuse(f"{values.name} is in the unknown unit {values.attrs['units']!r}", "Give it in m/s or knots", file)
    return factor


def _pressures_pa(axis: "DataArray", file: str) -> Floats:
    levels = _numbers(axis, 100 * _MOST_HPA, file)
    factor = _factor(axis, _PA_PER_UNIT)
    if not axis.attrs.get("units") and levels.max() > _MOST_MODEL_LEVELS:
        factor = 100.0 if levels.max() <= _MOST_HPA else 1.0
    if factor is None or not (levels.min() > 0 and levels.max() * factor <= 100 * _MOST_HPA):
        unit = axis.attrs.get("units") or "with no unit"
        problem = (
            f"the axis {axis.name} runs from {levels.min():g} to {levels.max():g} ({unit}), which are no pressures"
        )
        _refuse(problem, "Fetch the wind on pressure levels, not on model levels or heights", file)
    return levels * factor


def _times_s(axis: "DataArray", file: str) -> Floats:
    times = np.atleast_1d(axis.to_numpy())
    times_s = np.full(1, np.nan)
    if times.dtype.kind == "M":
        times_s = np.round((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    elif all(hasattr(time, "calendar") and time.calendar != "360_day" for time in times):
        # These are cftime's dates, which xarray gives for a count from the year 1 and for a climate model's calendar.
        times_s = np.array([timegm(time.timetuple()) for time in times], float)
    if not times_s.size or not ((times_s >= EARLIEST_S) & (times_s <= LATEST_S)).all():
        cure = "Give it dates and times, with units such as 'hours since 2018-08-01'"
        _refuse(f"the axis {axis.name} holds no dates of the years 1900 to 2200", cure, file)
    return times_s


def _refuse(problem: str, cure: str, file: str) -> NoReturn:
    raise InputError(Fault(problem, cure, file))
