"""Where the inputs of a run come from.

An input is declared once, as a field of `Sources`. That gives it its option in the commands, its keyword in the
Python functions, and its key in a study file.
"""

import dataclasses
import hashlib
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeAlias, TypeVar

from rogena_sim.model.errors import Fault, InputError, wrong_kind

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from shapely import Geometry

    from rogena_sim.formats.run.folder import Run

PathLike: TypeAlias = str | os.PathLike[str]
TableSource: TypeAlias = "PathLike | pd.DataFrame"
ScheduleSource: TypeAlias = "PathLike | pd.DataFrame | Run"
DeclaredSource: TypeAlias = "PathLike | pd.DataFrame | Mapping[str, float]"
AirspaceSource: TypeAlias = "PathLike | pd.DataFrame | Mapping[str, Any] | Geometry"
AIRSPACE_OBJECTS = ("DataFrame", "GeoSeries", "Mapping", "Geometry")
_LIBRARIES = ("pandas", "geopandas", "shapely", "xarray")
_IN_WORDS = {"Mapping": "dict", "Geometry": "Shapely geometry"}
Function = TypeVar("Function", bound=Callable[..., Any])


class Input(NamedTuple):
    """How users name an input.

    `objects` are the names of the classes that a program may give in place of a file. An input that `measures` can
    be given for a finished run too. One of the kind "name" `picks_from` another input's file. A "number" may
    be a file instead.
    """

    kind: Literal["file", "files", "name", "names", "number"]
    help: str
    example: str
    objects: tuple[str, ...] = ()
    measures: bool = False
    picks_from: str = ""

    def is_object(self, value: object) -> bool:
        return any(is_a(value, name) for name in self.objects)


def is_a(value: object, class_name: str) -> bool:
    """Classes are told by their names, so that no library has to be imported for it."""
    if class_name == "Mapping":
        return isinstance(value, Mapping)
    # Other libraries have classes of the same names, which behave otherwise.
    known = (each for each in type(value).__mro__ if each.__module__.partition(".")[0] in _LIBRARIES)
    return any(each.__name__ == class_name for each in known)


def declare(*arguments: Any, **keywords: Any) -> Any:
    about = Input(*arguments, **keywords)
    return dataclasses.field(default={"name": "", "names": ()}.get(about.kind), metadata={"input": about})


@dataclass(frozen=True, eq=False)
class Sources:
    """The inputs that go with a schedule. Where one is None, a repeated run keeps its own.

    `areas` may be empty, and `still_air` true, to take a repeated run's areas or wind away.
    """

    areas: tuple[AirspaceSource, ...] | None = declare(
        "files",
        "Restricted areas: GeoJSON, OpenAir, a shapefile and others. May be repeated.",
        '["areas.geojson"]',
        AIRSPACE_OBJECTS,
    )
    wind: "Path | pd.DataFrame | xr.Dataset | None" = declare(
        "file", "Wind: NetCDF, GRIB, or a table of fl, from_deg and speed_kt.", '"era5.nc"', ("DataFrame", "Dataset")
    )
    region: "AirspaceSource | None" = declare(
        "file", "The airspace that routes stay in under rules.stay_inside.", '"firs.geojson"', AIRSPACE_OBJECTS
    )
    region_name: str = declare("name", "Which airspace of the --region file is meant.", '"LSAS"', picks_from="region")
    routes: str = declare("name", "What a flight would fly alone: direct (the default) or filed.", '"filed"')
    free_route: "AirspaceSource | None" = declare(
        "file", "Free-route airspace: filed routes are straight inside it.", '"fra.geojson"', AIRSPACE_OBJECTS
    )
    free_route_name: str = declare(
        "name", "Which airspace of the --free-route file is meant.", '"EDYY*"', picks_from="free_route"
    )
    growth: "Path | pd.DataFrame | None" = declare(
        "file", "Growth by flow: a table of factor, origin, destination and more.", '"growth.csv"', ("DataFrame",)
    )
    sectors: "AirspaceSource | None" = declare(
        "file",
        "Sectors: NEST files, or any format that --areas takes.",
        '"sectors.geojson"',
        AIRSPACE_OBJECTS,
        measures=True,
    )
    sector_names: tuple[str, ...] = declare(
        "names", "Keep only these sectors, as in 'LSAZM*,LSAGL*'.", '["LSAZM*", "LSAGL*"]', measures=True
    )
    declared: "Path | pd.DataFrame | Mapping[str, float] | None" = declare(
        "file",
        "Declared capacities: a table of sector and capacity_per_h, and perhaps parts, start and end.",
        '"capacities.csv"',
        ("DataFrame", "Mapping"),
        measures=True,
    )
    opening: "Path | pd.DataFrame | None" = declare(
        "file",
        "An opening scheme: a table of start, end and sector, or a NEST .cos file.",
        '"scheme.csv"',
        ("DataFrame",),
        measures=True,
    )
    configurations: "Path | pd.DataFrame | None" = declare(
        "file",
        "The sectors that may be open together: a table of centre, configuration and sector, or a NEST .cfg file.",
        '"configurations.csv"',
        ("DataFrame",),
        measures=True,
    )
    positions: "Path | pd.DataFrame | float | None" = declare(
        "number",
        "Find the opening scheme for so many positions: a number, or a table of start, end and positions.",
        "8",
        ("DataFrame",),
    )
    still_air: bool = False

    def __post_init__(self) -> None:
        for name in self.given():
            if (file := INPUTS[name].picks_from) and getattr(self, file) is None:
                problem = f"{option_of(name)} picks from a file, but none is given"
                raise InputError(Fault(problem, f"Name it with {option_of(file)}"))

    @classmethod
    def of(cls, inputs: Mapping[str, Any], *, measuring: bool = False) -> Self:
        """From the keywords of a function, or the options of a command. With `measuring`, only those that measure."""
        for name in inputs:
            if name not in inputs_for(measuring):
                raise TypeError(f"got an unexpected keyword argument {name!r}")
        return cls(**{name: _converted(name, value) for name, value in inputs.items() if value is not None})

    def given(self) -> list[str]:
        """The names of the inputs that are given."""
        inputs = (field for field in dataclasses.fields(self) if field.name in INPUTS)
        return [field.name for field in inputs if _differs(getattr(self, field.name), field.default)]


INPUTS: dict[str, Input] = {
    field.name: field.metadata["input"] for field in dataclasses.fields(Sources) if field.metadata
}


def _differs(value: object, default: object) -> bool:
    return value is not None if default is None else bool(value)


def inputs_for(measuring: bool) -> dict[str, Input]:
    return {name: about for name, about in INPUTS.items() if about.measures or not measuring}


def option_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _converted(name: str, value: Any) -> Any:
    kind = INPUTS[name].kind
    if kind == "names":
        return names_in(value)
    if kind == "name":
        if not isinstance(value, str | int):
            raise wrong_kind(name, value, "a text")
        return str(value)
    if kind == "number" and (number := _as_number(value)) is not None:
        return number
    if kind == "files":
        listed = value if isinstance(value, list | tuple) else [value]
        return tuple(_file_or_object(name, each) for each in listed) or None
    return _file_or_object(name, value)


def _as_number(value: object) -> float | None:
    try:
        return float(str(value)) if isinstance(value, str | Real) else None
    except ValueError:
        return None


def _file_or_object(name: str, value: object) -> object:
    about = INPUTS[name]
    if isinstance(value, str | os.PathLike):
        return Path(value)
    if not about.is_object(value):
        raise wrong_kind(name, value, " or a ".join(["a file", *(_IN_WORDS.get(each, each) for each in about.objects)]))
    return value


def takes_inputs(*, measuring: bool = False) -> Callable[[Function], Function]:
    """Show a function's `**inputs` as keywords of their own, for `help` and for completion in a notebook."""

    def decorate(function: Function) -> Function:
        keyword = inspect.Parameter.KEYWORD_ONLY
        show_inputs(function, [inspect.Parameter(name, keyword, default=None) for name in inputs_for(measuring)])
        return function

    return decorate


def show_inputs(function: Any, parameters: Sequence[inspect.Parameter]) -> None:
    """Put these parameters in the place of `**inputs` in a function's signature, unless it names them itself."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    added = [each for each in parameters if each.name not in signature.parameters]
    function.__signature__ = signature.replace(parameters=[*own, *added])


def as_source(value: Any) -> Any:
    """A file's name as a Path, and anything else as it is."""
    return Path(value) if isinstance(value, str | os.PathLike) else value


def names_in(names: str | Sequence[str] | None) -> tuple[str, ...]:
    """The names of a list, or of a text with commas between them."""
    if names is None:
        return ()
    listed = names.split(",") if isinstance(names, str) else names
    parts = list(listed) if isinstance(listed, Iterable) else [listed]
    for part in parts:
        if not isinstance(part, str):
            raise wrong_kind("a name to pick by", part, "a text")
    return tuple(part.strip() for part in parts if part.strip())


def fingerprint(source: object) -> dict[str, str]:
    """The name and SHA-256 of an input file, or the kind of object that stands for one."""
    if not isinstance(source, Path):
        return {"name": f"a {type(source).__name__}"}
    with source.open("rb") as file:
        return {"name": source.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}
