"""`read_airspace`, as Python programs call it."""

from collections.abc import Sequence

import pandas as pd
import shapely

from rogena_sim.api.sources import AirspaceSource, names_in
from rogena_sim.formats.airspace import read_areas
from rogena_sim.formats.airspace.reading import OptionalArea
from rogena_sim.formats.airspace.selection import picked_by
from rogena_sim.formats.airspace.writing import own_properties

_COLUMNS = ("name", "code", "kind", "lower_fl", "upper_fl", "start", "end", "avoided", "geometry")


def read_airspace(
    source: AirspaceSource,
    names: str | Sequence[str] | None = None,
    kinds: str | Sequence[str] | None = None,
    *,
    planar: bool = False,
) -> pd.DataFrame:
    """The airspace of any file that `--areas` takes, with a row for each volume and each span of its time.

    The columns are `name`, `code`, `kind`, `lower_fl`, `upper_fl`, `start`, `end`, `avoided`, and a Shapely `geometry`.
    A limit or time that is missing is open. `names` and `kinds` pick rows as the settings do, and what they pick is
    `avoided`. The table, filtered or changed, can be given wherever a function takes an airspace file.
    """
    names, kinds = names_in(names), names_in(kinds)
    rows = []
    for area in picked_by(read_areas(source, planar), names, kinds):
        polygons = [shapely.Polygon(outer, holes) for outer, *holes in area.polygons]
        geometry = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
        avoided = bool(names or kinds) or not isinstance(area, OptionalArea)
        rows.append({"code": "", "kind": "", **own_properties(area), "avoided": avoided, "geometry": geometry})
    # A column of times that is empty throughout must still take text.
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"start": object, "end": object})
