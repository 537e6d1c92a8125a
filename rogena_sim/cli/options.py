"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rogena_sim.model.errors import Fault, InputError

if TYPE_CHECKING:
    from rogena_sim.formats.settings import Choice

Schedule = Annotated[Path, typer.Argument(metavar="SCHEDULE", help="CSV, Parquet or xlsx, or a run to repeat.")]
Sectors = Annotated[
    Path | None,
    typer.Option("--sectors", metavar="FILE", help="Sectors: NEST .are/.sls, or any format that --areas takes."),
]
SectorNames = Annotated[
    str | None,
    typer.Option("--sector-names", metavar="NAMES", help="Keep only these sectors, as in 'LSAZM*,LSAGL*'."),
]
Declared = Annotated[
    Path | None,
    typer.Option("--declared", metavar="FILE", help="Declared capacities: a table of sector and capacity_per_h."),
]
Wind = Annotated[
    Path | None,
    typer.Option("--wind", metavar="FILE", help="Wind: NetCDF, GRIB, or a table of fl, from_deg and speed_kt."),
]
Region = Annotated[
    Path | None,
    typer.Option("--region", metavar="FILE", help="The airspace that routes stay in under rules.stay_inside."),
]
RegionName = Annotated[
    str | None, typer.Option("--region-name", metavar="NAME", help="Which airspace of the --region file is meant.")
]
Areas = Annotated[
    list[Path] | None,
    typer.Option(
        "--areas", metavar="FILE", help="Restricted areas: GeoJSON, OpenAir, a shapefile and others. May be repeated."
    ),
]
PlannerName = Annotated[
    str | None,
    typer.Option(
        "--planner",
        metavar="NAME",
        help="rogena (the default), modga, stdga, hillclimb, annealing, hybrid1 to hybrid3, direct or filed.",
    ),
]
Preset = Annotated[
    str | None,
    typer.Option(
        "--preset",
        metavar="NAME",
        help="Settings to start from: realistic (prediction errors and route rules) or paper (the paper's method).",
    ),
]
Config = Annotated[Path | None, typer.Option("--config", metavar="FILE.toml", help="A file of settings.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="One setting; see 'rogena-sim settings'. May be repeated."),
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="The seed of every random choice.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an earlier result in DIR.")]
Report = Annotated[bool, typer.Option("--report", help="Write DIR/report.html too.")]
Json = Annotated[bool, typer.Option("--json", help="Print the summary as JSON, and nothing else.")]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, max=1024, help="Local processes; one a core if not given."),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="A Dask scheduler, in place of local processes.")
]


def named(name: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=text)


def numbers(option: str, text: str, example: str, count: int | None = None) -> tuple[float, ...]:
    """The numbers between the commas of an option's value."""
    try:
        found = tuple(map(float, text.split(",")))
    except ValueError:
        found = ()
    if not found or count not in (None, len(found)):
        raise InputError(Fault(f"{option} {text!r} cannot be read", f"Write it as in {example}"))
    return found


def choices(
    preset: str | None, config: Path | None, sets: list[str] | None, planner: str | None, seed: int | None
) -> "list[Choice]":
    """The settings that the options ask for, in the order in which they apply."""
    from rogena_sim.formats import settings

    flags = (("planner.name", planner, "--planner"), ("seed", seed, "--seed"))
    return [
        *(settings.choices_from_preset(preset) if preset is not None else []),
        *(settings.choices_from_file(config) if config else []),
        *map(settings.choice_from_word, sets or []),
        *(settings.Choice(*flag) for flag in flags if flag[1] is not None),
    ]
