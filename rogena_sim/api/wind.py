"""The wind of a run: from a file, from the settings, or as a repeated run kept it."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq

from rogena_sim.api.digest import digest
from rogena_sim.api.memo import Memo
from rogena_sim.api.sources import Sources, fingerprint
from rogena_sim.flying.atmosphere import temperature_k
from rogena_sim.formats.wind import Reach, Room, reach_of, read_wind
from rogena_sim.formats.wind.files import WindSource, wind_files
from rogena_sim.formats.wind.moments import at_moment, check_flown, in_words, moment_s, time_faults
from rogena_sim.formats.wind.reach import duration_s, points_along
from rogena_sim.formats.wind.sampling import components_kt, direction_deg, sampled, wind_kt
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import Settings, WindSettings
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY
from rogena_sim.model.wind import WindField

_log = logging.getLogger(__name__)

_LARGEST_HASHED_BYTES = 2**28
_MOST_FLIGHTS_SAMPLED = 5000
_S_PER_UNIT = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_LONGEST_SLOT_DELAY_S = 2 * S_PER_DAY  # for which wind is read


class KeptWind(NamedTuple):
    """The part of a wind file that a run holds, what its manifest says of the file, and its setting `wind.at`."""

    field: WindField | None
    mark: dict[str, Any]
    at: str


def wind_of_run(
    sources: Sources, kept: KeptWind | None, schedule: Schedule, settings: Settings, memo: Memo
) -> tuple[WindField | None, dict[str, Any] | None]:
    """The wind, None in still air; and what the manifest says of its file, None if it has none."""
    stated = settings.wind
    if sources.wind is None and (kept is None or sources.still_air):
        if stated.at:
            problem = "wind.at picks a moment of a wind file, but there is none"
            raise InputError(Fault(problem, "Name the file with --wind"))
        return memo.once(_steady, stated.from_deg, stated.speed_kt), None
    if stated.from_deg or stated.speed_kt:
        problem = "the wind is given twice: by a file, and by wind.from_deg and wind.speed_kt"
        raise InputError(Fault(problem, "Keep one of them"))
    shift_s = settings.traffic.shift_s if settings.traffic.factor > 1 or sources.growth is not None else 0.0
    reach = memo.once(reach_of, schedule, shift_s)
    if sources.wind is not None:
        field = memo.once(_read, sources.wind, schedule.planar, reach, stated.at, _room(settings))
        return field, memo.once(_mark, sources.wind, field)
    assert kept is not None
    return memo.once(_from_kept, kept.field, kept.at, reach, stated.at), kept.mark


def wind_for(source: WindSource, schedule: Schedule, at: str = "") -> WindField:
    """The part of a wind file that recorded flights need. Raises `InputError` if the file does not cover them."""
    reach = reach_of(schedule, recorded=True)
    field = _read(source, schedule.planar, reach, at, Room())
    if _changes_in_time(field, at):
        check_flown(field.times_s, reach.starts_s, reach.ends_s, "Give wind for the traffic's time", "the wind")
    return field


def check_wind_lasted(field: WindField | None, stated: WindSettings, mark: Mapping[str, Any], flights: Path) -> None:
    """Hold the wind's times against those in a run's table of flights, which alone has their speeds and delays."""
    if field is None or not _changes_in_time(field, stated.at):
        return
    with pq.ParquetFile(flights) as file:
        table = file.read(["entry_time", "exit_time"])
    starts_s, ends_s = (
        np.array(column.cast("int64").to_pylist()) * _S_PER_UNIT[column.type.unit] for column in table.columns
    )
    cure = "Name a file with wind for those times with --wind"
    check_flown(field.times_s, starts_s, ends_s, cure, mark.get("name", "the wind"))


def _changes_in_time(field: WindField, at: str) -> bool:
    """A wind without times has the one time 0."""
    return not at and field.times_s.tolist() != [0]


def _room(settings: Settings) -> Room:
    """It is the same at every traffic factor, so that the wind holds when a capacity study raises that."""
    usual = Room()
    longest_delay_s = settings.planner.max_entry_delay_s + (_LONGEST_SLOT_DELAY_S if settings.flow.regulate else 0.0)
    return Room(
        sideways_nm=usual.sideways_nm + settings.traffic.scatter_nm,
        vertical_ft=settings.planner.max_level_change_ft,
        before_s=usual.before_s + settings.traffic.shift_s,
        after_s=usual.after_s + settings.traffic.shift_s + longest_delay_s,
    )


def _read(source: WindSource, planar: bool, reach: Reach, at: str, room: Room) -> WindField:
    field = read_wind(source, reach, at, room)
    if planar and field.east_kt.shape[2:] != (1, 1):
        _log.warning("A schedule in x and y has no place on the Earth. It gets the wind of %s.", reach.box)
    return field


def _mark(source: WindSource, field: WindField) -> dict[str, Any]:
    """A file's own SHA-256; or that of the part read, if there is no single file or hashing it would take long."""
    if not isinstance(source, Path):
        return {**fingerprint(source), "sha256": digest(field), "of": "the part read"}
    if wind_files(source) == [source] and source.stat().st_size <= _LARGEST_HASHED_BYTES:
        return fingerprint(source)
    return {"name": source.resolve().name, "sha256": digest(field), "of": "the part read"}


def _from_kept(field: WindField | None, kept_at: str, reach: Reach, at: str) -> WindField | None:
    """The wind that a run keeps, if it covers the run as it is now."""
    at_s = moment_s(at, reach)
    if field is None or len(field.times_s) == 1:
        if at_s != moment_s(kept_at, reach):
            problem = "this run keeps the wind of one moment only, so wind.at cannot be changed"
            raise InputError(Fault(problem, "Name the wind file with --wind"))
        return field
    if faults := time_faults(field.times_s, reach, at_s, "the wind that this run keeps"):
        raise InputError(faults)
    return field if at_s is None else at_moment(field, at_s)


def _steady(from_deg: float, speed_kt: float) -> WindField | None:
    if not speed_kt:
        return None
    east_kt, north_kt = components_kt(np.full((1, 1, 1, 1), from_deg), speed_kt)
    return WindField(np.zeros(1), np.zeros(1), np.zeros(1), np.zeros(1), east_kt, north_kt)


def described(
    field: WindField | None, stated: WindSettings, mark: Mapping[str, Any], traffic: Schedule
) -> dict[str, Any] | None:
    """The wind in words and figures, for the manifest; None in still air.

    `from_deg` and `speed_kt` are those of the mean vector, and `mean_kt` is the mean of the speeds.
    `warmer_k` is the mean temperature above the standard one, if the wind has a temperature.
    """
    if field is None:
        return None
    if stated.speed_kt:
        return {
            "words": f"{stated.from_deg:03.0f}° at {stated.speed_kt:g} kt everywhere",
            "source": "settings",
            "from_deg": stated.from_deg,
            "speed_kt": stated.speed_kt,
            "mean_kt": stated.speed_kt,
            "max_kt": stated.speed_kt,
        }
    figures = _met_by(traffic, field)
    source = mark.get("name", "a field")
    moment = f" at {in_words(field.times_s[0])} UTC" if stated.at else ""
    met = f"{figures['mean_kt']:.0f} kt on average, mostly from {figures['from_deg']:03.0f}°"
    met += f", up to {figures['max_kt']:.0f} kt"
    if "warmer_k" in figures:
        met += f"; ISA {figures['warmer_k']:+.0f} K"
    return {"words": f"{met} ({source}{moment})", "source": source, **figures}


def _met_by(traffic: Schedule, field: WindField) -> dict[str, float]:
    """The wind along the direct links at the cruise levels, weighted by the time flown in it."""
    flights = traffic.flights[:: len(traffic.flights) // _MOST_FLIGHTS_SAMPLED + 1]
    longitude, latitude, lengths_nm = points_along(traffic, [(flight.entry, flight.exit) for flight in flights])
    durations_s = np.array([[max(duration_s(*each), 1.0)] for each in zip(flights, lengths_nm, strict=True)])
    time_s = [[flight.entry_time_s] for flight in flights] + durations_s * np.linspace(0, 1, longitude.shape[1])
    altitude_ft = [[(flight.cruise_fl or flight.exit_fl) * FT_PER_FL] for flight in flights]
    east_kt, north_kt = wind_kt(field, time_s, altitude_ft, latitude, longitude)
    speed_kt = np.hypot(east_kt, north_kt)
    weights = np.broadcast_to(durations_s, speed_kt.shape)
    mean_east_kt = np.average(east_kt, weights=weights)
    mean_north_kt = np.average(north_kt, weights=weights)
    figures = {
        "from_deg": direction_deg(mean_east_kt, mean_north_kt),
        "speed_kt": np.hypot(mean_east_kt, mean_north_kt),
        "mean_kt": np.average(speed_kt, weights=weights),
        "max_kt": speed_kt.max(),
    }
    if field.temperature_k is not None:
        within_ft = np.clip(altitude_ft, field.altitudes_ft[0], field.altitudes_ft[-1])
        (kelvin,) = sampled(field, [field.temperature_k], time_s, within_ft, latitude, longitude)
        figures["warmer_k"] = np.average(kelvin - temperature_k(within_ft), weights=weights)
    return {name: round(float(value), 1) for name, value in figures.items()}
