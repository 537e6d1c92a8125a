"""The paper's tables as Markdown, its figures beside ours."""

from collections.abc import Iterable, Sequence

import pandas as pd

from rogena_sim.studies.intervals import estimate
from rogena_sim.studies.paper import published
from rogena_sim.studies.paper.experiments import ONE_CONFLICT_PLANNERS


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def _beside(paper: Sequence[float] | None, ours: Sequence["pd.Series[float]"], specs: Sequence[str]) -> list[str]:
    """For each measure, a cell with the paper's figure and a cell with ours."""
    return [
        cell
        for at, (values, spec) in enumerate(zip(ours, specs, strict=True))
        for cell in (format(paper[at], spec) if paper else "", format(estimate(values), spec))
    ]


def table_1(runs: pd.DataFrame) -> str:
    rows = []
    for scenario, own in runs.groupby("scenario"):
        paper = [f"{lengths[int(str(scenario)) - 1]:.2f}" for lengths in published.TABLE_1.values()]
        ours = [f"{estimate(own[own['planner'] == name]['new_routes_nm']):.2f}" for name in ONE_CONFLICT_PLANNERS]
        rows.append([scenario, *paper, f"{(own['new_routes_nm'] - own['extra_nm']).mean():.2f}", *ours])
    counts = [f"{runs[runs['planner'] == name]['evaluations'].mean():,.0f}" for name in ONE_CONFLICT_PLANNERS]
    header = ["scenario", "paper: modga", "paper: stdga", "our direct link", *ONE_CONFLICT_PLANNERS]
    return markdown(header, [*rows, ["evaluations", "", "", "", *counts]])


def table_2(runs: pd.DataFrame) -> str:
    rows = []
    for name in (*published.TABLE_2, "stdga", "rogena"):
        own = runs[runs["planner"] == name]
        extra = own["extra_nm"]
        ours = (1 + extra / own["direct_nm"], extra / own["flights"], extra / own["conflicts"])
        effort = (f"{own['evaluations'].mean():,.0f}", f"{1000 * own['search_s'].mean():,.0f}")
        rows.append([name, *_beside(published.TABLE_2.get(name), ours, (".5f", ".2f", ".2f")), *effort, _unsolved(own)])
    header = ["planner", "paper: flown / direct", "ours", "paper: NM per flight", "ours", "paper: NM per conflict"]
    return markdown([*header, "ours", "evaluations", "search, ms", "runs with a loss"], rows)


def table_3(runs: pd.DataFrame) -> str:
    rows = []
    for name in (*published.TABLE_3, "rogena"):
        own = runs[runs["planner"] == name]
        ours = (own["waypoints"] / own["new_routes"], own["extra_nm"] / own["new_routes"], own["new_routes_nm"])
        cells = _beside(published.TABLE_3.get(name), ours, (".2f", ".2f", ",.0f"))
        rows.append([name, *cells, f"{own['evaluations'].mean():,.0f}", _unsolved(own)])
    header = ["planner", "paper: way points", "ours", "paper: NM added", "ours", "paper: summed NM", "ours"]
    return markdown([*header, "evaluations", "runs with a loss"], rows)


def _unsolved(runs: pd.DataFrame) -> str:
    return f"{(runs['losses'] > 0).sum()} of {len(runs)}"


def table_4(runs: pd.DataFrame | None) -> str:
    rows = [
        [f"paper {row}", flights, conflicts, f"{recorded:,.2f}", f"{planned:,.2f}", f"{share:.2f}", 0]
        for row, (flights, conflicts, recorded, planned, share) in enumerate(published.TABLE_4, 1)
    ]
    for level, own in runs.groupby("level") if runs is not None else ():
        planned_nm = own["direct_nm"] + own["extra_nm"]
        first = own.iloc[0]
        lengths = (f"{first['recorded_nm']:,.2f}", f"{estimate(planned_nm):,.2f}")
        percent = f"{estimate(100 * planned_nm / own['recorded_nm']):.2f}"
        rows.append(
            [
                f"FL{level}",
                int(first["flights"]),
                int(first["conflicts"]),
                *lengths,
                percent,
                f"{own['losses'].mean():g}",
            ]
        )
    return markdown(["", "flights", "conflicts", "recorded NM", "planned NM", "% of recorded", "losses flown"], rows)
