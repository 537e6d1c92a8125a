"""All of the paper's experiments, written into one folder."""

import itertools
import json
import logging
import shutil
from collections.abc import Callable
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rogena_sim.formats.files.atomic import check_replaceable, whole_folder
from rogena_sim.model.version import VERSION
from rogena_sim.report.figures import AMBER, BLUE, Picture, panels, titled
from rogena_sim.report.paper import findings, tables
from rogena_sim.studies.paper import experiments, published

_MANIFEST, _RECORDED = "paper.json", "table4.csv"


def _is_reproduction(folder: Path) -> bool:
    return (folder / _MANIFEST).is_file()


def _figure(traces: dict[str, NDArray[np.void]], planner: str) -> Picture:
    """Both figures have the same scales."""
    picture, grid = panels(1, 2, 3.4)
    curves = (("mean_length_nm", "mean length", BLUE), ("length_deviation_nm", "standard deviation", AMBER))
    for axes, (field, title, colour) in zip(grid, curves, strict=True):
        both = [value for name in ("modga", "stdga") for value in traces[name][field]]
        axes.plot(traces[planner][field], color=colour, lw=1)
        axes.update_datalim([(0, min(both)), (0, max(both))])
        axes.autoscale_view()
        titled(axes, f"{planner}: {title} of the population", "generation", "NM")
    return picture


def _earlier_table_4(out: Path) -> tuple[pd.DataFrame | None, str]:
    try:
        runs = pd.read_csv(out / _RECORDED)
        tracks = json.loads((out / _MANIFEST).read_bytes())["tracks"]
    except (OSError, ValueError, KeyError):
        return None, ""
    logging.getLogger(__name__).info("Without --tracks, Table 4 is kept as it was.")
    return runs, tracks


def reproduce(
    out: Path, tracks: Path | None, quick: bool, progress: Callable[[float, float], None]
) -> list[findings.Finding]:
    """Write the folder, in place of an earlier one. Returns the findings."""
    check_replaceable(out, True, _is_reproduction)
    runs, scenarios = (range(3), range(3)) if quick else (range(10), range(40))
    schedules, where = experiments.level_schedules(tracks) if tracks else ({}, "")
    done = itertools.count(1)
    total = len(published.TABLE_1["modga"]) + len(scenarios) + len(schedules)

    def step() -> None:
        progress(next(done), total)

    single, traces = experiments.one_conflict_runs(runs, step)
    forty = experiments.forty_flight_runs(scenarios, step)
    recorded, source = (
        (experiments.recorded_runs(schedules, runs, step), f"{tracks.name} ({where})")
        if tracks
        else _earlier_table_4(out)
    )
    found = list(findings.findings(single, traces, forty, recorded))
    page = jinja2.Template(
        Path(__file__).with_name("README.md.j2").read_text("utf-8"), keep_trailing_newline=True
    ).render(
        findings=tables.markdown(["The paper's finding", "For us", "Evidence"], found),
        our_planner=findings.our_planner(forty),
        tables=[tables.table_1(single), tables.table_2(forty), tables.table_3(forty), tables.table_4(recorded)],
        runs=len(runs),
        scenarios=len(scenarios),
        conflicts=f"{forty['conflicts'].mean():.1f}",
        tracks=source,
        quick=quick,
    )
    with whole_folder(out, True, _is_reproduction) as scratch:
        if out.is_dir():  # whatever else the user keeps there
            shutil.copytree(out, scratch, dirs_exist_ok=True)
        (scratch / "README.md").write_text(page, encoding="utf-8")
        (scratch / _MANIFEST).write_text(json.dumps({"version": VERSION, "quick": quick, "tracks": source}) + "\n")
        for name, table in (("table1.csv", single), ("tables2and3.csv", forty), (_RECORDED, recorded)):
            if table is not None:
                table.drop(columns="search_s", errors="ignore").round(4).to_csv(scratch / name, index=False)
        for name, planner in (("figure6.png", "modga"), ("figure7.png", "stdga")):
            (scratch / name).write_bytes(_figure(traces, planner).png())
    return found
