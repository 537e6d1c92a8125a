"""`capacity`, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.api.library import SettingsSource, choices_for
from rogena_sim.api.scenario import read_scenario
from rogena_sim.api.sources import PathLike, ScheduleSource, Sources, as_source, takes_inputs
from rogena_sim.model.errors import wrong_kind
from rogena_sim.model.presented import Presented
from rogena_sim.report.page import Tile
from rogena_sim.report.studies.search_page import answer_tiles, write_capacity_report
from rogena_sim.report.studies.sector_page import sector_tiles, sectors_in_words, write_sector_report
from rogena_sim.studies.capacity.by_sector import SectorAnswer
from rogena_sim.studies.capacity.criterion import Criterion
from rogena_sim.studies.capacity.study import answer_to, question_of
from rogena_sim.studies.folder import study_folder


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Presented):
    """The answer of a capacity study. docs/capacity.md describes its parts.

    `summary` is what `--json` prints, and `results` has a row for each run. `sectors` is sectors.parquet, and None
    unless the study was by sector. `folder` is None for a study that was not kept.
    """

    summary: dict[str, Any]
    results: pd.DataFrame
    folder: Path | None
    sectors: pd.DataFrame | None = None

    def _in_words(self) -> str:
        if self.sectors is None:
            return f"{'Criterion':<18}{self.summary['criterion']}\n{_lines(answer_tiles(self.summary))}"
        return f"{sectors_in_words(self.sectors, self.summary)}\n\n{_lines(sector_tiles(self.summary))}"

    __repr__ = _in_words


def _lines(tiles: Sequence[Tile]) -> str:
    return "\n".join(f"{tile.label:<18}{tile.value} ({tile.note})" for tile in tiles)


@takes_inputs()
def capacity(
    schedule: ScheduleSource,
    areas: PathLike | Sequence[PathLike] | None = None,
    settings: SettingsSource = None,
    planner: str | None = None,
    out: PathLike | None = None,
    *,
    preset: str | None = None,
    overwrite: bool = False,
    by_sector: bool = False,
    baseline: Capacity | PathLike | None = None,
    seeds: int = 5,
    max_unresolved: int | None = None,
    max_losses: float | None = None,
    delay: float = 60.0,
    on_time: float = 95.0,
    max_extra: float = 1.0,
    max_workload: float | None = None,
    precision: float = 5.0,
    max_factor: float = 100.0,
    workers: int | None = None,
    scheduler: str | None = None,
    keep_runs: bool = False,
    **inputs: Any,
) -> Capacity:
    """Find how much traffic an airspace takes, or with `by_sector` each sector. Bad input raises `InputError`.

    It takes the arguments of `simulate`, and the options of `rogena-sim capacity` in the same units.
    With `out`, the study's folder is kept, and an interrupted study goes on from it.
    """
    if planner is not None and not isinstance(planner, str):
        raise wrong_kind("planner", planner, "a name (a study cannot send a planner of your own to its workers)")
    criterion = Criterion(max_unresolved, delay, on_time, max_extra, max_workload, max_losses)
    scenario = read_scenario(schedule, Sources.of({"areas": areas, **inputs}), choices_for(settings, planner, preset))
    earlier = baseline.summary if isinstance(baseline, Capacity) else as_source(baseline)
    question = question_of(scenario, criterion, by_sector, earlier, seeds, precision, max_factor)
    with study_folder(out, "capacity", keep_runs) as folder:
        summary, results, workings = answer_to(question, folder, overwrite, workers, scheduler)
    if out is not None and isinstance(workings, SectorAnswer):
        write_sector_report(workings, summary, folder)
    elif out is not None and isinstance(workings, list):
        write_capacity_report(workings, summary, folder)
    sectors = workings.table if isinstance(workings, SectorAnswer) else None
    return Capacity(summary, results, None if out is None else folder.path, sectors)
