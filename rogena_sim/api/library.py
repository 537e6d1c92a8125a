"""`simulate`, as Python programs call it."""

import dataclasses
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rogena_sim.api.running import fly
from rogena_sim.api.scenario import read_scenario
from rogena_sim.formats.run.folder import Run, load_run
from rogena_sim.formats.settings import Choice, choices_from_file, choices_from_preset, choices_in
from rogena_sim.model.settings import Settings
from rogena_sim.planning.request import Planner

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


def _choices(settings: Mapping[str, Any] | Settings | PathLike | None) -> list[Choice]:
    if isinstance(settings, str | os.PathLike):
        return choices_from_file(Path(settings))
    if isinstance(settings, Settings):
        return choices_in(dataclasses.asdict(settings))
    if settings is None or isinstance(settings, Mapping):
        return choices_in(settings or {})
    raise TypeError(f"settings is a dict, a TOML file or another run's settings, not {type(settings).__name__}")


def simulate(
    schedule: "PathLike | pd.DataFrame",
    areas: PathLike | Sequence[PathLike] | None = None,
    settings: Mapping[str, Any] | Settings | PathLike | None = None,
    planner: str | Planner | None = None,
    out: PathLike | None = None,
    *,
    preset: str | None = None,
    overwrite: bool = False,
) -> Run:
    """Fly a schedule and return the run. Bad input raises `InputError`.

    `schedule` is a file, a DataFrame, or a run folder to repeat. `areas` is an airspace file or a list of them.
    `settings` is a dict with dotted or nested keys, a TOML file, or another run's `settings`; it goes on top of
    `preset`. `planner` is a name, or an object with a `plan(request)` method. With `out`, the run folder is kept.
    """
    choices = [*(choices_from_preset(preset) if preset else []), *_choices(settings)]
    own_planner = None if isinstance(planner, str) else planner
    if isinstance(planner, str):
        choices.append(Choice("planner.name", planner))
    elif planner is not None and not callable(getattr(planner, "plan", None)):
        raise TypeError("planner is a name, or an object with a plan(request) method")
    area_files = [areas] if isinstance(areas, str | os.PathLike) else areas or []
    source = Path(schedule) if isinstance(schedule, str | os.PathLike) else schedule
    scenario = read_scenario(source, [Path(each) for each in area_files], choices)
    if out is not None:
        fly(scenario, Path(out), overwrite, own_planner)
        return load_run(out)
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
        fly(scenario, Path(scratch) / "run", planner=own_planner)
        return dataclasses.replace(load_run(Path(scratch) / "run"), folder=None)
