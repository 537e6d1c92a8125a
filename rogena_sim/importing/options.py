"""The options of an import, checked."""

import datetime
import logging
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from rogena_sim.formats.tables import clock_digits
from rogena_sim.formats.tables.cells import cell_text
from rogena_sim.formats.tables.time_columns import FIRST_UNIX_S, TimeReader
from rogena_sim.formats.tables.time_spellings import DAY_FIRST, MONTH_FIRST, is_date
from rogena_sim.importing.lists import layout as list_layout
from rogena_sim.importing.readers.checks import FEET_PER
from rogena_sim.importing.readers.layouts import AT_THE_ORIGIN, PROFILES, ROLES, TrackOptions
from rogena_sim.importing.tracks.clipping import Region, Selection, areas_shape, box_shape
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats

if TYPE_CHECKING:
    from shapely import Geometry

Moment: TypeAlias = str | float | datetime.date | datetime.time

_ROLES = ROLES | list_layout.ROLES
_SHORT_ROLES = {"id": "flight_id", "lat": "latitude", "lon": "longitude", "alt": "altitude", "type": "aircraft_type"}


def track_options(
    columns: Mapping[str, str],
    altitude_unit: str | None,
    date_order: str | None,
    time_format: str | None,
    timezone: str | None,
    encoding: str,
    profile: str | None,
) -> TrackOptions:
    roles = {_SHORT_ROLES.get(role, role): str(name) for role, name in columns.items()}
    for role, name in roles.items():
        if role not in _ROLES or not name:
            cure = f"Write ROLE=NAME; the roles: {', '.join(_ROLES)}"
            raise InputError(Fault(f"--column '{role}={name}' cannot be used", cure))
    return TrackOptions(
        columns=roles,
        altitude_unit=_chosen("--altitude-unit", altitude_unit, FEET_PER),
        date_order=_chosen("--date-order", date_order, (DAY_FIRST, MONTH_FIRST)),
        time_format=_chosen("--time-format", time_format, clock_digits.FORMATS),
        timezone=AT_THE_ORIGIN if (timezone or "").lower() == AT_THE_ORIGIN else timezone or "",
        profile=_chosen("--profile", profile, PROFILES),
        encoding=encoding,
    )


def region_of(
    box: str | Sequence[float] | None,
    file: object,
    name: str | None,
    min_fl: float | None,
    max_fl: float | None,
) -> Region:
    _check_level("--min-fl", min_fl)
    _check_level("--max-fl", max_fl)
    low_ft = -math.inf if min_fl is None else min_fl * FT_PER_FL
    high_ft = math.inf if max_fl is None else max_fl * FT_PER_FL
    if low_ft > high_ft:
        raise InputError(Fault("--min-fl is above --max-fl", "Swap them"))
    if box is not None and file is not None:
        raise InputError(Fault("both --box and --region are given", "Give one of them"))
    if name and file is None:
        raise InputError(Fault("--region-name picks from a file, but none is given", "Name it with --region"))
    if file is not None:
        banded = min_fl is not None or max_fl is not None
        return Region(_file_shape(file, name or "", banded), low_ft, high_ft)
    return Region(None if box is None else _box_shape(box), low_ft, high_ft)


def selection_of(region: Region, level: float | None, min_duration: float, max_gap: float | None) -> Selection:
    _check_level("--level", level)
    if level is not None and (math.isfinite(region.low_ft) or math.isfinite(region.high_ft)):
        raise InputError(Fault("--level is given with --min-fl or --max-fl", "Give one level or a band"))
    if not min_duration >= 0 or (max_gap is not None and not max_gap > 0):
        raise InputError(Fault("--min-duration or --max-gap is out of range", "Give a positive number of seconds"))
    return Selection(region, level, min_duration, max_gap)


class TimeWindow:
    """--from and --to. A time of day lies on the day that the tracks begin, and one for --to on the day of --from."""

    def __init__(self, start: Moment | None, end: Moment | None, options: TrackOptions) -> None:
        has_one_zone = options.timezone not in ("", AT_THE_ORIGIN)
        self._reader = TimeReader(options.date_order, options.timezone if has_one_zone else "UTC")
        self._start = None if start is None else cell_text(start).strip()
        self._end = None if end is None else cell_text(end).strip()
        # A misspelt time is refused before the tracks are read.
        for option, text in (("--from", self._start), ("--to", self._end)):
            if text is not None and not text.isdigit():
                self._time_s(option, text, FIRST_UNIX_S)

    def limits_s(self, times_s: Floats) -> tuple[float, float]:
        """The window's start and end, for tracks with these times."""
        first_s = float(times_s.min()) if len(times_s) else 0.0
        start_s = self._time_s("--from", self._start, first_s)
        end_s = self._time_s("--to", self._end, first_s if start_s is None else start_s)
        if start_s is not None and end_s is not None and end_s <= start_s:
            end_s = self._time_s("--to", self._end, start_s + S_PER_DAY)
            if end_s is not None and end_s <= start_s:
                raise InputError(Fault("--to is not after --from", "Swap them"))
        return -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s

    def _time_s(self, option: str, text: str | None, near_s: float) -> float | None:
        """Beside dated tracks, four or six digits are a clock's. A date alone stands for its start."""
        if text is None:
            return None
        local_s = near_s + self._reader.utc_offset_s(near_s)
        day = str(datetime.date(1970, 1, 1) + datetime.timedelta(days=local_s // S_PER_DAY))
        if near_s < FIRST_UNIX_S:
            day = ""
        reader = self._reader
        if text.isdigit() and len(text) in (4, 6) and (day or text[0] == "0"):
            reader = replace(reader, time_format=clock_digits.HHMM)
        try:
            if ":" not in text and (len(text) == 8 or not text.replace(".", "", 1).isdigit()) and is_date(text):
                return reader.parse("00:00", text).seconds
            return reader.parse(text, day).seconds
        except ValueError as error:
            raise InputError(Fault(f"{option} {text!r} {error}", "Write it like 2018-08-01T05:00Z or 05:00")) from None


def _chosen(option: str, value: str | None, choices: Collection[str]) -> str:
    if value and value.lower() not in choices:
        raise InputError(Fault(f"{option} {value!r} is unknown", f"Give one of {', '.join(choices)}"))
    return (value or "").lower()


def _check_level(option: str, fl: float | None) -> None:
    if fl is not None and not limits.LOWEST_FL <= fl <= 999:
        raise InputError(Fault(f"{option} is {fl:g}", "Give a flight level, in hundreds of feet"))


def _box_shape(box: str | Sequence[float]) -> "Geometry":
    try:
        west, south, east, north = map(float, box.split(",") if isinstance(box, str) else box)
    except (TypeError, ValueError):
        raise InputError(Fault(f"--box {box!r} cannot be read", "Write it as in 7.2,51.3,12.8,54.65")) from None
    if not (-90 <= south < north <= 90 and west != east and abs(west) <= 180 and -180 <= east <= 360):
        raise InputError(Fault(f"--box {box} is no box on Earth", "Give west, south, east and north, in degrees"))
    return box_shape(west, south, east, north)


def _file_shape(file: object, name: str, banded: bool) -> "Geometry":
    from rogena_sim.formats.airspace import read_region

    areas = read_region(file, name=name)
    if not banded and any(math.isfinite(fl) for area in areas for fl in (area.lower_fl, area.upper_fl)):
        logging.getLogger(__name__).warning("Only the outlines of the region count. Use --min-fl and --max-fl.")
    return areas_shape(areas)
