"""A SHA-256 of the content of any input, however it is nested."""

import dataclasses
import enum
import hashlib
from collections.abc import Callable, Mapping

import numpy as np

_PLAIN = (str, int, bytes, enum.Enum, type(None))


def digest(value: object) -> str:
    """Every field of a dataclass counts, so a new one cannot be forgotten. A type not known here raises TypeError."""
    sha = hashlib.sha256()
    _feed(value, sha.update)
    return sha.hexdigest()


def _feed(value: object, update: Callable[[bytes], None]) -> None:
    if isinstance(value, float):
        update(f"{float(value)!r};".encode())  # NumPy's floats are floats too, but have another repr
    elif isinstance(value, _PLAIN):
        update(f"{value!r};".encode())
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        update(f"{value.dtype}{value.shape}".encode())
        update(value.tobytes())
    elif isinstance(value, tuple | list):
        update(b"%d[" % len(value))
        for each in value:
            _feed(each, update)
    elif isinstance(value, Mapping):
        _feed(sorted(value.items(), key=lambda item: repr(item[0])), update)
    elif dataclasses.is_dataclass(value):
        update(type(value).__name__.encode())
        _feed([getattr(value, field.name) for field in dataclasses.fields(value)], update)
    else:
        raise TypeError(f"the content of a {type(value).__name__} cannot be digested")
