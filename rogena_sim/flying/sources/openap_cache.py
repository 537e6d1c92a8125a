"""OpenAP's tables, kept between runs so that a warm run need not import OpenAP."""

import hashlib
import logging
import uuid
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from rogena_sim.flying.sources.designators import KNOWN
from rogena_sim.flying.table import ALTITUDES_FT, COLUMNS, Performance
from rogena_sim.model.cache import cache_folder
from rogena_sim.model.errors import Fault, InputError

_COMPLETE = """
    A20N A319 A320 A321 A332 A333 A343 A359 A388 B38M B734 B737 B738 B739 B744 B748 B752 B772 B77W B788 B789 E190 E195
    E75L GLF6"""
# OpenAP has the masses, wing and engines of these types, but no drag polar.
_BORROWED_DRAG = {"A19N": "A20N", "A21N": "A20N", "A318": "A319", "B763": "B752", "B773": "B77W"}
_BORROWED_DRAG |= dict.fromkeys(("B37M", "B39M", "B3XM"), "B38M") | dict.fromkeys(("CRJ9", "E145", "E170"), "E75L")
_DRAG_OF = {designator: designator for designator in _COMPLETE.split()} | _BORROWED_DRAG
_DIGEST_BYTES = 8

_log = logging.getLogger(__name__)


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_DIGEST_BYTES).digest()


def _openap_version() -> str:
    spec = find_spec("openap")
    if spec is None or spec.origin is None:
        raise InputError(Fault("OpenAP is not installed", "Run pip install openap, or set performance.source=classes"))
    # The record's name gives the version, where importlib.metadata would slow down every start.
    records = list(Path(spec.origin).parents[1].glob("openap-*.dist-info"))
    if len(records) == 1:
        return records[0].stem.removeprefix("openap-")
    from importlib.metadata import version

    return version("openap")


def _folder_name() -> str:
    here = Path(__file__).parent
    builder = [*sorted(here.glob("*.py")), here.parent / "atmosphere.py", here.parent / "table.py"]
    return f"openap-{_openap_version()}-{_digest(b''.join(path.read_bytes() for path in builder)).hex()}"


def _load(path: Path) -> bytes | None:
    """What was stored, unless the file is missing, cut short or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    data = stored[_DIGEST_BYTES:]
    return data if stored[:_DIGEST_BYTES] == _digest(data) else None


def _store(path: Path, data: bytes) -> None:
    """Runs that store the same table at once each put a whole file in place."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        scratch.write_bytes(_digest(data) + data)
        scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


class OpenapTables:
    def __init__(self) -> None:
        self._folder = cache_folder() / _folder_name()
        self._announced = False
        self._writable = True

    def find(self, designator: str) -> Performance | None:
        if designator not in _DRAG_OF:
            return None
        path = self._folder / f"{designator}.table"
        values = np.frombuffer(_load(path) or self._build(designator, path), "<f8")
        borrowed = designator in _BORROWED_DRAG
        model = f"openap:{designator}+{_DRAG_OF[designator]}-drag" if borrowed else f"openap:{designator}"
        rows = values[1:].reshape(len(ALTITUDES_FT), COLUMNS).astype(float)
        return Performance(model, borrowed, KNOWN[designator].size, float(values[0]), rows)

    def _build(self, designator: str, path: Path) -> bytes:
        if not self._announced:
            _log.info("Building performance tables from OpenAP. This happens once for each aircraft type.")
            self._announced = True
        from rogena_sim.flying.sources.openap_build import build_table

        data = np.append(*build_table(designator, _DRAG_OF[designator])).astype("<f8").tobytes()
        if self._writable:
            try:
                _store(path, data)
            except OSError as error:
                self._writable = False
                _log.warning(
                    "Cannot keep performance tables in %s (%s), so each run builds them again. "
                    "Set ROGENA_SIM_CACHE to a folder that can be written.",
                    self._folder,
                    error.strerror,
                )
        return data
