"""One case of a study, with all that it needs to run on a machine that shares no disk with this one."""

import dataclasses
import functools
import hashlib
import json
import pickle
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rogena_sim.api.running import fill_folder
from rogena_sim.api.scenario import Scenario
from rogena_sim.flying.table import Performance
from rogena_sim.formats.run.folder import load_run
from rogena_sim.model.area import Area


@dataclass(frozen=True)
class Tables:
    """A performance source that holds the tables of one schedule's types."""

    by_type: Mapping[str, Performance]

    def lookup(self, aircraft_type: str) -> Performance:
        return self.by_type[aircraft_type]

    @functools.cached_property
    def digest(self) -> str:
        tables = sorted(self.by_type.items())
        return hashlib.sha256(b"".join(each.model.encode() + each.rows.tobytes() for _, each in tables)).hexdigest()


@dataclass(frozen=True)
class Job:
    """`id` changes with anything that could change the result: inputs, settings, performance tables or code."""

    scenario: Scenario
    tables: Tables
    sectors: Sequence[Area] = ()

    @functools.cached_property
    def id(self) -> str:
        inputs = [each["sha256"] for each in (self.scenario.inputs["schedule"], *self.scenario.inputs["areas"]) if each]
        outlines = [[ring.tolist() for polygon in area.polygons for ring in polygon] for area in self.sectors]
        volumes = [(area.name, area.lower_fl, area.upper_fl, area.start_s, area.end_s) for area in self.sectors]
        settings = dataclasses.asdict(self.scenario.settings)
        text = json.dumps([inputs, settings, self.tables.digest, outlines, volumes, code_digest()])
        return hashlib.sha256(text.encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Outcome:
    """`figures` are the run's summary and its peaks, and `delays_s` counts the flights that waited so many seconds."""

    figures: dict[str, Any] = field(default_factory=dict)
    delays_s: list[tuple[float, int]] = field(default_factory=list)
    error: str = ""


@functools.cache
def code_digest() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.as_posix())
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r", b"") for path in sources)).hexdigest()


def work(pickled_job: bytes, code: str, keep_run: bool) -> tuple[Outcome, dict[str, bytes]]:
    """What a worker does. Returns the outcome and, if it is to be kept, the files of the run folder."""
    from rogena_sim.report.metrics import sector_summary

    if code != code_digest():
        return Outcome(error="the worker has another version of rogena-sim. Install the same one on all machines"), {}
    job: Job = pickle.loads(pickled_job)
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
        figures = fill_folder(dataclasses.replace(job.scenario, performance=job.tables), Path(scratch))
        run = load_run(scratch)
        files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()} if keep_run else {}
    sectors = sector_summary(run, job.sectors)
    figures |= {name: int(sectors[name].iloc[0]) for name in ("peak_entries_per_hour", "peak_occupancy")}
    figures["peak_workload_pct"] = float(sectors["peak_workload_pct"].iloc[1 if job.sectors else 0 :].max())
    return Outcome(figures, sorted(Counter(run.flights["entry_delay_s"].tolist()).items())), files
