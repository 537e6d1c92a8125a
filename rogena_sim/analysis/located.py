"""The sectors that a run's flights, conflicts and events are in, worked out from the logged paths."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely

from rogena_sim.api.sectorisation import plan_of
from rogena_sim.api.sources import AirspaceSource
from rogena_sim.formats.airspace import read_sectors
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.sectorisation import collapsed_beside
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.spans import ALWAYS, Span
from rogena_sim.model.units import FT_PER_FL, S_PER_DAY, Floats, Ints
from rogena_sim.sectors.counts import within
from rogena_sim.sectors.sectorisation import Limit
from rogena_sim.sectors.visits import NUDGE, FlownPaths, SectorVolume, Visits, ranges, sector_volumes

REGION = "Region"


@dataclass(frozen=True, eq=False)
class Sector:
    """A sector with the unbroken stays in it, which number each flight by its place in `flight_ids`.

    Times count from 1970, to the millisecond. The region has no volumes. A collapsed sector has `parts`, and
    their volumes. `stays` are those of the whole run, whether the sector is open or not.
    """

    name: str
    volumes: list[SectorVolume]
    stays: Visits
    flight_ids: "pd.Index[Any]"
    parts: tuple[str, ...] = ()
    open_spans: Sequence[Span] = ALWAYS
    counted_spans: Sequence[Span] = ALWAYS
    limits: Sequence[Limit] = ()

    @cached_property
    def entries_s(self) -> Floats:
        """The times of the entries that count."""
        entries_s: Floats = self.stays.start_s[within(self.stays.start_s, self.counted_spans)]
        return entries_s

    @cached_property
    def flights(self) -> Ints:
        """The rows of the run's `flights` that visit the sector."""
        return np.unique(self.stays.flight)


SectorSource: TypeAlias = "AirspaceSource | Sequence[Area] | Sequence[Sector] | None"


def seconds(times: "pd.Series[Any]") -> Floats:
    """Times as seconds since 1970, to the millisecond."""
    return _exact_seconds(times).round(3)


def _exact_seconds(times: "pd.Series[Any]") -> Floats:
    exact_s: Floats = times.to_numpy("datetime64[us]").astype(np.int64) / 1e6
    return exact_s


def flight_rows(run: Run, flight_ids: "pd.Series[Any]") -> Ints:
    """The row of the run's `flights` for each of these ids."""
    codes, distinct = pd.factorize(flight_ids)
    rows: Ints = pd.Index(run.flights["flight_id"]).get_indexer(distinct)[codes]
    return rows


def _volumes_by_name(areas: Sequence[Area], run: Run) -> dict[str, list[SectorVolume]]:
    if not areas:
        return {}
    log = run.trajectories
    box = (log["x_nm"].min() - 1, log["y_nm"].min() - 1, log["x_nm"].max() + 1, log["y_nm"].max() + 1)
    return sector_volumes(areas, run.plane, box, *traffic_span(run))


def traffic_span(run: Run) -> Span:
    """From the first entry to the last exit."""
    return float(seconds(run.flights["entry_time"]).min()), float(seconds(run.flights["exit_time"]).max())


def days_of(run: Run) -> Span:
    """The times that hours are laid over."""
    first_s, last_s = traffic_span(run)
    return first_s - run.flights["flow_delay_s"].max() - S_PER_DAY, last_s + 2 * S_PER_DAY


def volumes_of(areas: Sequence[Area], run: Run) -> list[SectorVolume]:
    """The polygons near the traffic, with daily hours laid over the days of the run."""
    return [volume for volumes in _volumes_by_name(areas, run).values() for volume in volumes]


def check_names(sectors: Sequence[Area]) -> None:
    """Refuse a sector that has the name under which the whole region is reported."""
    if any(area.name == REGION for area in sectors):
        raise InputError(Fault(f"a sector is named {REGION!r}, which stands for all of the airspace", "Rename it"))


def sectors_of(run: Run, source: SectorSource) -> list[Sector]:
    """The region, each sector in the file's order, and the collapsed ones. Without a source, they are the run's own."""
    given: Sequence[Area | Sector]
    if isinstance(source, str | os.PathLike):
        given = read_sectors(Path(source), run.plane.flat)
        glossary = {**run.sectorisation.glossary, **collapsed_beside(Path(source))}
        run = replace(run, sectorisation=replace(run.sectorisation, glossary=glossary))
    elif source is None:
        given = run.sectors
    elif isinstance(source, list | tuple) and all(isinstance(each, Area | Sector) for each in source):
        given = source
    else:
        given = read_sectors(source, run.plane.flat)
    if ready := [each for each in given if isinstance(each, Sector)]:
        return ready
    areas = [each for each in given if isinstance(each, Area)]
    check_names(areas)
    ids = pd.Index(run.flights["flight_id"])
    whole = Visits(np.arange(len(ids)), seconds(run.flights["entry_time"]), seconds(run.flights["exit_time"]))
    sectors = [Sector(REGION, [], whole, ids)]
    if areas:
        log = run.trajectories
        points = np.column_stack([log["x_nm"], log["y_nm"], log["altitude"], _exact_seconds(log["timestamp"])])
        paths = FlownPaths(flight_rows(run, log["flight_id"]), points)
        plan = plan_of(replace(run, sectors=areas), days_of(run))
        volumes = _volumes_by_name(areas, run)
        for name, (flight, start_s, end_s) in paths.visits_by_sector(volumes, plan.names.parts).items():
            own = [volume for member in plan.names.members(name) for volume in volumes[member]]
            stays = Visits(flight, start_s.round(3), end_s.round(3))
            hours = plan.open_spans(name), plan.counted_spans(name)
            sectors.append(Sector(name, own, stays, ids, plan.names.parts.get(name, ()), *hours, plan.limits(name)))
    return sectors


def conflicts_in(sectors: Sequence[Sector], conflicts: pd.DataFrame) -> list[Ints]:
    """For each sector, the rows of a table of conflicts whose closest point it holds."""
    places = conflicts[["x_nm", "y_nm", "altitude_ft"]].to_numpy(float) + NUDGE
    start_s = seconds(conflicts["start"])
    index = shapely.STRtree(shapely.points(places[:, :2]))

    def rows_in(volume: SectorVolume) -> Ints:
        area = volume.area
        rows: Ints = index.query(volume.shape)
        altitude_ft = places[rows, 2]
        rows = rows[(area.lower_fl * FT_PER_FL <= altitude_ft) & (altitude_ft < area.upper_fl * FT_PER_FL)]
        rows = rows[(area.start_s <= start_s[rows]) & (start_s[rows] < area.end_s)]
        over: Ints = rows[shapely.contains_xy(volume.shape, places[rows, :2])]
        return over

    everywhere = np.arange(len(conflicts))
    return [
        everywhere if each.name == REGION else np.unique(np.concatenate([everywhere[:0], *map(rows_in, each.volumes)]))
        for each in sectors
    ]


def moments_in(sectors: Sequence[Sector], flight: Ints, time_s: Floats) -> list[Ints]:
    """For each sector, which of these moments find their flight in it. `flight` holds rows of the run's `flights`."""
    # Complex numbers sort by their real part and then by their imaginary part, so one search serves all flights.
    order = np.lexsort((time_s, flight))
    moments = (flight + 1j * time_s)[order]
    found = []
    for sector in sectors:
        firsts = moments.searchsorted(sector.stays.flight + 1j * sector.stays.start_s)
        afters = moments.searchsorted(sector.stays.flight + 1j * sector.stays.end_s)
        found.append(order[ranges(firsts, afters - firsts)[1]])
    return found
