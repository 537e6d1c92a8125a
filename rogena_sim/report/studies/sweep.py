"""`sweep`, and what it returns."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rogena_sim.api.sources import PathLike, as_source
from rogena_sim.model.errors import wrong_kind
from rogena_sim.model.presented import Presented
from rogena_sim.report.studies import sweep_words
from rogena_sim.report.studies.sweep_page import write_sweep_report
from rogena_sim.studies.folder import study_folder
from rogena_sim.studies.study_file import read_study
from rogena_sim.studies.sweep import Progress, SweepResults, run_sweep


class Sweep(SweepResults, Presented):
    """A finished sweep. docs/studies.md describes its tables."""

    def cautions(self) -> list[str]:
        """What a reader of the differences has to know."""
        return sweep_words.cautions(self)

    def _in_words(self) -> str:
        return sweep_words.in_words(self)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.results)} cases, {len(self.failures)} failed>"


def sweep(
    study: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    keep_runs: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of a study's values and seeds. Bad input raises `InputError`.

    `study` is a study file, or a dict with the same keys, in which a schedule may be a DataFrame or a `Run`, and wind
    and capacities DataFrames. With `out`, the study's folder and its report are kept, and an earlier study there is
    resumed. `progress` hears how many cases are done, and of how many.
    """
    if not isinstance(as_source(study), Path | Mapping):
        raise wrong_kind("study", study, "a study file or a dict")
    checked = read_study(as_source(study))
    with study_folder(out, "sweep", keep_runs or checked.keep_runs) as folder:
        found = Sweep(**vars(run_sweep(checked, folder, workers, scheduler, progress)))
    if out is None:
        return replace(found, folder=None)
    write_sweep_report(found, checked.path.stem if checked.path else "", folder)
    return found
