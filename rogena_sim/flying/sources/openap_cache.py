"""The default tables, with speeds and rates from OpenAP and fuel from the Poll-Schumann model in pycontrails.

They are kept between runs, so that a warm run imports neither package.
"""

import hashlib
import logging
import uuid
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from rogena_sim.flying.sources.classes import class_table
from rogena_sim.flying.sources.designators import KNOWN, relatives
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
# The types for which Poll and Schumann give parameters, and the nearest of them for OpenAP's other types.
_OWN_FUEL = """
    A20N A21N A306 A30B A310 A318 A319 A320 A321 A332 A333 A338 A339 A342 A343 A345 A346 A359 A35K A388 B37M B38M B39M
    B3XM B712 B722 B732 B733 B734 B735 B736 B737 B738 B739 B742 B743 B744 B748 B752 B753 B762 B763 B764 B772 B773 B77L
    B77W B788 B789 B78X BCS1 BCS3 CRJ9 DC93 E135 E145 E170 E190 E195 E290 E295 E75L E75S GLF5 MD82 MD83 RJ1H"""
_FUEL_OF = {designator: designator for designator in _OWN_FUEL.split()} | {"A19N": "A20N", "GLF6": "GLF5"}
_DIGEST_BYTES = 8

_log = logging.getLogger(__name__)


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_DIGEST_BYTES).digest()


def _version(package: str) -> str:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        cure = f"Run pip install {package}, or set performance.source=classes"
        raise InputError(Fault(f"the package {package} is not installed", cure))
    # The record's name gives the version, where importlib.metadata would slow down every start.
    records = list(Path(spec.origin).parents[1].glob(f"{package}-*.dist-info"))
    if len(records) == 1:
        return records[0].stem.removeprefix(f"{package}-")
    from importlib.metadata import version

    return version(package)


def _folder_name() -> str:
    """A name that changes with the code that builds the tables, so that no table of another layout is ever read."""
    here = Path(__file__).parent
    builder = [*sorted(here.glob("*.py")), here.parent / "atmosphere.py", here.parent / "table.py"]
    code = _digest(b"".join(path.read_bytes() for path in builder)).hex()
    return f"openap-{_version('openap')}-pycontrails-{_version('pycontrails')}-{code}"


def _flown_as(designator: str) -> str | None:
    """The type whose speeds and rates OpenAP has, and which is nearest to this one."""
    return next((name for name in (designator, *relatives(designator)) if name in _DRAG_OF), None)


def _model_name(designator: str) -> str:
    """The table that gives the speeds and rates, and then each part that comes from another type than that."""
    flown_as = _flown_as(designator)
    name = f"openap:{flown_as}" if flown_as else f"classes:{KNOWN[designator].kind}"
    if flown_as in _BORROWED_DRAG:
        name += f"+{_BORROWED_DRAG[flown_as]}-drag"
    if _FUEL_OF[designator] != flown_as:
        name += f"+{_FUEL_OF[designator]}-fuel"
    return name


def _new_table(designator: str) -> bytes:
    """The ceiling in feet, the greatest mass in kg, and the rows."""
    from rogena_sim.flying.sources.openap_build import speeds_and_rates
    from rogena_sim.flying.sources.poll_schumann import PollSchumann

    if flown_as := _flown_as(designator):
        ceiling_ft, rows = speeds_and_rates(flown_as, _DRAG_OF[flown_as])
    else:
        usual = class_table(KNOWN[designator].kind)
        ceiling_ft = usual.ceiling_ft
        rows = usual.rows.copy()
    fuel = PollSchumann(_FUEL_OF[designator])
    fuel.fill(rows, ceiling_ft)
    return np.append([ceiling_ft, fuel.max_mass_kg], rows).astype("<f8").tobytes()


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
        if designator not in _FUEL_OF:
            return None
        path = self._folder / f"{designator}.table"
        values = np.frombuffer(_load(path) or self._build(designator, path), "<f8")
        model = _model_name(designator)
        return Performance(
            model=model,
            stand_in=model != f"openap:{designator}",
            size=KNOWN[designator].size,
            ceiling_ft=float(values[0]),
            rows=values[2:].reshape(len(ALTITUDES_FT), COLUMNS).astype(float),
            max_mass_kg=float(values[1]),
        )

    def _build(self, designator: str, path: Path) -> bytes:
        if not self._announced:
            _log.info("Building performance tables from OpenAP. This happens once for each aircraft type.")
            self._announced = True
        data = _new_table(designator)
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
