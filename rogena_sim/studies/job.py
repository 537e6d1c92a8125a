"""One case of a study, with all that it needs to run on a machine that shares no disk with this one."""

import dataclasses
import functools
import hashlib
import logging
import pickle
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rogena_sim.api.digest import digest
from rogena_sim.api.memo import Memo
from rogena_sim.api.running import fill_folder, flown_run
from rogena_sim.api.scenario import Scenario
from rogena_sim.flying.sources import open_source
from rogena_sim.flying.table import Performance
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.errors import InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.settings import PerformanceSettings
from rogena_sim.scheduling.growth import grown_counts

_ID_LENGTH = 16


@dataclass(frozen=True)
class Tables:
    """A performance source that holds the tables of one schedule's types."""

    by_type: Mapping[str, Performance]

    def lookup(self, aircraft_type: str) -> Performance:
        return self.by_type[aircraft_type]


@dataclass(frozen=True)
class Job:
    """With `by_sector`, the outcome has details of each sector's hours. `with_indicators` adds those to its figures.

    Jobs that share a `memo` digest their common inputs once. It stays behind when the job goes to a worker.
    """

    scenario: Scenario
    tables: Tables
    by_sector: bool = False
    with_indicators: bool = False
    memo: Memo = field(default_factory=Memo, compare=False, repr=False)

    @functools.cached_property
    def question_id(self) -> str:
        """Changes with the content of any field of the scenario. What its files are called does not count."""
        names = [each.name for each in dataclasses.fields(Scenario) if each.name != "inputs"]
        parts = {name: self.memo.once(digest, getattr(self.scenario, name)) for name in names}
        return digest([parts, self.by_sector])[:_ID_LENGTH]

    @functools.cached_property
    def id(self) -> str:
        """Changes with anything that could change the result: the scenario, the aircraft tables or the code."""
        return digest([self.question_id, self.memo.once(digest, self.tables), code_digest()])[:_ID_LENGTH]

    def packed(self) -> bytes:
        return pickle.dumps(replace(self, memo=Memo()))


@dataclass(frozen=True)
class Outcome:
    """`figures` are the run's summary and its peaks, and `delays_s` counts the flights that waited so many seconds.

    `warnings` are those that the run logged.
    """

    figures: dict[str, Any] = field(default_factory=dict)
    delays_s: list[tuple[float, int]] = field(default_factory=list)
    error: str = ""
    details: Any = None
    warnings: list[str] = field(default_factory=list)


def tables_for(schedule: Schedule, settings: PerformanceSettings) -> Tables:
    source = open_source(settings)
    return Tables({name: source.lookup(name) for name in sorted({each.aircraft_type for each in schedule.flights})})


def checked_job(scenario: Scenario, memo: Memo | None = None) -> Job:
    """Raises `InputError` if the scenario cannot be flown. Jobs that share a `memo` share the work of checking."""
    memo = memo or Memo()
    memo.once(plane_for, scenario.schedule)
    memo.once(grown_counts, scenario.schedule, scenario.settings.traffic.factor, scenario.growth)
    if scenario.decisions:
        logging.getLogger(__name__).warning("The controller's decisions are left out, since a study varies the run.")
    tables = memo.once(tables_for, scenario.schedule, scenario.settings.performance)
    return Job(replace(scenario, decisions=()), tables, memo=memo)


@functools.cache
def code_digest() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.as_posix())
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r", b"") for path in sources)).hexdigest()


def work(packed_job: bytes, code: str, keep_run: bool) -> tuple[Outcome, dict[str, bytes]]:
    """What a worker does. Returns the outcome and, if it is to be kept, the files of the run folder."""
    if code != code_digest():
        return Outcome(error="the worker has another version of rogena-sim. Install the same one on all machines"), {}
    try:
        return _flown(pickle.loads(packed_job), keep_run)
    except Exception as error:  # told here, since not every exception survives the way back
        return failure(error), {}


def failure(error: Exception) -> Outcome:
    return Outcome(error=str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


def _flown(job: Job, keep_run: bool) -> tuple[Outcome, dict[str, bytes]]:
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch, _collected_warnings() as warnings:
        summary = fill_folder(replace(job.scenario, performance=job.tables), Path(scratch))
        run = flown_run(job.scenario, Path(scratch))
        files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()} if keep_run else {}
    delays_s = sorted(Counter(run.flights["entry_delay_s"].tolist()).items())
    peaks, details = _measured(run, job)
    return Outcome(summary | peaks, delays_s, details=details, warnings=warnings), files


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """A worker's own log is read by nobody, so its warnings go back with the outcome."""
    logger = logging.getLogger("rogena_sim")
    collector = _Collector()
    logger.addHandler(collector)
    try:
        yield collector.messages
    finally:
        logger.removeHandler(collector)


def _measured(run: Run, job: Job) -> tuple[dict[str, Any], Any]:
    """A run's peaks; and its indicators and each sector's hours, if they are wanted."""
    from rogena_sim.analysis.indicators import airspace_indicators
    from rogena_sim.analysis.located import sectors_of
    from rogena_sim.analysis.metrics import hours_by_sector, peaks_of

    sectors = sectors_of(run, None)
    figures = peaks_of(run, sectors) | (airspace_indicators(run, sectors) if job.with_indicators else {})
    return figures, hours_by_sector(run, sectors) if job.by_sector else None
