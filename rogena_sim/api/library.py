"""`simulate`, as Python programs call it."""

import dataclasses
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from rogena_sim.api.running import flown_run, fly
from rogena_sim.api.scenario import read_scenario
from rogena_sim.api.sources import AirspaceSource, PathLike, ScheduleSource, Sources, takes_inputs
from rogena_sim.formats.run.folder import Run
from rogena_sim.formats.settings import Choice, choices_from_file, choices_from_preset, choices_in
from rogena_sim.model.errors import wrong_kind
from rogena_sim.model.settings import Settings
from rogena_sim.planning.request import Planner

SettingsSource: TypeAlias = Mapping[str, Any] | Settings | PathLike | list[Choice] | None


def choices_for(settings: SettingsSource, planner: str | None = None, preset: str | None = None) -> list[Choice]:
    """The settings that a function's arguments ask for, in the order in which they apply."""
    return [
        *(choices_from_preset(preset) if preset else []),
        *_choices_in(settings),
        *([] if planner is None else [Choice("planner.name", planner)]),
    ]


def _choices_in(settings: SettingsSource) -> list[Choice]:
    if isinstance(settings, str | os.PathLike):
        return choices_from_file(Path(settings))
    if isinstance(settings, list) and all(isinstance(each, Choice) for each in settings):
        return settings  # from a command's options
    if isinstance(settings, Settings):
        return choices_in(dataclasses.asdict(settings))
    if settings is None or isinstance(settings, Mapping):
        return choices_in(settings or {})
    raise wrong_kind("settings", settings, "a dict, a TOML file or another run's settings")


@takes_inputs()
def simulate(
    schedule: ScheduleSource,
    areas: "AirspaceSource | Sequence[AirspaceSource] | None" = None,
    settings: SettingsSource = None,
    planner: str | Planner | None = None,
    out: PathLike | None = None,
    *,
    preset: str | None = None,
    overwrite: bool = False,
    **inputs: Any,
) -> Run:
    """Fly a schedule and return the run. Bad input raises `InputError`.

    `schedule` is a file, a DataFrame, or a run to repeat (a `Run` or its folder). `areas` is an airspace file or a
    list of them. `settings` is a dict with dotted or nested keys, a TOML file, or another run's `settings`; it goes on
    top of `preset`. `planner` is a name, or an object with a `plan(request)` method. With `out`, the run folder is
    kept. The other arguments are the options of `rogena-sim run`; a DataFrame may stand for any table, an
    xarray Dataset for `wind`, and a dict of entries an hour by sector for `declared`. A GeoJSON dict, a Shapely
    geometry, a GeoDataFrame or the result of `read_airspace` may stand for any airspace file.
    """
    own_planner = None if isinstance(planner, str) else planner
    if own_planner is not None and not callable(getattr(own_planner, "plan", None)):
        raise wrong_kind("planner", planner, "a name, or an object with a plan(request) method")
    choices = choices_for(settings, planner if isinstance(planner, str) else None, preset)
    scenario = read_scenario(schedule, Sources.of({"areas": areas, **inputs}), choices)
    if out is not None:
        fly(scenario, Path(out), overwrite, own_planner)
        return flown_run(scenario, Path(out))
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
        fly(scenario, Path(scratch) / "run", planner=own_planner)
        return dataclasses.replace(flown_run(scenario, Path(scratch) / "run"), folder=None)
