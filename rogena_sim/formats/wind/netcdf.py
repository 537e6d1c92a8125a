"""Wind and temperature in NetCDF files and xarray's Datasets, under the names and units in use."""

import logging
import re
from calendar import timegm
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.formats.tables.time_columns import EARLIEST_S, LATEST_S
from rogena_sim.formats.wind.variables import (
    REGRID,
    Component,
    Variable,
    refusing_damage,
    require,
)
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import M_PER_NM, MPS_PER_KT, S_PER_DAY, S_PER_HOUR, Floats, Ints

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_log = logging.getLogger(__name__)

_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_COMPONENTS: dict[Component, str] = {
    "eastward": r"u|uwnd|ua|ugrd(prs)?|u_?wind|eastward_wind|u.component.of.wind(_isobaric)?",
    "northward": r"v|vwnd|va|vgrd(prs)?|v_?wind|northward_wind|v.component.of.wind(_isobaric)?",
    "temperature": r"t|air|ta|tmp(prs)?|temp|(air_)?temperature(_isobaric)?",
}
_AXES = {
    "time": r"time\d?",
    "valid time": r"valid_?time",
    "start": r"(forecast_)?ref(erence)?_?time\d?|init(iali[sz]ation|ial)?(_?time)?",
    "lead": r"step|(forecast_)?lead(_?time)?|forecast_(period|hour|time\d?)|prediction_timedelta|fhour",
    "pressure": r"(pressure_)?level|p?lev(el)?|(air_)?pressure|isobaric(inhpa|\d)?",
    "latitude": r"lat(itude)?",
    "longitude": r"lon(gitude)?",
}
_KT_PER_UNIT = {
    r"(m|met(er|re)s?)(/|per)(s|sec|second)|m\.?s(\*\*|\^)?-1|": 1 / MPS_PER_KT,
    r"kts?|kn|knots?": 1.0,
    r"km/h(r|our)?|kmh(r|our)?(\*\*|\^)?-1": 1000 / M_PER_NM,
}
_PA_PER_UNIT = {r"hpa|hectopascals?|mb|mbars?|millibars?": 100.0, r"pa|pascals?": 1.0, r"kpa": 1000.0}
_ZERO_K = {r"(deg(rees?)?_?)?k|kelvins?|": 0.0, r"(°|deg(rees?)?_?)?c(elsius)?": 273.15}
_S_PER_UNIT = {
    r"days?|d": S_PER_DAY,
    r"hours?|hrs?|h": S_PER_HOUR,
    r"minutes?|min": 60.0,
    r"seconds?|s": 1.0,
    r"nanoseconds": 1e-9,
}
_MOST_MODEL_LEVELS = 137  # ERA5's
_MOST_HPA = 1100


def is_netcdf(file: PlainFile) -> bool:
    return file.head().startswith(_STARTS)


def open_netcdf(file: PlainFile, stack: ExitStack) -> "Dataset":
    """The file's content, which is unread and stays open until the stack closes."""
    require("weather", ("xarray", "netCDF4"), f"Reading {file.name}, a NetCDF file,")
    import netCDF4
    import xarray as xr

    with refusing_damage(file.name):
        # xarray loads the axes as it opens a file, and a small file can have long ones.
        with netCDF4.Dataset(file.path) as raw:
            longest = max(map(len, raw.dimensions.values()), default=0)
        if longest > limits.WIND_NODES:
            _refuse(f"an axis has {longest:,} values, and {limits.WIND_NODES:,} is the limit", "Fetch less", file.name)
        dataset = stack.enter_context(xr.open_dataset(file.path, engine="netcdf4", decode_cf=False, cache=False))
        # The library reads zeros past the end of a NetCDF 3 file, which would pass for wind.
        stored_bytes = sum(variable.nbytes for variable in dataset.variables.values())
        if file.head(3) == b"CDF" and file.path.stat().st_size < stored_bytes + _header_bytes(dataset):
            raise ValueError(f"it should hold over {stored_bytes:,} bytes")
        return dataset


def _header_bytes(dataset: "Dataset") -> int:
    """At least how long the header of a NetCDF 3 file is: it holds each attribute's name, type, length and value."""
    groups = [dataset.attrs, *(variable.attrs for variable in dataset.variables.values())]
    texts = [f"{name}{value if isinstance(value, str) else ''}" for group in groups for name, value in group.items()]
    return sum(12 + len(text) for text in texts)


def dataset_variables(dataset: "Dataset", file: str) -> list[Variable]:
    """Those on pressure levels. Raises `InputError` for wind that cannot be used, and leaves out such a temperature."""
    import xarray as xr

    variables: list[Variable] = []
    with refusing_damage(file):
        dataset = xr.decode_cf(dataset, decode_timedelta=False)
        times = "|".join(_AXES[axis] for axis in ("valid time", "start", "lead"))
        dataset = dataset.set_coords([name for name, each in dataset.data_vars.items() if _is_named(each, times)])
        for component, pattern in _COMPONENTS.items():
            try:
                variables += _aloft(component, [each for each in dataset.values() if _is_named(each, pattern)], file)
            except InputError as error:
                if component != "temperature":
                    raise
                _log.warning("%s: the temperature is not used: %s.", file, error.faults[0].problem)
    return variables


def _aloft(component: Component, named: Sequence["DataArray"], file: str) -> list[Variable]:
    aloft = [each for each in named if _coordinate(each, "pressure") is not None]
    if named and not aloft:
        axes = ", ".join(map(str, named[0].dims))
        _refuse(f"{named[0].name} runs by {axes}, and has no pressure levels", "Fetch it on pressure levels", file)
    return [variable for values in aloft for variable in _variables(component, values, file)]


def _is_named(values: "DataArray", pattern: str) -> bool:
    names = (values.name, values.attrs.get("standard_name"))
    return any(re.fullmatch(pattern, str(name), re.I) for name in names)


def _coordinate(values: "DataArray", axis: str) -> "DataArray | None":
    """Of several that are named so, one of the file's own dimensions goes first."""
    found = [each for each in values.coords.values() if _is_named(each, _AXES[axis])]
    return min(found, key=lambda each: each.name not in values.dims, default=None)


def _required(values: "DataArray", axis: str, file: str) -> "DataArray":
    coordinate = _coordinate(values, axis)
    if coordinate is None:
        problem = f"{values.name} runs by {', '.join(map(str, values.dims))}, and has no {axis}"
        _refuse(problem, "Give it a coordinate named time, of dates and times" if axis == "time" else REGRID, file)
    return coordinate


def _variables(component: Component, values: "DataArray", file: str) -> Iterator[Variable]:
    """Further dimensions, such as ERA5's `expver` or a forecast's runs, give a variable for each of their places."""
    pressure, latitude, longitude = (_required(values, axis, file) for axis in ("pressure", "latitude", "longitude"))
    if latitude.ndim > 1 or longitude.ndim > 1 or (latitude.ndim and latitude.dims == longitude.dims):
        _refuse(f"the wind is on a {values.attrs.get('GRIB_gridType', 'projected or irregular')} grid", REGRID, file)
    if pressure.ndim > 1:
        _refuse("the wind is on levels that follow the terrain", "Fetch it on pressure levels", file)
    times_s = _valid_times_s(values, file)
    dimensions = [axis.dims[-1] if axis.ndim else None for axis in (times_s, pressure, latitude, longitude)]
    further = [name for name in values.dims if name not in dimensions]
    if (parts := np.prod([values.sizes[name] for name in further])) > limits.WIND_PARTS:
        problem = f"{values.name} has {parts:,} runs or members, and {limits.WIND_PARTS:,} is the limit"
        _refuse(problem, "Keep those of the traffic's day", file)
    space = (_pressures_pa(pressure, file), _numbers(latitude, 90, file), _numbers(longitude, 720, file))
    factor, offset = _conversion(component, values, file)
    for places in product(*(range(values.sizes[name]) for name in further)):
        part = dict(zip(further, places, strict=True))
        own_times_s = np.atleast_1d(times_s.isel(part, missing_dims="ignore").to_numpy())
        read = partial(_read, values.isel(part), dimensions, factor, offset, file)
        yield Variable(file, component, own_times_s, *space, read, " and ".join(map(str, further)))


def _valid_times_s(values: "DataArray", file: str) -> "DataArray":
    """When the values hold. A forecast may give only when it was made, under the name `time` too, and its lead time."""
    valid, time, start, lead = (_coordinate(values, axis) for axis in ("valid time", "time", "start", "lead"))
    if valid is not None:
        return _times_s(valid, file)
    if lead is None:
        return _times_s(_required(values, "time", file), file)
    if start is not None and (time is None or time.name == start.name):
        return _times_s(start, file) + _leads_s(lead, file)
    time = _required(values, "time", file)
    # CF's standard name marks a valid time, which then runs along every dimension that the lead time does.
    is_marked = start is not None or time.attrs.get("standard_name") == "time"
    runs_with_lead = bool(lead.dims) and lead.dims == time.dims
    if (is_marked or runs_with_lead) and all(name in time.dims or lead.sizes[name] == 1 for name in lead.dims):
        return _times_s(time, file)
    return _times_s(time, file) + _leads_s(lead, file)


def _times_s(axis: "DataArray", file: str) -> "DataArray":
    times = axis.to_numpy().ravel()
    times_s = np.full(1, np.nan)
    if times.dtype.kind == "M":
        times_s = np.round((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    elif all(hasattr(time, "calendar") and time.calendar != "360_day" for time in times):
        # These are cftime's dates, which xarray gives for a count from the year 1 and for a climate model's calendar.
        times_s = np.array([timegm(time.timetuple()) for time in times], float)
    if not times_s.size or not ((times_s >= EARLIEST_S) & (times_s <= LATEST_S)).all():
        cure = "Give it dates and times, with units such as 'hours since 2018-08-01'"
        _refuse(f"the axis {axis.name} holds no dates of the years 1900 to 2200", cure, file)
    return type(axis)(times_s.reshape(axis.shape), dims=axis.dims)


def _leads_s(axis: "DataArray", file: str) -> "DataArray":
    leads = axis.to_numpy()
    s_per_unit = _factor(axis, _S_PER_UNIT)
    leads_s = np.full(leads.shape, np.nan)
    if leads.dtype.kind == "m":
        leads_s = leads / np.timedelta64(1, "s")
    elif leads.dtype.kind in "iuf" and (s_per_unit or not leads.any()):
        leads_s = leads * (s_per_unit or 0.0)
    if not (np.abs(leads_s) <= limits.TIME_SPAN_DAYS * S_PER_DAY).all():
        cure = "Give it units such as 'hours', or add a coordinate named valid_time"
        _refuse(f"the forecast's lead time, {axis.name}, has no known unit, or has values that cannot be", cure, file)
    return type(axis)(np.round(leads_s), dims=axis.dims)


def _numbers(axis: "DataArray", greatest: float, file: str) -> Floats:
    numbers = np.atleast_1d(axis.to_numpy())
    if numbers.dtype.kind not in "iuf" or not numbers.size or not (np.abs(numbers) <= greatest).all():
        _refuse(f"the axis {axis.name} is empty, or has values that cannot be", "Fetch the file again", file)
    # Single precision gives 47.1 as 47.099998.
    return np.round(numbers.astype(float), 4)


def _factor(values: "DataArray", factors: dict[str, float]) -> float | None:
    unit = re.sub(r"\s", "", str(values.attrs.get("units", ""))).lower()
    return next((factor for pattern, factor in factors.items() if re.fullmatch(pattern, unit)), None)


def _conversion(component: Component, values: "DataArray", file: str) -> tuple[float, float]:
    """The factor and the offset that give knots or kelvin. Without a unit it is m/s or kelvin, as in every source."""
    unit = values.attrs.get("units")
    factor: float | None
    offset: float | None
    if component == "temperature":
        factor, offset = 1.0, _factor(values, _ZERO_K)
    else:
        factor, offset = _factor(values, _KT_PER_UNIT), 0.0
    if factor is None or offset is None:
        _refuse(f"{values.name} is in the unknown unit {unit!r}", "Give it in m/s or knots", file)
    return factor, offset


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


def _read(
    values: "DataArray",
    dimensions: Sequence[Hashable | None],
    factor: float,
    offset: float,
    file: str,
    places: Sequence[Ints],
) -> Floats:
    """The values at these places along the four axes, of which one with a single value may have no dimension."""
    wanted = [np.unique(along) for along in places]
    found = np.empty([len(along) for along in wanted])
    present = [name for name in dimensions if name is not None]
    # Libraries read unbroken blocks fastest.
    for block in product(*map(_runs, wanted)):
        target = found[tuple(within for within, _ in block)]
        slices = {name: own for name, (_, own) in zip(dimensions, block, strict=True) if name is not None}
        with refusing_damage(file):
            target[:] = values.variable.isel(slices).load().transpose(*present).values.reshape(target.shape)
    return np.asarray(found[np.ix_(*map(np.searchsorted, wanted, places))] * factor + offset)


def _runs(places: Ints) -> list[tuple[slice, slice]]:
    """Each run of consecutive places, as a slice of `places` and as a slice of the axis."""
    starts = np.flatnonzero(np.diff(places, prepend=-2) > 1).tolist()
    ends = [*starts[1:], len(places)]
    return [
        (slice(start, end), slice(int(places[start]), int(places[end - 1]) + 1))
        for start, end in zip(starts, ends, strict=True)
    ]


def _refuse(problem: str, cure: str, file: str) -> NoReturn:
    raise InputError(Fault(problem, cure, file))
