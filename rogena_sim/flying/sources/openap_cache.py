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
from rogena_sim.flying.sources.designators import DRAG_OF, FUEL_OF, KNOWN, flown_as, model_name
from rogena_sim.flying.table import ALTITUDES_FT, COLUMNS, Performance
from rogena_sim.model.cache import cache_folder
from rogena_sim.model.errors import Fault, InputError

_DIGEST_BYTES = 8

_log = logging.getLogger(__name__)


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_DIGEST_BYTES).digest()


def _version(package: str) -> str:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        cure = f"Run pip install {package}, or set performance.source=classes"
        raise InputError(Fault(f"the package {package} is not installed", cure))
    # The name of the package's metadata folder gives the version. Importing importlib.metadata slows every start.
    records = list(Path(spec.origin).parents[1].glob(f"{package}-*.dist-info"))
    if len(records) == 1:
        return records[0].stem.removeprefix(f"{package}-")
    from importlib.metadata import version

    return version(package)


def package_versions() -> dict[str, str]:
    """The version of each package that the tables are built from."""
    return {package: _version(package) for package in ("openap", "pycontrails")}


def _folder_name() -> str:
    """A name that changes with the code that builds the tables, so that no table of another layout is ever read."""
    here = Path(__file__).parent
    builder = [
        *sorted(here.glob("*.py")),
        here / "classes.csv",
        here.parent / "atmosphere.py",
        here.parent / "table.py",
    ]
    code = _digest(b"".join(path.read_bytes() for path in builder)).hex()
    packages = "-".join(f"{package}-{version}" for package, version in package_versions().items())
    return f"{packages}-{code}"


def _new_table(designator: str) -> bytes:
    """The ceiling in feet, the greatest mass in kg, and the rows."""
    from rogena_sim.flying.sources.openap_build import speeds_and_rates
    from rogena_sim.flying.sources.poll_schumann import PollSchumann

    if airframe := flown_as(designator):
        ceiling_ft, rows = speeds_and_rates(airframe, DRAG_OF[airframe])
    else:
        usual = class_table(KNOWN[designator].kind)
        ceiling_ft = usual.ceiling_ft
        rows = usual.rows.copy()
    fuel = PollSchumann(FUEL_OF[designator])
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
    """Write to a scratch file and rename it, so that a run that reads at the same time never sees half a table."""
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
        if designator not in FUEL_OF:
            return None
        path = self._folder / f"{designator}.table"
        values = np.frombuffer(_load(path) or self._build(designator, path), "<f8")
        model = model_name(designator)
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
            _log.info(
                "Building performance tables from OpenAP and pycontrails. This happens once for each aircraft type."
            )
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
