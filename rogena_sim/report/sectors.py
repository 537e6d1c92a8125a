"""When each flight is in each sector, worked out from the logged paths without sampling."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from rogena_sim.formats.airspace import read_sectors
from rogena_sim.formats.airspace.hours import on_each_day
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.separation.outlines import outline

REGION = "Region"
# A path along the border between two sectors must count in exactly one, so paths are moved a hair's breadth east,
# north and up. A visit as short as that move makes is none.
_NUDGE = np.array([1e-5, 1.3e-5, 1e-4])
_INSTANT_S = 0.01


class Volume(NamedTuple):
    """An area's polygon in the run's plane."""

    area: Area
    shape: Any


@dataclass(frozen=True)
class Sector:
    """`visits` has a row for each unbroken stay: `flight_id`, `start_s` and `end_s`. The region has no volumes."""

    name: str
    volumes: list[Volume]
    visits: pd.DataFrame

    def holds(self, places: pd.DataFrame) -> NDArray[np.bool_]:
        """Which rows of a table of conflicts lie in the sector."""
        x, y, altitude_ft = (places[["x_nm", "y_nm", "altitude_ft"]].to_numpy() + _NUDGE).T
        time_s, inside = seconds(places["start"]), np.full(len(places), self.name == REGION)
        for area, shape in self.volumes:
            within = (area.lower_fl * FT_PER_FL <= altitude_ft) & (altitude_ft < area.upper_fl * FT_PER_FL)
            inside |= within & (area.start_s <= time_s) & (time_s < area.end_s) & shapely.contains_xy(shape, x, y)
        return inside

    def while_inside(self, moments: pd.DataFrame) -> Floats:
        """The times of those rows (`flight_id`, `timestamp`) at which the flight is in the sector."""
        timed = pd.DataFrame({"flight_id": moments["flight_id"], "time_s": seconds(moments["timestamp"])})
        met = timed.merge(self.visits, on="flight_id")
        return met["time_s"][met["time_s"].between(met["start_s"], met["end_s"], "left")].to_numpy()


SectorSource = str | os.PathLike[str] | Sequence[Area] | Sequence[Sector] | None


def seconds(times: "pd.Series[Any]") -> Floats:
    """Since 1970, to the millisecond."""
    return (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy().round(3)


def volumes_of(areas: Sequence[Area], run: Run) -> list[Volume]:
    """The polygons near the traffic, with daily hours laid over the days of the run."""
    log = run.trajectories
    box = (log["x_nm"].min() - 1, log["y_nm"].min() - 1, log["x_nm"].max() + 1, log["y_nm"].max() + 1)
    first_s, last_s = seconds(run.flights["entry_time"]).min(), seconds(run.flights["exit_time"]).max()
    volumes = []
    for area in areas:
        span = (area.start_s, area.end_s)
        shapes = [shape for shape in (outline(each, run.plane, box) for each in area.polygons) if not shape.is_empty]
        for start_s, end_s in on_each_day(span, first_s, last_s) if area.daily else [span]:
            timed = Area(area.name, area.polygons, area.lower_fl, area.upper_fl, start_s, end_s)
            volumes += [Volume(timed, shape) for shape in shapes]
    return volumes


def sectors_of(run: Run, source: SectorSource) -> list[Sector]:
    """The region, then each sector in the file's order."""
    given = read_sectors(Path(source), run.plane.flat) if isinstance(source, str | os.PathLike) else source or ()
    if ready := [each for each in given if isinstance(each, Sector)]:
        return ready
    areas, flights = [each for each in given if isinstance(each, Area)], run.flights
    by_name: dict[str, list[Volume]] = {area.name: [] for area in areas}
    if REGION in by_name:
        raise InputError(Fault(f"a sector is named {REGION!r}, which stands for all of the airspace", "Rename it"))
    whole = {"start_s": seconds(flights["entry_time"]), "end_s": seconds(flights["exit_time"])}
    sectors = [Sector(REGION, [], pd.DataFrame({"flight_id": flights["flight_id"], **whole}))]
    if areas:
        for volume in volumes_of(areas, run):
            by_name[volume.area.name].append(volume)
        pieces = _Pieces(run.trajectories)
        sectors += [Sector(name, volumes, pieces.visits(volumes)) for name, volumes in by_name.items()]
    return sectors


class _Pieces:
    """The straight pieces between the rows of the log. `start` and `step` hold x, y, altitude and time."""

    def __init__(self, log: pd.DataFrame) -> None:
        codes, self._ids = pd.factorize(log["flight_id"])
        time_s = (log["timestamp"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        rows = np.column_stack([log[["x_nm", "y_nm", "altitude"]].to_numpy() + _NUDGE, time_s])
        same = codes[1:] == codes[:-1]
        self._flight, self._start, self._step = codes[1:][same], rows[:-1][same], np.diff(rows, axis=0)[same]
        self._lines = shapely.linestrings(np.stack([self._start[:, :2], (self._start + self._step)[:, :2]], axis=1))
        self._tree = shapely.STRtree(self._lines)

    def visits(self, volumes: Sequence[Volume]) -> pd.DataFrame:
        spans = np.concatenate([np.empty((0, 3)), *map(self._spans, volumes)])
        stays: list[list[float]] = []
        for flight, start_s, end_s in sorted(spans.tolist()):
            if stays and stays[-1][0] == flight and start_s <= stays[-1][2] + _INSTANT_S:
                stays[-1][2] = max(stays[-1][2], end_s)
            else:
                stays.append([flight, start_s, end_s])
        flights, starts_s, ends_s = (
            np.array([each for each in stays if each[2] - each[1] > _INSTANT_S]).reshape(-1, 3).T
        )
        ids = self._ids[flights.astype(int)]
        return pd.DataFrame({"flight_id": ids, "start_s": starts_s.round(3), "end_s": ends_s.round(3)})

    def _spans(self, volume: Volume) -> Floats:
        """A row (flight, start, end) for each part of a piece that lies in the volume."""
        piece, low, high = self._shares_over(volume.shape)
        area, start, step = volume.area, self._start[piece], self._step[piece]
        bounds = ((2, area.lower_fl * FT_PER_FL, area.upper_fl * FT_PER_FL), (3, area.start_s, area.end_s))
        for column, least, most in bounds:
            with np.errstate(divide="ignore", invalid="ignore"):  # a level piece is inside for ever, or never
                one, other = ((bound - start[:, column]) / step[:, column] for bound in (least, most))
            low, high = np.maximum(low, np.minimum(one, other)), np.minimum(high, np.maximum(one, other))
        kept = low < high
        times_s = start[kept, 3:] + step[kept, 3:] * np.column_stack([low[kept], high[kept]])
        return np.column_stack([self._flight[piece[kept]], times_s])

    def _shares_over(self, shape: Any) -> tuple[NDArray[np.int64], Floats, Floats]:
        """The pieces over a polygon, and from which to which share of their length."""
        wholly = self._tree.query(shape, "contains")
        crossing = np.setdiff1d(self._tree.query(shape, "intersects"), wholly)
        parts, index = shapely.get_parts(shapely.intersection(self._lines[crossing], shape), return_index=True)
        ends = [shapely.get_point(parts, end) for end in (0, -1)]
        shares = np.sort(shapely.line_locate_point(self._lines[crossing[index]], ends, normalized=True), axis=0)
        low, high = np.nan_to_num(shares, nan=-math.inf)  # a mere touch is a point, which has no ends
        return np.r_[wholly, crossing[index]], np.r_[np.zeros(len(wholly)), low], np.r_[np.ones(len(wholly)), high]
