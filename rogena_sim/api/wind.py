"""The wind of a run: from a file, from the settings, or as a repeated run kept it."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rogena_sim.api.digest import digest
from rogena_sim.api.memo import Memo
from rogena_sim.api.sources import Sources, fingerprint
from rogena_sim.formats.wind import Reach, Room, reach_of, read_wind
from rogena_sim.formats.wind.files import wind_files
from rogena_sim.formats.wind.moments import at_moment, moment_s, time_faults
from rogena_sim.formats.wind.sampling import components_kt
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import Settings
from rogena_sim.model.wind import WindField

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger(__name__)

_LARGEST_HASHED_BYTES = 2**28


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
    shift_s = settings.traffic.shift_s if settings.traffic.factor > 1 else 0.0
    reach = memo.once(reach_of, schedule, shift_s)
    if sources.wind is not None:
        field = memo.once(_read, sources.wind, schedule.planar, reach, stated.at, _room(settings))
        return field, memo.once(_mark, sources.wind, field)
    assert kept is not None
    return memo.once(_from_kept, kept.field, kept.at, reach, stated.at), kept.mark


def wind_for(source: "Path | pd.DataFrame", schedule: Schedule, at: str = "") -> WindField:
    """The part of a wind file that a schedule needs. Raises `InputError` if the file does not cover it."""
    return _read(source, schedule.planar, reach_of(schedule), at, Room())


def _room(settings: Settings) -> Room:
    """It is the same at every traffic factor, so that the wind holds when a capacity study raises that."""
    usual = Room()
    return Room(
        sideways_nm=usual.sideways_nm + settings.traffic.scatter_nm,
        vertical_ft=settings.planner.max_level_change_ft,
        before_s=usual.before_s + settings.traffic.shift_s,
        after_s=usual.after_s + settings.traffic.shift_s + settings.planner.max_entry_delay_s,
    )


def _read(source: "Path | pd.DataFrame", planar: bool, reach: Reach, at: str, room: Room) -> WindField:
    field = read_wind(source, reach, at, room)
    if planar and field.east_kt.shape[2:] != (1, 1):
        _log.warning("A schedule in x and y has no place on the Earth. It gets the wind of %s.", reach.box)
    return field


def _mark(source: "Path | pd.DataFrame", field: WindField) -> dict[str, Any]:
    """A file's own SHA-256; or that of the part read, if there is no single file or hashing it would take long."""
    if not isinstance(source, Path):
        return {"name": "a DataFrame", "sha256": digest(field), "of": "the part read"}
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
