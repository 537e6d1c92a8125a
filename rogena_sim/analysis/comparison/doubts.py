"""Why the difference between two runs may not mean what it seems to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rogena_sim.analysis.comparison.inputs import areas_that_differ, planner_of, release_of, schedule_changes
from rogena_sim.analysis.intrusions import UNDERSTATES, intrusions
from rogena_sim.analysis.paths import first_rows
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import counted, some

_PLAN_NOTHING = ("direct", "filed")
_WHICH_FLIGHT = r"^(entry|exit)_(time|lat|lon|x_nm|y_nm)$"
_OTHER_LEVEL_FT = 100.0
_OTHER_FUEL_SHARE = 0.001
_OTHER_GAIN_KT = 10.0
# The question that an input, or a group of settings, belongs to. Any other is a question of its own.
_TOPICS = {
    **dict.fromkeys(("schedule", "traffic", "growth"), "the traffic"),
    **dict.fromkeys(("planner", "cost", "genetic", "rivals", "rogena", "decisions"), "the planning"),
    **dict.fromkeys(("performance", "flight"), "the aircraft"),
    **dict.fromkeys(("routes", "free_route"), "the nominal routes"),
    "rules": "the route rules",
    "areas": "the areas",
    "wind": "the wind",
    "flow": "the regulation",
    "uncertainty": "the prediction errors",
    "separation": "the separation minima",
}
# These change no flight by themselves, or have a warning of their own.
_NO_TOPICS = ("log", "workload", "region", "sectors", "declared", "opening", "seed", "rogena-sim", "libraries")


def doubts(
    a: Run, b: Run, in_a: pd.DataFrame, in_b: pd.DataFrame, differing: list[str], crossing: pd.Index
) -> dict[str, str]:
    """Warnings in whole sentences, each with what it weakens: `flights`, `cost`, `fuel`, `separation` or `loads`.

    `in_a` and `in_b` are the paired flights, and `differing` names inputs and settings. `crossing` are the
    flights whose path crosses a closure.
    """
    same_tables_meant = a.settings.performance == b.settings.performance and _same_direct_flights(a, b, differing)
    is_crossing = in_a.index.isin(crossing)
    found = [
        ("flights", _unpaired(a, b, len(in_a))),
        ("cost", [*_other_traffic(a, b, len(in_a)), *_yardsticks(a, b), *_causes(a, b, differing)]),
        ("separation", _other_minima(a, b)),
        ("loads", _other_task_times(a, b)),
        ("fuel", _fuel_models(in_a, in_b) if same_tables_meant else ()),
        ("cost", [*_unpaid("A", a), *_unpaid("B", b), *_short_cuts(a, b, in_a[is_crossing], in_b[is_crossing])]),
        ("fuel", [*_exit_levels(in_a, in_b), *_speed_gains(a, b), *_unknown_delay_fuel(in_a, in_b)]),
    ]
    return {sentence: figure for figure, sentences in found for sentence in sentences}


def _unpaired(a: Run, b: Run, pairs: int) -> Iterator[str]:
    if pairs and not pairs == len(a.flights) == len(b.flights):
        yield (
            f"The runs do not have the same flights: {len(a.flights) - pairs:,} are only in A, and "
            f"{len(b.flights) - pairs:,} only in B. The cost is that of the {pairs:,} in both."
        )


def _other_traffic(a: Run, b: Run, pairs: int) -> Iterator[str]:
    if not pairs:
        yield "The runs are not comparable: they have no flight id in common. Fly both from one schedule."
    if moved := int(schedule_changes(a, b).filter(regex=_WHICH_FLIGHT).any(axis="columns").sum()):
        yield (
            f"The schedules give another entry time, entry or exit to {counted(moved, 'flight')} of the same id. "
            "Unless that is the change in question, the runs are not comparable."
        )


def _yardsticks(a: Run, b: Run) -> Iterator[str]:
    if release_of(a) != release_of(b):
        yield (
            "Different releases flew the runs, so fuel and routes can differ for that reason alone. "
            "'rogena-sim run OLD -o NEW' flies the older one again."
        )
    if a.settings.performance != b.settings.performance:
        yield "The runs have different aircraft performance, so their fuel and times are not comparable."


def _other_minima(a: Run, b: Run) -> Iterator[str]:
    if a.settings.separation != b.settings.separation:
        yield "The runs have different separation minima, and each counts its losses by its own."


def _other_task_times(a: Run, b: Run) -> Iterator[str]:
    if a.settings.workload != b.settings.workload:
        yield "The runs have different task times, so their workloads are not comparable."


def _same_direct_flights(a: Run, b: Run, differing: list[str]) -> bool:
    groups = {key.partition(".")[0] for key in differing}
    return groups.isdisjoint(("wind", "uncertainty", "flight", "routes", "free_route")) and not schedule_changes(
        a, b
    ).any(axis=None)


def _fuel_models(in_a: pd.DataFrame, in_b: pd.DataFrame) -> Iterator[str]:
    """The tables behind a run can change while its settings stay: with OpenAP's version, or a BADA folder's content."""
    share = in_b["direct_fuel_kg"].sum() / in_a["direct_fuel_kg"].sum() - 1 if len(in_a) else 0.0
    if abs(share) > _OTHER_FUEL_SHARE:
        yield (
            f"The same direct flights burn {abs(share):.1%} {'more' if share > 0 else 'less'} fuel in B, so the runs' "
            "aircraft tables differ, and their fuel is not comparable. Fly both again."
        )


def _causes(a: Run, b: Run, differing: list[str]) -> Iterator[str]:
    seeds = [key for key in differing if key.rpartition(".")[2] == "seed"]
    groups = [key.partition(".")[0] for key in differing if key not in seeds]
    topics = [_TOPICS.get(group, group) for group in groups if group not in _NO_TOPICS]
    if (a.settings.flow.regulate or b.settings.flow.regulate) and {"sectors", "declared", "opening"} & set(groups):
        topics.append(_TOPICS["flow"])
    if (a.settings.rules.stay_inside or b.settings.rules.stay_inside) and "region" in groups:
        topics.append(_TOPICS["rules"])
    if len(set(topics)) > 1:
        yield f"The runs differ in more than one respect ({some(topics)}), so the difference has more than one cause."
    if seeds:
        share = "part of the difference is" if topics else "any difference is"
        yield f"The runs have different seeds, so {share} chance. With one seed, flights pair like for like."


def _unpaid(name: str, run: Run) -> Iterator[str]:
    """What a run got for nothing."""
    if run.summary["intrusions"]:
        causes = intrusions(run).groupby("why")["flight_id"].nunique().sort_values(ascending=False)
        why = "; ".join(f"{cause} ({count:,})" for cause, count in causes.items())
        yield f"In {name}, {counted(run.summary['intrusions'], 'flight')} did not avoid an area: {why}. {UNDERSTATES}"
    if losses := run.summary["losses"]:
        planner = planner_of(run)
        cause = f", as the planner '{planner}' resolves nothing" if planner in _PLAN_NOTHING else ""
        doubtful = run.summary.get("doubtful_losses")
        yield (
            f"{name} has {counted(losses, 'loss', 'losses')} of separation{cause}. "
            "Its figures lack the cost of keeping those flights apart."
            + (f" Of those losses, {doubtful:,} may come from the imported data." if doubtful else "")
        )
    if planner_of(run) == "filed" and run.schedule is not None and "waypoints" not in run.schedule:
        yield (
            f"{name} has the planner 'filed', but its schedule has no way points, so its flights fly direct. "
            "For the routes as recorded, import the tracks again."
        )


def _short_cuts(a: Run, b: Run, in_a: pd.DataFrame, in_b: pd.DataFrame) -> Iterator[str]:
    """A way round an area may cut the corners of a filed route."""
    only_a, only_b = areas_that_differ(a, b)
    if bool(only_a) == bool(only_b) or not a.settings.routes.nominal == b.settings.routes.nominal == "filed":
        return
    opened, closed = (in_a, in_b) if only_b else (in_b, in_a)
    saved_nm = (opened["flown_nm"] - opened["nominal_nm"]) - (closed["flown_nm"] - closed["nominal_nm"])
    saved_nm = saved_nm[(saved_nm > 0.5) & (closed["flown_nm"] < closed["nominal_nm"])]
    if len(saved_nm):
        yield (
            f"For {counted(len(saved_nm), 'flight')}, the way round the closure is shorter than the filed route, by "
            f"{saved_nm.sum():,.0f} NM in all. If such short cuts would not be given, the closure costs more."
        )


def _unknown_delay_fuel(in_a: pd.DataFrame, in_b: pd.DataFrame) -> Iterator[str]:
    if count := int((in_a["delay_fuel_kg"].isna() | in_b["delay_fuel_kg"].isna()).sum()):
        yield f"An earlier release did not work out the fuel of waiting to enter, for {counted(count, 'flight')}."


def _exit_levels(in_a: pd.DataFrame, in_b: pd.DataFrame) -> Iterator[str]:
    apart_ft = (in_b["exit_level_error_ft"] - in_a["exit_level_error_ft"]).abs()
    if count := int((apart_ft > _OTHER_LEVEL_FT).sum()):
        yield (
            f"The exit level of {counted(count, 'flight')} differs, by up to {apart_ft.max():,.0f} ft. "
            "The fuel of a climb that is left for later is not counted."
        )


def _speed_gains(a: Run, b: Run) -> Iterator[str]:
    """Speeding up costs fuel, so flights that enter or leave at other speeds differ by more than their routes."""
    more_kt = (_speed_gain_kt(b) - _speed_gain_kt(a)).dropna()
    if abs(more_kt.mean()) > _OTHER_GAIN_KT:
        side = "B" if more_kt.mean() > 0 else "A"
        yield (
            f"From entry to exit, flights gain {abs(more_kt.mean()):.0f} kt more on average in {side} than in the "
            "other run. Speeding up costs fuel, so part of the difference in fuel is not the routes'."
        )


def _speed_gain_kt(run: Run) -> "pd.Series[float]":
    log = run.trajectories
    speed_kt = log["TAS" if "TAS" in log else "groundspeed"].to_numpy()  # Format 1 has no wind.
    firsts = first_rows(log)
    lasts = np.roll(firsts, -1) - 1
    return pd.Series(speed_kt[lasts] - speed_kt[firsts], log["flight_id"].iloc[firsts])
