"""`rogena-sim import`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from rogena_sim.cli.options import RegionName, named
from rogena_sim.cli.progress import progress_bar

Digits = Enum("Digits", {name: name for name in ("seconds", "hhmm", "hhmmss", "days")})  # type: ignore[misc]
Unit = Enum("Unit", {name: name for name in ("ft", "m", "fl")})  # type: ignore[misc]
Profile = Enum("Profile", {name: name for name in ("filed", "actual")})  # type: ignore[misc]
Order = Enum("Order", {name: name for name in ("day-first", "month-first")})  # type: ignore[misc]


def import_tracks(
    tracks: Annotated[list[Path], typer.Argument(metavar="TRACKS...", help="Files or folders, compressed or not.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="SCHEDULE", help="The schedule to write.")],
    box: Annotated[str | None, named("box", "W,S,E,N", "Keep what lies in this box of degrees.")] = None,
    region: Annotated[Path | None, named("region", "FILE", "Keep what lies in these polygons.")] = None,
    region_name: RegionName = None,
    min_fl: Annotated[float | None, named("min-fl", "FL", "Keep what lies at or above this level.")] = None,
    max_fl: Annotated[float | None, named("max-fl", "FL", "Keep what lies at or below this level.")] = None,
    level: Annotated[float | None, named("level", "FL", "Keep only what is flown at this level.")] = None,
    start: Annotated[str | None, named("from", "TIME", "Keep what is flown from then on, as in 06:00.")] = None,
    end: Annotated[str | None, named("to", "TIME", "Keep what is flown until then.")] = None,
    min_duration: Annotated[float, named("min-duration", "S", "Drop shorter visits.")] = 60.0,
    max_gap: Annotated[float | None, named("max-gap", "S", "A longer gap between points ends a flight.")] = None,
    column: Annotated[list[str] | None, named("column", "ROLE=NAME", "Such as time=Zeit. May be repeated.")] = None,
    altitude_unit: Annotated[
        Unit | None, typer.Option(case_sensitive=False, help="If the import takes another.")
    ] = None,
    date_order: Annotated[Order | None, typer.Option(help="For dates such as 01/02/2024.")] = None,
    time_format: Annotated[Digits | None, typer.Option(case_sensitive=False, help="For times such as 1400.")] = None,
    timezone: Annotated[
        str | None,
        named(
            "timezone", "ZONE", "For times that name none: UTC by default. 'origin' is each listed flight's local time."
        ),
    ] = None,
    encoding: Annotated[str, named("encoding", "NAME", "Such as cp1250, for text that is not UTF-8.")] = "",
    profile: Annotated[Profile | None, typer.Option(help="Of flights that have both; the actual by default.")] = None,
    wind: Annotated[Path | None, named("wind", "FILE", "Turn ground speeds into airspeeds in this wind.")] = None,
    fit_wind: Annotated[
        Path | None, named("fit-wind", "OUT.csv", "Do that in a wind fitted to the tracks, and write the wind here.")
    ] = None,
) -> None:
    """Turn recorded tracks into a schedule."""
    from rogena_sim.importing import library as importing
    from rogena_sim.importing import options as import_options

    roles = {role.strip(): name.strip() for role, _, name in (word.partition("=") for word in column or [])}
    options = import_options.track_options(
        roles, _word(altitude_unit), _word(date_order), _word(time_format), timezone, encoding, _word(profile)
    )
    volume = import_options.region_of(box, region, region_name, min_fl, max_fl)
    selection = import_options.selection_of(volume, level, min_duration, max_gap)
    window = import_options.TimeWindow(start, end, options)
    imported = importing.import_schedule(
        tracks, out, options, selection, window, progress_bar, wind=wind, fit_wind=fit_wind
    )
    print(imported.account)
    if fit_wind is not None:
        print(f"{'Wrote':<22}{fit_wind}")
    print(f"{'Wrote':<22}{out}")


def _word(choice: Enum | None) -> str | None:
    return None if choice is None else str(choice.value)
