"""The wind that a run was flown in, kept in its folder as NumPy arrays, bit for bit."""

import dataclasses
import zipfile
import zlib
from pathlib import Path

import numpy as np

from rogena_sim.model.wind import WindField

_AXES = ("times_s", "altitudes_ft", "latitudes", "longitudes")
_ARRAYS = [field.name for field in dataclasses.fields(WindField)]


def keep_wind(wind: WindField, path: Path) -> None:
    np.savez(path, **{name: getattr(wind, name) for name in _ARRAYS if getattr(wind, name) is not None})


def kept_wind(path: Path) -> WindField | None:
    """What `keep_wind` wrote, or None if the file is missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            names = [name for name in _ARRAYS if name != "temperature_k" or name in stored]
            arrays = {name: np.ascontiguousarray(stored[name], dtype=float) for name in names}
    except (OSError, EOFError, KeyError, TypeError, ValueError, NotImplementedError, zipfile.BadZipFile, zlib.error):
        return None
    # Compiled code indexes these arrays without checking their bounds.
    axes = [arrays[name] for name in _AXES]
    ascending = all(axis.ndim == 1 and axis.size > 0 and (np.diff(axis) > 0).all() for axis in axes)
    fitting = all(arrays[name].shape == tuple(axis.size for axis in axes) for name in names if name not in _AXES)
    finite = all(np.isfinite(array).all() for array in arrays.values())
    return WindField(**arrays) if ascending and fitting and finite else None
