"""GeoJSON: a line for each flight, with its row of flights.parquet as properties."""

import json
import math
from typing import Any, TextIO

import numpy as np
import pandas as pd

from rogena_sim.formats.export.paths import FlownPath, flown_paths
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import M_PER_FT


def write_geojson(run: Run, file: TextIO) -> None:
    file.write('{"type": "FeatureCollection", "features": [')
    for index, path in enumerate(flown_paths(run)):
        file.write(f"{',' if index else ''}\n{json.dumps(_feature(path), allow_nan=False)}")
    file.write("\n]}\n")


def _feature(path: FlownPath) -> dict[str, Any]:
    lines = _lines(path)
    geometry: dict[str, Any] = {"type": "MultiLineString", "coordinates": lines}
    if len(lines) == 1:
        geometry = {"type": "LineString", "coordinates": lines[0]}
    properties = {name: _plain(value) for name, value in path.row.items()}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _plain(value: object) -> object:
    if isinstance(value, pd.Timestamp):
        return value.isoformat().replace("+00:00", "Z")
    is_missing = value is pd.NaT or value is pd.NA or (isinstance(value, float) and not math.isfinite(value))
    return None if is_missing else value


def _lines(path: FlownPath) -> list[list[list[float]]]:
    """Longitude, latitude and metres, cut at 180° so that no map draws a line round the world."""
    points = np.column_stack([path.longitude, path.latitude, path.altitude_ft * M_PER_FT])
    turns = np.round(path.longitude / 360)
    pieces = np.split(points, np.flatnonzero(np.diff(turns)) + 1)
    offsets = [360 * round(piece[0, 0] / 360) for piece in pieces]
    for index in range(1, len(pieces)):
        before = pieces[index - 1][-1]
        after = pieces[index][0]
        share = ((offsets[index - 1] + offsets[index]) / 2 - before[0]) / (after[0] - before[0])
        cut = before + share * (after - before)
        pieces[index - 1] = np.vstack([pieces[index - 1], cut])
        pieces[index] = np.vstack([cut, pieces[index]])
    return [
        [[round(east - offset, 6), round(north, 6), round(metres, 1)] for east, north, metres in piece.tolist()]
        for piece, offset in zip(pieces, offsets, strict=True)
    ]
