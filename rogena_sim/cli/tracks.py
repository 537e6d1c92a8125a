"""`rogena-sim import`."""

import logging
import math
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rogena_sim.cli.options import named, numbers
from rogena_sim.cli.progress import progress_bar
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError

if TYPE_CHECKING:
    from rogena_sim.scheduling.radar.clipping import Region

Unit = Enum("Unit", {name: name for name in ("ft", "m", "fl")})  # type: ignore[misc]
Order = Enum("Order", {name: name for name in ("day-first", "month-first")})  # type: ignore[misc]


def import_tracks(
    tracks: Annotated[list[Path], typer.Argument(metavar="TRACKS...", help="Files or folders, compressed or not.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="SCHEDULE", help="The schedule to write.")],
    box: Annotated[str | None, named("box", "W,S,E,N", "Keep what lies in this box of degrees.")] = None,
    region: Annotated[Path | None, named("region", "FILE", "Keep what lies in these polygons.")] = None,
    min_fl: Annotated[float | None, named("min-fl", "FL", "Keep what lies at or above this level.")] = None,
    max_fl: Annotated[float | None, named("max-fl", "FL", "Keep what lies at or below this level.")] = None,
    level: Annotated[float | None, named("level", "FL", "Keep only what is flown at this level.")] = None,
    min_duration: Annotated[float, named("min-duration", "S", "Drop shorter visits.")] = 60.0,
    max_gap: Annotated[float | None, named("max-gap", "S", "A longer gap between points ends a flight.")] = None,
    column: Annotated[list[str] | None, named("column", "ROLE=NAME", "Such as time=Zeit. May be repeated.")] = None,
    altitude_unit: Annotated[Unit | None, typer.Option(case_sensitive=False, help="If no name tells it.")] = None,
    date_order: Annotated[Order | None, typer.Option(help="For dates such as 01/02/2024.")] = None,
    timezone: Annotated[str, named("timezone", "ZONE", "For times that name none.")] = "UTC",
    encoding: Annotated[str, named("encoding", "NAME", "Such as cp1250, for text that is not UTF-8.")] = "",
) -> None:
    """Turn recorded tracks into a schedule."""
    from rogena_sim.formats.schedule.files import check_schedule_path, write_schedule
    from rogena_sim.formats.tracks import TrackOptions, read_tracks
    from rogena_sim.model.plane import plane_for
    from rogena_sim.scheduling.radar.scheduling import Selection, schedule_of

    check_schedule_path(out)
    if out.resolve() in [path.resolve() for path in tracks]:
        raise InputError(Fault("the schedule would replace these tracks", "Give -o another name", str(out)))
    _check_numbers(min_fl, max_fl, level, min_duration, max_gap)
    selection = Selection(_region(box, region, min_fl, max_fl), level, min_duration, max_gap)
    unit, order = (choice.value if choice else "" for choice in (altitude_unit, date_order))
    with progress_bar("Reading") as progress:
        recording = read_tracks(tracks, TrackOptions(_roles(column or []), unit, order, timezone, encoding), progress)
    with progress_bar("Finding flights") as progress:
        schedule = schedule_of(recording, selection, progress)
    print(recording.account.in_words(len(schedule.flights)))
    if not schedule.flights:
        raise InputError(Fault("no flight is left", "Check the region, the levels and the units against the above"))
    write_schedule(schedule, out)
    print(f"{'Wrote':<22}{out}")
    try:
        plane_for(schedule)
    except InputError:
        logging.getLogger(__name__).warning("These flights are spread too widely to be run. Clip them with --box.")


def _check_numbers(
    min_fl: float | None, max_fl: float | None, level: float | None, min_duration: float, max_gap: float | None
) -> None:
    faults = [
        Fault(f"{option} is {fl:g}", "Give a flight level, in hundreds of feet")
        for option, fl in (("--min-fl", min_fl), ("--max-fl", max_fl), ("--level", level))
        if fl is not None and not limits.LOWEST_FL <= fl <= 999
    ]
    if level is not None and (min_fl, max_fl) != (None, None):
        faults.append(Fault("--level is given with --min-fl or --max-fl", "Give one level or a band"))
    if min_fl is not None and max_fl is not None and min_fl > max_fl:
        faults.append(Fault("--min-fl is above --max-fl", "Swap them"))
    if not min_duration >= 0 or (max_gap is not None and not max_gap > 0):
        faults.append(Fault("--min-duration or --max-gap is out of range", "Give a positive number of seconds"))
    if faults:
        raise InputError(faults)


def _region(box: str | None, file: Path | None, min_fl: float | None, max_fl: float | None) -> "Region":
    from rogena_sim.formats.airspace import read_sectors
    from rogena_sim.model.units import FT_PER_FL
    from rogena_sim.scheduling.radar.clipping import Region, areas_shape, box_shape

    if box is not None and file is not None:
        raise InputError(Fault("both --box and --region are given", "Give one of them"))
    shape = None
    if file is not None:
        areas = read_sectors(file)
        if not areas:
            raise InputError(Fault("this file has no polygon", "Give the region's outline", str(file)))
        if any(math.isfinite(fl) for area in areas for fl in (area.lower_fl, area.upper_fl)):
            logging.getLogger(__name__).warning("Only the outlines of %s count. Use --min-fl and --max-fl.", file)
        shape = areas_shape(areas)
    if box is not None:
        west, south, east, north = numbers("--box", box, "7.2,51.3,12.8,54.65", count=4)
        if not (-90 <= south < north <= 90 and west != east and abs(west) <= 180 and -180 <= east <= 360):
            raise InputError(Fault(f"--box {box} is no box on Earth", "Give west, south, east and north, in degrees"))
        shape = box_shape(west, south, east, north)
    low_fl, high_fl = -math.inf if min_fl is None else min_fl, math.inf if max_fl is None else max_fl
    return Region(shape, low_fl * FT_PER_FL, high_fl * FT_PER_FL)


def _roles(words: list[str]) -> dict[str, str]:
    from rogena_sim.formats.tracks.layouts import ROLES

    short = {"id": "flight_id", "lat": "latitude", "lon": "longitude", "alt": "altitude", "type": "aircraft_type"}
    roles = {}
    for word in words:
        role, _, name = (part.strip() for part in word.partition("="))
        if short.get(role, role) not in ROLES or not name:
            raise InputError(
                Fault(f"--column {word!r} cannot be used", f"Write ROLE=NAME; the roles: {', '.join(ROLES)}")
            )
        roles[short.get(role, role)] = name
    return roles
