"""The run folder: what it is made of, and reading it back."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rogena_sim.formats.airspace import read_areas
from rogena_sim.formats.run.decisions import read_decisions
from rogena_sim.formats.run.doubts import with_doubts
from rogena_sim.formats.run.kept_wind import kept_wind
from rogena_sim.formats.run.migration import migrated
from rogena_sim.formats.run.summary import in_words
from rogena_sim.formats.run.writer import TABLES
from rogena_sim.formats.sectorisation import kept_sectorisation
from rogena_sim.formats.settings import choices_in, resolve
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.plane import Plane
from rogena_sim.model.presented import Presented
from rogena_sim.model.settings import Settings
from rogena_sim.model.text import counted
from rogena_sim.model.wind import WindField
from rogena_sim.planning.decisions import Decision
from rogena_sim.scheduling.growth import Flow
from rogena_sim.sectors.sectorisation import Sectorisation

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 3
MANIFEST = "run.json"
SCHEDULE = "schedule.parquet"
AREAS = "areas.geojson"
DECISIONS = "decisions.json"
REGION = "region.geojson"
FREE_ROUTE = "free_route.geojson"
SECTORS = "sectors.geojson"
SECTORISATION = "sectorisation.json"
WIND = "wind.npz"
FILES = (
    MANIFEST,
    SCHEDULE,
    AREAS,
    DECISIONS,
    REGION,
    FREE_ROUTE,
    SECTORS,
    SECTORISATION,
    WIND,
    *(f"{name}.parquet" for name in TABLES),
)
KEPT_INPUTS = (
    "settings",
    "areas",
    "wind",
    "region",
    "free_route",
    "growth",
    "sectors",
    "declared",
    "sectorisation",
    "decisions",
)

_DAMAGED_CURE = "Restore it from a copy, or run the schedule again"


@dataclass(frozen=True, eq=False, repr=False)
class Run(Presented):
    """A finished run, in memory. docs/run-folder.md describes the tables and the summary.

    `manifest` is run.json, and `folder` is None for a run that was not kept. The fields after it are the other
    inputs that the run was flown with: its `schedule` before any growth, and `declared` entries an hour by sector.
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
    schedule: "pd.DataFrame | None" = None
    wind: WindField | None = None
    region: Sequence[Area] = ()
    sectors: Sequence[Area] = ()
    declared: Mapping[str, float] = field(default_factory=dict)
    decisions: Sequence[Decision] = ()
    free_route: Sequence[Area] = ()
    growth: Sequence[Flow] = ()
    sectorisation: Sectorisation = field(default_factory=Sectorisation)

    def __repr__(self) -> str:
        return f"<Run of {self.summary['flights']} flights with {self.summary['losses']} losses of separation>"

    __str__ = __repr__

    def _in_words(self) -> str:
        return run_in_words(self.folder, self.manifest)


def run_in_words(folder: Path | None, manifest: Mapping[str, Any]) -> str:
    """The lines that `rogena-sim run` prints."""
    place = f"{folder}: " if folder else ""
    planner = manifest.get("planner") or manifest["settings"]["planner"]["name"]
    lines = [f"{'Run':<13}{place}planner {planner}, seed {manifest['settings']['seed']}"]
    if wind := manifest.get("wind"):
        lines.append(f"{'Wind':<13}{wind['words']}")
        if count := manifest.get("ground_speeds"):
            lines.append(f"{'Speeds':<13}this wind was taken out of the ground speeds of {counted(count, 'flight')}")
    filed_routes = manifest["settings"].get("routes", {}).get("nominal") == "filed"
    summary = in_words(manifest["summary"], planner == "filed", filed_routes)
    return "\n".join([*lines, with_doubts(summary, manifest)])


def is_run_folder(folder: Path) -> bool:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(manifest, dict) and manifest.keys() >= {"format_version", "summary", "settings"}


def _no_run_in(folder: Path) -> Fault:
    cure = "Name a folder that 'rogena-sim run' wrote"
    if not folder.exists():
        return Fault("there is no such folder", cure, str(folder))
    if folder.is_file():
        return Fault("this is a file, not a run folder", cure, str(folder))
    if (folder / "study.json").exists():
        cure = "A study has its report.html already. With --keep-runs, its runs/ holds a run folder for each case"
        return Fault("this is a study, not a run folder", cure, str(folder))
    return Fault(f"this is not a run folder: it has no {MANIFEST}", cure, str(folder))


def read_manifest(folder: Path) -> dict[str, Any]:
    """run.json, if it is of a format that this version knows."""
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(_no_run_in(folder))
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


def stored_decisions(folder: Path, manifest: dict[str, Any]) -> Sequence[Decision]:
    return read_decisions(folder / DECISIONS)[0] if manifest.get("decisions") else ()


def stored_sectorisation(folder: Path, manifest: dict[str, Any]) -> Sectorisation:
    kept = kept_sectorisation(folder / SECTORISATION) if manifest.get("sectorisation") else Sectorisation()
    if kept is None:
        raise InputError(Fault("this file is missing or damaged", _DAMAGED_CURE, str(folder / SECTORISATION)))
    return kept


def stored_inputs(folder: Path, manifest: dict[str, Any]) -> dict[str, Any]:
    """The `KEPT_INPUTS`, by their names in `Run`. Format 1 has only settings, areas and decisions."""
    planar = Plane(**manifest["plane"]).flat
    return {
        "settings": stored_settings(folder, manifest),
        "areas": stored_areas(folder, manifest),
        "wind": _stored_wind(folder / WIND) if manifest.get("wind") else None,
        "region": read_areas(folder / REGION, planar) if manifest.get("region") else (),
        "free_route": read_areas(folder / FREE_ROUTE, planar) if manifest.get("free_route") else (),
        "growth": _stored_growth(manifest.get("growth", []), folder / MANIFEST),
        "sectors": read_areas(folder / SECTORS, planar) if manifest.get("sectors") else (),
        "declared": _stored_capacities(manifest.get("declared", {}), folder / MANIFEST),
        "sectorisation": stored_sectorisation(folder, manifest),
        "decisions": stored_decisions(folder, manifest),
    }


def _stored_growth(rows: Any, path: Path) -> tuple[Flow, ...]:
    try:
        return tuple(Flow(**row | {"hours": row["hours"] and tuple(row["hours"])}) for row in rows)
    except (TypeError, KeyError):
        raise InputError(Fault("the growth in this file is damaged", _DAMAGED_CURE, str(path))) from None


def _stored_wind(path: Path) -> WindField:
    wind = kept_wind(path)
    if wind is None:
        raise InputError(Fault("this file is missing or damaged", _DAMAGED_CURE, str(path)))
    return wind


def _stored_capacities(declared: Any, path: Path) -> dict[str, float]:
    if not isinstance(declared, dict) or not all(type(each) in (int, float) and each > 0 for each in declared.values()):
        raise InputError(Fault("the declared capacities in this file are damaged", _DAMAGED_CURE, str(path)))
    return declared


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
    return run_in(folder, manifest, stored_inputs(folder, manifest))


def run_in(folder: Path, manifest: dict[str, Any], inputs: Mapping[str, Any]) -> Run:
    """The run whose tables are in this folder. `inputs` are its `KEPT_INPUTS`."""
    stored = {name: _table(folder / f"{name}.parquet") for name in TABLES}
    tables: dict[str, Any] = migrated(stored, manifest["format_version"])
    return Run(
        summary=manifest["summary"],
        **tables,
        **inputs,
        schedule=_table(folder / SCHEDULE) if (folder / SCHEDULE).exists() else None,
        plane=Plane(**manifest["plane"]),
        manifest=manifest,
        folder=folder,
    )
