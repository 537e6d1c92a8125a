"""The run folder: what it is made of, and reading it back."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rogena_sim.formats.airspace import read_areas
from rogena_sim.formats.run.writer import TABLES
from rogena_sim.formats.settings import choices_in, resolve
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.plane import Plane
from rogena_sim.model.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
MANIFEST, SCHEDULE, AREAS, DECISIONS = "run.json", "schedule.parquet", "areas.geojson", "decisions.json"

_DAMAGED_CURE = "Restore it from a copy, or run the schedule again"


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A finished run, in memory. docs/run-folder.md describes the tables and the summary.

    `manifest` is run.json, and `folder` is None for a run that was not kept.
    """

    summary: dict[str, Any]
    flights: "pd.DataFrame"
    trajectories: "pd.DataFrame"
    conflicts: "pd.DataFrame"
    direct_conflicts: "pd.DataFrame"
    events: "pd.DataFrame"
    settings: Settings
    areas: list[Area]
    plane: Plane
    manifest: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None

    def __repr__(self) -> str:
        return f"<Run of {self.summary['flights']} flights with {self.summary['losses']} losses of separation>"


def is_run_folder(folder: Path) -> bool:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(manifest, dict) and manifest.keys() >= {"format_version", "summary", "settings"}


def read_manifest(folder: Path) -> dict[str, Any]:
    """run.json, if it is of a format that this version knows."""
    path = folder / MANIFEST
    if not path.is_file():
        problem = f"this is not a run folder: it has no {MANIFEST}" if folder.exists() else "there is no such folder"
        raise InputError(Fault(problem, "Name a folder that 'rogena-sim run' wrote", str(folder)))
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        version = manifest["format_version"]
        newer = version > FORMAT_VERSION
        if not newer and not all(isinstance(manifest[name], dict) for name in ("summary", "settings", "inputs")):
            raise TypeError
        if not newer:
            Plane(**manifest["plane"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(Fault("this file is damaged", _DAMAGED_CURE, str(path))) from None
    if newer:
        problem = f"this run has format {version}, and this rogena-sim reads formats up to {FORMAT_VERSION}"
        raise InputError(Fault(problem, "Install a newer rogena-sim", str(folder)))
    return manifest


def stored_settings(folder: Path, manifest: dict[str, Any]) -> Settings:
    return resolve(choices_in(manifest["settings"], folder / MANIFEST))


def stored_areas(folder: Path, manifest: dict[str, Any]) -> list[Area]:
    """The areas that were in force, with their times."""
    return read_areas(folder / AREAS, Plane(**manifest["plane"]).flat) if manifest.get("areas", 1) else []


def _table(path: Path) -> "pd.DataFrame":
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            frame: pd.DataFrame = file.read().to_pandas()
    except (OSError, pa.ArrowException):
        raise InputError(Fault("this file is missing or damaged", _DAMAGED_CURE, str(path))) from None
    return frame


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read a run folder. Raises `InputError` if it is none, is damaged, or is of a newer format."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    return Run(
        summary=manifest["summary"],
        **{name: _table(folder / f"{name}.parquet") for name in TABLES},
        settings=stored_settings(folder, manifest),
        areas=stored_areas(folder, manifest),
        plane=Plane(**manifest["plane"]),
        manifest=manifest,
        folder=folder,
    )
