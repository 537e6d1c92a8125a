"""A capacity study of either kind: its question, checked, and its answer, kept in its folder."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rogena_sim.analysis.located import check_names
from rogena_sim.api.scenario import Scenario
from rogena_sim.api.sectorisation import has_capacities, plan_of
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.settings import Settings
from rogena_sim.studies.capacity import search
from rogena_sim.studies.capacity.baseline import Baseline, read_baseline
from rogena_sim.studies.capacity.by_sector import SectorAnswer, run_by_sector
from rogena_sim.studies.capacity.criterion import Criterion
from rogena_sim.studies.capacity.sector_runs import SectorQuestion
from rogena_sim.studies.folder import StudyFolder
from rogena_sim.studies.job import checked_job
from rogena_sim.studies.workers import Workers, open_workers

_log = logging.getLogger(__name__)

WORKLOAD_LIMIT_PCT = 70.0
CALIBRATION = "calibration.toml"
_LOSSES_IN_1000_FLIGHTS = 1.0
_ANSWER_FILES = ("sectors.parquet", CALIBRATION, "plots/capacity.png", "plots/sectors.png", "plots/workload.png")


class CapacityAnswer(NamedTuple):
    """`results` has a row for each run. `workings` are each seed's search, or the curves of the sectors."""

    summary: dict[str, Any]
    results: pd.DataFrame
    workings: list[search.SeedSearch] | SectorAnswer


def question_of(
    scenario: Scenario,
    criterion: Criterion,
    by_sector: bool,
    baseline: Path | Mapping[str, Any] | None,
    seeds: int,
    precision_pct: float,
    max_factor: float,
) -> search.Question | SectorQuestion:
    """What a study is asked, checked. `baseline` is an earlier study's folder or summary."""
    _check_bounds(scenario.settings, seeds, precision_pct, max_factor)
    check_names(scenario.sectors)
    seed_range = range(scenario.settings.seed, scenario.settings.seed + seeds)
    if by_sector:
        earlier = None if baseline is None else read_baseline(baseline)
        return _sector_question(scenario, criterion, seed_range, max_factor, earlier)
    if baseline is not None:
        raise InputError(Fault("--baseline compares capacities by sector", "Add --by-sector"))
    job = replace(checked_job(scenario), by_sector=bool(scenario.sectors) and has_capacities(scenario))
    criterion = _with_a_separation_limit(criterion, scenario.settings)
    return search.Question(job, criterion, seed_range, precision_pct / 100, max_factor)


def _check_bounds(settings: Settings, seeds: int, precision_pct: float, max_factor: float) -> None:
    if not 0.5 <= precision_pct <= 100 or not settings.traffic.factor <= max_factor <= 1000:
        cure = "Give a precision from 0.5 to 100, and a greatest factor from traffic.factor to 1000"
        raise InputError(Fault(f"--precision is {precision_pct:g} and --max-factor is {max_factor:g}", cure))
    if not isinstance(seeds, int) or not 1 <= seeds <= 1000:
        raise InputError(Fault(f"--seeds is {seeds!r}", "Give how many, from 1 to 1000"))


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
    standing = replace(scenario.sectorisation, timed=(), opening=(), positions=())
    if standing != scenario.sectorisation:
        _log.warning("--by-sector takes every sector to be open all day, with its capacity that has no hours.")
        scenario = replace(scenario, sectorisation=standing)
    if baseline:
        baseline.check_shares(plan_of(scenario).sectors, seeds)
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


def answer_to(
    question: search.Question | SectorQuestion,
    folder: StudyFolder,
    overwrite: bool,
    workers: int | None,
    scheduler: str | None,
) -> CapacityAnswer:
    """Run the study in its folder, using the runs that are there already."""
    if not overwrite and not _is_open_to(folder.manifest, question):
        cure = "Name a new folder, or add --overwrite; runs that both studies share are then used again"
        raise InputError(Fault("this holds the answer to another capacity study", cure, str(folder.path)))
    with open_workers(workers, scheduler) as pool:
        folder.begin()
        if isinstance(question, SectorQuestion):
            answer = _by_sector(question, folder, pool)
        else:
            answer = _by_search(question, folder, pool)
    folder.write("results.parquet", answer.results)
    folder.finish(question=question.described(), summary=answer.summary)
    return answer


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


def _by_search(question: search.Question, folder: StudyFolder, workers: Workers) -> CapacityAnswer:
    searches = search.run_searches(question, folder, workers)
    summary = search.conclusion(searches)
    _clear_answer(folder)
    return CapacityAnswer(summary, search.runs_table(searches), searches)


def _by_sector(question: SectorQuestion, folder: StudyFolder, workers: Workers) -> CapacityAnswer:
    found = run_by_sector(question, folder, workers)
    summary = found.summary()
    _clear_answer(folder)
    folder.write("sectors.parquet", found.table)
    if found.workload_factor != 1:
        times = vars(question.job.scenario.settings.workload) | {"factor": found.workload_factor}
        lines = ["[workload]", *(f"{name} = {value!r}" for name, value in times.items())]
        folder.write(CALIBRATION, "".join(f"{line}\n" for line in lines).encode())
    return CapacityAnswer(summary, found.runs.table(), found)
