"""What a notebook holds, as the files and DataFrames that an import reads."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.errors import Fault, InputError, wrong_kind

_WANTED = "a file, a folder, a table, a Dataset, GeoJSON of points or a run, or a list of them"
_KINDS: dict[str, tuple[Any, str]] = {
    "out fit_wind": (str | os.PathLike, "a file's name"),
    "min_fl max_fl level min_duration max_gap": (Real, "a number"),
    "region_name altitude_unit date_order time_format encoding profile": (str, "a text"),
    "timezone": (str, "a zone's name"),
    "columns": (Mapping, "a dict of roles and names"),
}


def check_kinds(arguments: Mapping[str, object]) -> None:
    """Refuse an argument of `import_tracks` that is of the wrong kind."""
    for names, (kind, wanted) in _KINDS.items():
        for name in names.split():
            if arguments[name] is not None and not isinstance(arguments[name], kind):
                raise wrong_kind(name, arguments[name], wanted)


def track_sources(tracks: Any) -> list[Path | pd.DataFrame]:
    if isinstance(tracks, str | os.PathLike):
        return [Path(tracks)]
    if (frame := _as_frame(tracks)) is not None:
        return [_with_positions(frame)]
    if not isinstance(tracks, Iterable) or isinstance(tracks, bytes | Mapping | pd.Series) or hasattr(tracks, "read"):
        raise wrong_kind("tracks", tracks, _WANTED)
    listed = list(tracks)
    if listed and all(isinstance(each, Mapping) and not _is_table(each) for each in listed):
        return [pd.DataFrame(listed)]  # a record for each row
    return [source for each in listed for source in track_sources(each)]


def _is_table(mapping: Mapping[Any, Any]) -> bool:
    """Whether it is GeoJSON, or holds a column under each name."""
    lengths = {len(each) if pd.api.types.is_list_like(each) else None for each in mapping.values()}
    return isinstance(mapping.get("features"), list) or (len(lengths) == 1 and None not in lengths)


def _as_frame(tracks: Any) -> pd.DataFrame | None:
    """Other libraries' tables are told by what they can do, so that none has to be imported."""
    if isinstance(tracks, pd.DataFrame):
        return tracks
    if isinstance(tracks, Run):
        return tracks.trajectories
    if hasattr(tracks, "data_vars"):  # xarray
        return pd.DataFrame(tracks.to_dataframe().reset_index())
    if hasattr(tracks, "to_pandas") and hasattr(tracks, "columns"):  # Arrow and Polars
        return pd.DataFrame(tracks.to_pandas())
    if isinstance(getattr(tracks, "data", None), pd.DataFrame):  # the traffic library
        return pd.DataFrame(tracks.data)
    if not isinstance(tracks, Mapping) or not _is_table(tracks):
        return None
    return _points_of(tracks["features"]) if "features" in tracks else pd.DataFrame(dict(tracks))


def _points_of(features: list[Any]) -> pd.DataFrame:
    rows = []
    try:
        for feature in features:
            longitude, latitude = map(float, feature["geometry"]["coordinates"][:2])
            rows.append({**feature["properties"], "longitude": longitude, "latitude": latitude})
    except (KeyError, TypeError, ValueError):
        raise _no_points("GeoJSON") from None
    return pd.DataFrame(rows)


def _with_positions(frame: Any) -> pd.DataFrame:
    """A GeoDataFrame's points become the columns `longitude` and `latitude`."""
    name = getattr(frame, "active_geometry_name", None) if hasattr(frame, "to_crs") else None
    if name is None:
        return pd.DataFrame(frame)
    points = frame.geometry if frame.crs is None else frame.geometry.to_crs("EPSG:4326")
    if not (points.dropna().geom_type == "Point").all():
        raise _no_points("GeoDataFrame")
    return pd.DataFrame(frame.drop(columns=name)).assign(longitude=points.x.to_numpy(), latitude=points.y.to_numpy())


def _no_points(kind: str) -> InputError:
    cure = "Give a point for each recorded position, with its time, its altitude and an id"
    return InputError(Fault(f"this {kind} holds other things than points", cure))
