"""`capacity`, as Python programs and the command call it."""

import logging
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.analysis.located import check_names
from rogena_sim.api.library import SettingsSource, choices_for
from rogena_sim.api.scenario import Scenario, read_scenario
from rogena_sim.api.sources import PathLike, ScheduleSource, Sources, takes_inputs
from rogena_sim.formats.run.folder import as_html
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import Settings
from rogena_sim.report.page import Tile
from rogena_sim.studies.capacity import search
from rogena_sim.studies.capacity.baseline import Baseline, read_baseline
from rogena_sim.studies.capacity.by_sector import run_by_sector
from rogena_sim.studies.capacity.criterion import Criterion
from rogena_sim.studies.capacity.search_page import answer_tiles, write_capacity_report
from rogena_sim.studies.capacity.sector_page import CALIBRATION, sector_tiles, sectors_in_words, write_sector_report
from rogena_sim.studies.capacity.sector_runs import SectorQuestion
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.preparation import checked_job
from rogena_sim.studies.workers import Workers, open_workers

_log = logging.getLogger(__name__)

WORKLOAD_LIMIT_PCT = 70.0
_LOSSES_IN_1000_FLIGHTS = 1.0
_ANSWER_FILES = ("sectors.parquet", CALIBRATION, "plots/capacity.png", "plots/sectors.png", "plots/workload.png")


@dataclass(frozen=True, eq=False)
class Capacity:
    """The answer of a capacity study. docs/capacity.md describes its parts.

    `summary` is what `--json` prints, and `results` has a row for each run. `sectors` is sectors.parquet, and None
    unless the study was by sector. `folder` is None for a study that was not kept.
    """

    summary: dict[str, Any]
    results: pd.DataFrame
    folder: Path | None
    sectors: pd.DataFrame | None = None

    def __repr__(self) -> str:
        if self.sectors is None:
            return f"{'Criterion':<18}{self.summary['criterion']}\n{_lines(answer_tiles(self.summary))}"
        return f"{sectors_in_words(self.sectors, self.summary)}\n\n{_lines(sector_tiles(self.summary))}"

    def _repr_html_(self) -> str:
        return as_html(repr(self))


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
        raise TypeError("planner is a name: a study cannot send a planner of your own to its workers")
    criterion = Criterion(max_unresolved, delay, on_time, max_extra, max_workload, max_losses)
    scenario = read_scenario(schedule, Sources.of({"areas": areas, **inputs}), choices_for(settings, planner, preset))
    _check_bounds(scenario.settings, seeds, precision, max_factor)
    check_names(scenario.sectors)
    seed_range = range(scenario.settings.seed, scenario.settings.seed + seeds)
    question: search.Question | SectorQuestion
    if by_sector:
        question = _sector_question(scenario, criterion, seed_range, max_factor, _baseline_in(baseline))
    elif baseline is not None:
        raise InputError(Fault("--baseline compares capacities by sector", "Add --by-sector"))
    else:
        job = replace(checked_job(scenario), by_sector=bool(scenario.sectors and scenario.declared))
        criterion = _with_a_separation_limit(criterion, scenario.settings)
        question = search.Question(job, criterion, seed_range, precision / 100, max_factor)
    if out is not None:
        return _answer(question, Path(out), overwrite, workers, scheduler, keep_runs)
    if keep_runs:
        raise InputError(Fault("keep_runs needs a folder to keep them in", "Give one as out"))
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
        return replace(_answer(question, Path(scratch) / "study", False, workers, scheduler, False), folder=None)


def _check_bounds(settings: Settings, seeds: int, precision_pct: float, max_factor: float) -> None:
    if not 0.5 <= precision_pct <= 100 or not settings.traffic.factor <= max_factor <= 1000:
        cure = "Give a precision from 0.5 to 100, and a greatest factor from traffic.factor to 1000"
        raise InputError(Fault(f"--precision is {precision_pct:g} and --max-factor is {max_factor:g}", cure))
    if not isinstance(seeds, int) or not 1 <= seeds <= 1000:
        raise InputError(Fault(f"--seeds is {seeds!r}", "Give how many, from 1 to 1000"))


def _baseline_in(source: Capacity | PathLike | None) -> Baseline | None:
    if source is None:
        return None
    return read_baseline(source.summary if isinstance(source, Capacity) else Path(source))


def _sector_question(
    scenario: Scenario, criterion: Criterion, seeds: range, max_factor: float, baseline: Baseline | None
) -> SectorQuestion:
    settings = scenario.settings
    if not scenario.sectors:
        raise InputError(Fault("--by-sector needs sectors", "Name their file with --sectors"))
    if replace(criterion, max_workload_pct=None) != Criterion(max_unresolved=None):
        _log.warning("--by-sector goes by workload alone. The other parts of the criterion are not used.")
    if settings.flow.regulate:
        _log.warning("flow.regulate is turned off for --by-sector, since it would keep traffic from the limit.")
        settings = replace(settings, flow=replace(settings.flow, regulate=False))
    if baseline:
        baseline.check_shares({area.name for area in scenario.sectors}, seeds)
        if settings.workload.factor == 1:
            settings = replace(settings, workload=replace(settings.workload, factor=baseline.workload_factor))
        elif settings.workload.factor != baseline.workload_factor:
            _log.warning("workload.factor is not the baseline's %g. That is in the change.", baseline.workload_factor)
    job = replace(checked_job(replace(scenario, settings=settings)), by_sector=True)
    return SectorQuestion(job, seeds, criterion.max_workload_pct or WORKLOAD_LIMIT_PCT, max_factor, baseline)


def _with_a_separation_limit(criterion: Criterion, settings: Settings) -> Criterion:
    """The criterion, with the default limit on separation if it has none.

    When predictions err, a loss can happen at any traffic. Allowing none would find the first bad luck, not a limit.
    """
    if criterion.max_unresolved is not None or criterion.max_losses is not None:
        return criterion
    if settings.uncertainty.in_use:
        return replace(criterion, max_losses=_LOSSES_IN_1000_FLIGHTS)
    return replace(criterion, max_unresolved=0)


def _answer(
    question: search.Question | SectorQuestion,
    out: Path,
    overwrite: bool,
    workers: int | None,
    scheduler: str | None,
    keep_runs: bool,
) -> Capacity:
    """Run the study in its folder, using the runs that are there already."""
    folder = StudyFolder(out, "capacity", keep_runs)
    if not overwrite and not _is_open_to(folder.manifest, question):
        cure = "Name a new folder, or add --overwrite; runs that both studies share are then used again"
        raise InputError(Fault("this holds the answer to another capacity study", cure, str(out)))
    with open_workers(workers, scheduler) as pool:
        folder.begin()
        found = (
            _by_sector(question, folder, pool)
            if isinstance(question, SectorQuestion)
            else _by_search(question, folder, pool)
        )
    folder.write("results.parquet", found.results)
    folder.finish(question=question.described(), summary=found.summary)
    return found


def _is_open_to(manifest: Mapping[str, Any], question: search.Question | SectorQuestion) -> bool:
    """Whether a folder holds no answer yet, or one to this question."""
    asked = question.described()
    stored = manifest.get("question", asked)
    if "case" not in stored:
        return bool(stored == asked)
    # The first release named the scenario by a digest that takes in its own code, which no other can work out.
    # Its answer still tells how many flights the schedule had.
    originals = len(question.job.scenario.schedule.flights)
    seeds = [seed for seed in manifest["summary"]["seeds"] if seed["factor"]]
    same_traffic = all(seed["flights"] == round(seed["factor"] * originals + 1e-9) for seed in seeds)
    return same_traffic and all(asked.get(key) == value for key, value in stored.items() if key != "case")


def _clear_answer(folder: StudyFolder) -> None:
    """An earlier study's files would pass for part of this one's answer."""
    for name in _ANSWER_FILES:
        (folder.path / name).unlink(missing_ok=True)


def _by_search(question: search.Question, folder: StudyFolder, workers: Workers) -> Capacity:
    searches = search.run_searches(question, folder, workers)
    summary = search.conclusion(searches)
    _clear_answer(folder)
    write_capacity_report(searches, summary, folder)
    return Capacity(summary, search.runs_table(searches), folder.path)


def _by_sector(question: SectorQuestion, folder: StudyFolder, workers: Workers) -> Capacity:
    found = run_by_sector(question, folder, workers)
    summary = found.summary()
    _clear_answer(folder)
    folder.write("sectors.parquet", found.table)
    if found.workload_factor != 1:
        times = vars(question.job.scenario.settings.workload) | {"factor": found.workload_factor}
        lines = ["[workload]", *(f"{name} = {value!r}" for name, value in times.items())]
        folder.write(CALIBRATION, "".join(f"{line}\n" for line in lines).encode())
    write_sector_report(found, summary, folder)
    return Capacity(summary, found.runs.table(), folder.path, found.table)
