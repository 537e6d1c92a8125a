"""The restricted areas of a run, laid out for the compiled tests."""

import logging
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from rogena_sim.model.area import Area
from rogena_sim.model.compiled import Records
from rogena_sim.model.plane import Plane
from rogena_sim.model.results import Intrusion
from rogena_sim.model.trajectory import Trajectory
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.separation.volumes import Edge, Volume, times_inside

FAR_NM = 300.0
_TOUCHING_FT = 1e-3


class Airspace:
    """Each polygon of each area is a volume. Those over `FAR_NM` from the traffic's box are left out."""

    def __init__(self, areas: Sequence[Area], plane: Plane, origin_s: float, points: Floats) -> None:
        self.names: list[str] = []
        self.outlines: list[Any] = []
        self._edges: list[Floats] = [np.empty((0, 4))]
        self._edge_count = 0
        exact, padded = self._lay_out(areas, plane, origin_s, points) if areas else ([], [])
        self._exact = np.array(exact, Volume.dtype)
        self._padded = np.array(padded, Volume.dtype)
        self.edges = Edge.typed(np.concatenate(self._edges).reshape(-1))
        self._durations_s = np.empty(len(exact))
        self._starts_s = np.empty(len(exact))

    def intrusions(self, trajectory: Trajectory, padded: bool = False) -> list[Intrusion]:
        """The active volumes that a trajectory enters, or with `padded` all but enters."""
        volumes = Volume.typed(self._padded if padded else self._exact)
        if not self.names or not times_inside(trajectory, volumes, self.edges, self._durations_s, self._starts_s):
            return []
        return [
            Intrusion(self.names[index], index, float(self._starts_s[index]), float(self._durations_s[index]))
            for index in np.flatnonzero(self._durations_s).tolist()
        ]

    def to_avoid(
        self, start_s: float, low_ft: float, high_ft: float, unpadded: Collection[int], excused: Collection[int]
    ) -> Records[Volume]:
        """The volumes that a search between these levels must keep out of."""
        volumes = self._padded
        if not self.names:
            return Volume.typed(volumes)
        if unpadded:
            volumes = volumes.copy()
            volumes[list(unpadded)] = self._exact[list(unpadded)]
        wanted = (volumes["end_s"] > start_s) & (volumes["low_ft"] < high_ft) & (volumes["high_ft"] > low_ft)
        wanted[list(excused)] = False
        return Volume.typed(volumes[wanted])

    def _lay_out(
        self, areas: Sequence[Area], plane: Plane, origin_s: float, points: Floats
    ) -> tuple[list[tuple[float, ...]], list[tuple[float, ...]]]:
        from rogena_sim.separation import outlines  # Shapely is imported only by a run that has areas.

        (west, south), (east, north) = points.min(axis=0) - FAR_NM, points.max(axis=0) + FAR_NM
        shapes: dict[int, tuple[Any, tuple[float, ...], tuple[float, ...]] | None] = {}
        exact = []
        padded = []
        for area in areas:
            when = (area.start_s - origin_s, area.end_s - origin_s)
            levels = (area.lower_fl * FT_PER_FL + _TOUCHING_FT, area.upper_fl * FT_PER_FL - _TOUCHING_FT)
            for polygon in area.polygons:
                if id(polygon) not in shapes:
                    shape = outlines.outline(polygon, plane, (west, south, east, north))
                    rings = [list(outlines.rings(each)) for each in (shape, outlines.padded(shape))]
                    shapes[id(polygon)] = (shape, self._add(rings[0]), self._add(rings[1])) if rings[0] else None
                if laid := shapes[id(polygon)]:
                    self.names.append(area.name)
                    self.outlines.append(laid[0])
                    exact.append((*when, *levels, *laid[1]))
                    padded.append((*when, *levels, *laid[2]))
        if far := sum(laid is None for laid in shapes.values()):
            logging.getLogger(__name__).info("%d polygons lie over %.0f NM from the traffic.", far, FAR_NM)
        return exact, padded

    def _add(self, rings: list[Floats]) -> tuple[float, ...]:
        """Store the edges of one outline. Returns its bounding box and the range of its edges."""
        edges = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
        self._edges.append(edges)
        self._edge_count += len(edges)
        return (*edges[:, :2].min(axis=0), *edges[:, :2].max(axis=0), self._edge_count - len(edges), self._edge_count)
