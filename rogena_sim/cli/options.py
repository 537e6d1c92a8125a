"""The options that several commands share."""

import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rogena_sim.api.sources import INPUTS, Function, inputs_for, option_of, show_inputs

if TYPE_CHECKING:
    from rogena_sim.formats.settings import Choice

_INPUT_OPTIONS = {
    "file": (Path | None, "FILE"),
    "files": (list[Path] | None, "FILE"),
    "name": (str | None, "NAME"),
    "names": (str | None, "NAMES"),
    "number": (str | None, "N|FILE"),
}

Schedule = Annotated[Path, typer.Argument(metavar="SCHEDULE", help="CSV, Parquet or xlsx, or a run to repeat.")]
RegionName = Annotated[
    str | None, typer.Option("--region-name", metavar="NAME", help="Which airspace of the --region file is meant.")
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


def with_inputs(*, measuring: bool = False, only: Collection[str] = ()) -> Callable[[Function], Function]:
    """Give a command an option for each input of a run, or `only` some. It receives them in its `**inputs`."""

    def decorate(command: Function) -> Function:
        parameters = []
        for name in only or inputs_for(measuring):
            about = INPUTS[name]
            kind, metavar = _INPUT_OPTIONS[about.kind]
            option = Annotated[kind, typer.Option(option_of(name), metavar=metavar, help=about.help)]  # type: ignore[valid-type]
            parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option))
        show_inputs(command, parameters)
        return command

    return decorate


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
