"""`import_tracks`, as Python programs and the command call it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rogena_sim.api.sources import AirspaceSource, PathLike, Sources, TableSource
from rogena_sim.formats.schedule.files import check_schedule_path, schedule_frame, write_schedule
from rogena_sim.importing.options import Moment, TimeWindow, region_of, selection_of, track_options
from rogena_sim.importing.readers import TrackOptions, read_tracks
from rogena_sim.importing.recording import Recording
from rogena_sim.importing.scheduling import schedule_of
from rogena_sim.importing.tracks import globe
from rogena_sim.importing.tracks.clipping import Selection
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.units import FT_PER_FL

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_OUTERMOST_ENDS = 500

ProgressBar = Callable[[str], AbstractContextManager[Callable[[float, float], None]]]


class Imported(NamedTuple):
    """The schedule, and in words what became of every point and flight."""

    schedule: Schedule
    account: str


def import_tracks(
    tracks: "TableSource | Sequence[TableSource]",
    out: PathLike | None = None,
    *,
    box: str | Sequence[float] | None = None,
    region: "AirspaceSource | None" = None,
    region_name: str | None = None,
    min_fl: float | None = None,
    max_fl: float | None = None,
    level: float | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    min_duration: float = 60.0,
    max_gap: float | None = None,
    columns: Mapping[str, str] | None = None,
    altitude_unit: str | None = None,
    date_order: str | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    encoding: str = "",
    wind: "TableSource | xr.Dataset | None" = None,
    fit_wind: PathLike | None = None,
    profile: str | None = None,
) -> "pd.DataFrame":
    """Turn recorded tracks into a schedule, and with `out` write it too. Bad input raises `InputError`.

    `tracks` is a file, a folder, a table of pandas, GeoPandas, Arrow, xarray or the traffic library, a run, or a list
    of them. The other arguments are the options of `rogena-sim import`: `start` and `end` are --from and --to, `box`
    is west, south, east and north, and `columns` maps roles to names. The result's `attrs["account"]` says what was
    read, kept, dropped, mended and doubted.
    """
    arguments = dict(locals())
    from rogena_sim.importing import objects  # The command needs no pandas.

    objects.check_kinds(arguments)
    sources = objects.track_sources(tracks)
    options = track_options(columns or {}, altitude_unit, date_order, time_format, timezone, encoding, profile)
    volume = region_of(box, region, region_name, min_fl, max_fl)
    selection = selection_of(volume, level, min_duration, max_gap)
    window = TimeWindow(start, end, options)
    wind_source = Sources.of({"wind": wind}).wind
    fit_path = None if fit_wind is None else Path(fit_wind)
    imported = import_schedule(sources, out, options, selection, window, wind=wind_source, fit_wind=fit_path)
    frame = schedule_frame(imported.schedule)
    frame.attrs["account"] = imported.account
    return frame


def import_schedule(
    tracks: "Sequence[Path | pd.DataFrame]",
    out: PathLike | None,
    options: TrackOptions,
    selection: Selection,
    window: TimeWindow,
    progress_bar: ProgressBar = lambda label: nullcontext(lambda done, total: None),
    *,
    wind: "Path | pd.DataFrame | xr.Dataset | None" = None,
    fit_wind: Path | None = None,
) -> Imported:
    """The import itself, which needs no pandas."""
    if out is not None:
        _check_out(Path(out), tracks)
    windy = wind is not None or fit_wind is not None
    if windy:
        # This loads Numba and SciPy, which take longer than many an import.
        from rogena_sim.importing.airspeeds import conversion as airspeeds

        files = [source for source in tracks if isinstance(source, Path)]
        airspeeds.check_wind_options(wind, fit_wind, files, None if out is None else Path(out))
    with progress_bar("Reading") as progress:
        recording = read_tracks(tracks, options, progress)
    take_offs_s = np.array([departure.take_off_s for departure in recording.departures])
    start_s, end_s = window.limits_s(take_offs_s if len(take_offs_s) else recording.plots.time_s)
    selection = replace(selection, region=replace(selection.region, start_s=start_s, end_s=end_s))
    with progress_bar("Finding flights") as progress:
        schedule = schedule_of(recording, selection, progress)
    account = recording.account.in_words(schedule.flights)
    if not schedule.flights:
        raise InputError(Fault(f"{account}\nNo flight is left", _what_was_there(recording)))
    if windy:
        schedule, lines = airspeeds.without_wind(schedule, wind, fit_wind)
        account += "".join(f"\n{heading:<22}{words}" for heading, words in lines.items())
    if out is not None:
        write_schedule(schedule, Path(out))
    _warn_if_too_wide(schedule)
    return Imported(schedule, account)


def _check_out(out: Path, tracks: "Sequence[Path | pd.DataFrame]") -> None:
    check_schedule_path(out)
    if out.resolve() in [source.resolve() for source in tracks if isinstance(source, Path)]:
        raise InputError(Fault("the schedule would replace these tracks", "Give -o another name", str(out)))


def _warn_if_too_wide(schedule: Schedule) -> None:
    """Only the outermost flights are tried: they settle it, and a day of Europe has many."""
    flights = schedule.flights
    longitude = np.array([[flight.entry.east, flight.exit.east] for flight in flights])
    latitude = np.array([[flight.entry.north, flight.exit.north] for flight in flights])
    places = globe.places(longitude.ravel(), latitude.ravel())
    outermost = np.argsort(places @ places.mean(axis=0))[:_OUTERMOST_ENDS] // 2
    try:
        plane_for(Schedule(tuple(flights[at] for at in set(outermost.tolist()))))
    except InputError:
        logging.getLogger(__name__).warning("These flights are spread too widely to be run. Clip them with --box.")


def _what_was_there(recording: Recording) -> str:
    """Where and when the points lie, for the user to hold against the options."""
    plots = recording.plots
    if take_offs_s := [departure.take_off_s for departure in recording.departures]:
        first, last = (np.datetime64(int(time_s), "s") for time_s in (min(take_offs_s), max(take_offs_s)))
        return f"The listed flights take off from {first} to {last} UTC. Hold the options against that and the airports"
    if recording.account.dropped_flights and not recording.sources:
        return "Check the columns and the options against the reasons above"
    if not len(plots.time_s):
        return "No row has a usable id, time and position: check the columns, and that positions are in degrees"
    first, last = (np.datetime64(int(time_s), "s") for time_s in (plots.time_s.min(), plots.time_s.max()))
    top_fl = np.nanmax(plots.altitude_ft, initial=0.0) / FT_PER_FL
    return (
        f"The points lie at {plots.longitude.min():.2f} to {plots.longitude.max():.2f}° east, "
        f"{plots.latitude.min():.2f} to {plots.latitude.max():.2f}° north, up to FL{top_fl:.0f}, "
        f"from {first} to {last} UTC. Hold the options, the columns and the units against that"
    )
