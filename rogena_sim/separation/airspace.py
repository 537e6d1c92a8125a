"""The restricted areas of a run, laid out for the compiled tests."""

import logging
import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from rogena_sim.model.area import Area
from rogena_sim.model.compiled import Records, as_array
from rogena_sim.model.plane import Plane
from rogena_sim.model.results import Intrusion
from rogena_sim.model.trajectory import TIME_S, Trajectory, part_of, standing
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.separation.minima import Minima
from rogena_sim.separation.volume_tree import Visit, find_visits, tree_of
from rogena_sim.separation.volumes import Edge, Volume

FAR_NM = 300.0
OUTSIDE = "outside the region"
_AN_INSTANT_S = 0.01
_TOUCHING_FT = 1e-3
_ALWAYS_AND_AT_ALL_LEVELS = (-math.inf, math.inf, -math.inf, math.inf)
_NO_MARGINS = Minima.blank()

Placing = tuple[float, ...]
"""The bounding box of an outline, and the range of its edges."""


class Airspace:
    """Each polygon of each area is a volume. Those over `FAR_NM` from the traffic's box are left out.

    `walls` are outlines that routes keep out of like areas; they are named `OUTSIDE`. Every volume has two wider
    outlines too, by the two `margins_nm`: a guarded one for tests with margins, and a padded one for the searches.
    """

    def __init__(
        self,
        areas: Sequence[Area],
        plane: Plane,
        origin_s: float,
        points: Floats,
        walls: Sequence[Any] = (),
        margins_nm: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        self.names: list[str] = []
        self.outlines: list[Any] = []
        self._guard_nm, self._padding_nm = margins_nm
        self._edges: list[Floats] = [np.empty((0, 4))]
        self._edge_count = 0
        self._rows: list[list[tuple[float, ...]]] = [[], [], []]
        if areas:
            self._lay_out(areas, plane, origin_s, points)
        self.first_wall = len(self.names)
        for wall in walls:
            self._add(OUTSIDE, wall, _ALWAYS_AND_AT_ALL_LEVELS, self._placings(wall, guarded=False))
        self._exact, self._guarded, self._padded = (Volume.of_rows(rows) for rows in self._rows)
        self.edges = Edge.typed(np.concatenate(self._edges).reshape(-1))
        self._tree = tree_of(self._padded)
        self._visits = Visit.array(len(self.names))

    def intrusions(self, trajectory: Trajectory, minima: Minima = _NO_MARGINS, padded: bool = False) -> list[Intrusion]:
        """The active volumes that a trajectory enters: with the margins of `minima`, may enter."""
        if not self.names:
            return []
        if padded or not (minima.unsure and self._guard_nm):
            return self._visits_to(self._padded if padded else self._exact, trajectory, minima)
        found = self._visits_to(self._guarded, trajectory, minima)
        if not found:
            return found
        # A flight that begins or ends right beside an area cannot keep the margin from it.
        times_s = trajectory[[0, -1], TIME_S]
        ends = (standing(trajectory[row], *times_s) for row in (0, -1))
        close = {each.volume for end in ends for each in self._visits_to(self._guarded, end, _NO_MARGINS)}
        exact = self._visits_to(self._exact, trajectory, minima) if close else []
        return [each for each in found if each.volume not in close] + [each for each in exact if each.volume in close]

    def _visits_to(self, volumes: Records[Volume], trajectory: Trajectory, minima: Minima) -> list[Intrusion]:
        count = find_visits(trajectory, 0.0, self._tree, volumes, self.edges, minima, self._visits)
        visits = sorted(as_array(self._visits)[:count].tolist()) if count else []
        return [Intrusion(self.names[volume], volume, start_s, span_s) for volume, start_s, span_s in visits]

    def left_at_s(self, trajectory: Trajectory, intrusion: Intrusion) -> float:
        """When a trajectory leaves a volume for the last time."""
        end_s = intrusion.start_s + intrusion.duration_s
        while end_s < trajectory[-1, TIME_S] - _AN_INSTANT_S:
            later = self.intrusions(part_of(trajectory, end_s, math.inf))
            again = [each for each in later if each.volume == intrusion.volume and each.duration_s > _AN_INSTANT_S]
            if not again:
                break
            end_s = again[0].start_s + again[0].duration_s
        return end_s

    def to_avoid(
        self,
        direct: Trajectory,
        radius_nm: float,
        levels_ft: tuple[float, float],
        unpadded: Collection[int],
        excused: Collection[int],
    ) -> Records[Volume]:
        """The volumes that a route must keep out of, if it stays between two levels and near a direct link."""
        if not self.names:
            return self._padded
        count = find_visits(direct, radius_nm, self._tree, self._padded, self.edges, _NO_MARGINS, self._visits)
        near = sorted(set(as_array(self._visits)["volume"][:count].tolist()) - set(excused))
        volumes = as_array(self._padded)[near]
        for place, volume in enumerate(near if unpadded else ()):
            if volume in unpadded:
                volumes[place] = as_array(self._exact)[volume]
        return Volume.typed(volumes[(volumes["low_ft"] < levels_ft[1]) & (volumes["high_ft"] > levels_ft[0])])

    def _lay_out(self, areas: Sequence[Area], plane: Plane, origin_s: float, points: Floats) -> None:
        from rogena_sim.separation.outlines import outline  # Shapely is imported only by a run that has areas.

        west, south = points.min(axis=0) - FAR_NM
        east, north = points.max(axis=0) + FAR_NM
        shapes: dict[int, tuple[Any, list[Placing]]] = {}
        for area in areas:
            times_s = (area.start_s - origin_s, area.end_s - origin_s)
            levels_ft = (area.lower_fl * FT_PER_FL + _TOUCHING_FT, area.upper_fl * FT_PER_FL - _TOUCHING_FT)
            for polygon in area.polygons:
                if id(polygon) not in shapes:
                    shape = outline(polygon, plane, (west, south, east, north))
                    shapes[id(polygon)] = shape, self._placings(shape)
                shape, placings = shapes[id(polygon)]
                if placings:
                    self._add(area.name, shape, times_s + levels_ft, placings)
        if far := sum(not placings for _, placings in shapes.values()):
            logging.getLogger(__name__).info("%d polygons lie over %.0f NM from the traffic.", far, FAR_NM)

    def _add(self, name: str, shape: Any, times_and_levels: tuple[float, ...], placings: list[Placing]) -> None:
        self.names.append(name)
        self.outlines.append(shape)
        for rows, placing in zip(self._rows, placings, strict=True):
            rows.append(times_and_levels + placing)

    def _placings(self, shape: Any, guarded: bool = True) -> list[Placing]:
        """Store the edges of an outline, and then those of its wider ones. An empty outline has none."""
        from rogena_sim.separation.outlines import padded, rings

        placings: list[Placing] = []
        if shape.is_empty:
            return placings
        guard = padded(shape, self._guard_nm) if guarded and self._guard_nm else shape
        for each in (shape, guard, padded(shape, self._padding_nm)):
            edges = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings(each)])
            first = self._edge_count
            self._edges.append(edges)
            self._edge_count += len(edges)
            placings.append((*edges[:, :2].min(axis=0), *edges[:, :2].max(axis=0), first, self._edge_count))
        return placings
