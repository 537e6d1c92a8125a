"""Where the inputs of a run come from, as a command, a study file or a program names them."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from rogena_sim.model.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from rogena_sim.formats.run.folder import Run

PathLike: TypeAlias = str | os.PathLike[str]
TableSource: TypeAlias = "PathLike | pd.DataFrame"
ScheduleSource: TypeAlias = "PathLike | pd.DataFrame | Run"
DeclaredSource: TypeAlias = "PathLike | pd.DataFrame | Mapping[str, float]"


@dataclass(frozen=True, eq=False)
class Sources:
    """The inputs that go with a schedule. Where one is None, a repeated run keeps its own.

    `areas` may be empty, and `still_air` true, to take a repeated run's areas or wind away.
    """

    areas: tuple[Path, ...] | None = None
    wind: "Path | pd.DataFrame | None" = None
    still_air: bool = False
    region: Path | None = None
    region_name: str = ""
    sectors: Path | None = None
    sector_names: tuple[str, ...] = ()
    declared: "Path | pd.DataFrame | Mapping[str, float] | None" = None

    def __post_init__(self) -> None:
        for name, file in (("region", self.region), ("sectors", self.sectors)):
            if not isinstance(file, Path | None):
                raise TypeError(f"{name} is an airspace file, not {type(file).__name__}")
        if self.region_name and self.region is None:
            raise InputError(Fault("--region-name picks from a file, but none is given", "Name it with --region"))


def as_source(value: Any) -> Any:
    """A file's name as a Path, and anything else as it is."""
    return Path(value) if isinstance(value, str | os.PathLike) else value


def paths_in(files: PathLike | Sequence[PathLike] | None) -> tuple[Path, ...]:
    if isinstance(files, str | os.PathLike):
        return (Path(files),)
    return tuple(Path(each) for each in files or ())


def names_in(names: str | Sequence[str] | None) -> tuple[str, ...]:
    """The names of a list, or of a text with commas between them."""
    parts = names.split(",") if isinstance(names, str) else names or ()
    return tuple(part.strip() for part in parts if part.strip())


def fingerprint(path: Path) -> dict[str, str]:
    """The name and SHA-256 of an input file."""
    with path.open("rb") as file:
        return {"name": path.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}
