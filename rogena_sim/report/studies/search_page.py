"""The answer of a capacity search in words, its curves, and its report."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rogena_sim.api.scenario import Scenario
from rogena_sim.report.figures import BLUE, GREEN, RED, Picture, legend_below, panels, plain_scale, titled
from rogena_sim.report.page import REPORT, Page, Section, Tile, settings_section, write_page
from rogena_sim.report.studies.limits import MEANINGS, NAMES, kinds_in_words
from rogena_sim.report.wording import listed
from rogena_sim.studies.capacity.search import SeedSearch
from rogena_sim.studies.folder import StudyFolder

_FAILURES = {
    "unresolved": "flights stay unresolved",
    "losses": "too many flights lose separation",
    "delay": "too many flights are delayed",
    "distance": "detours grow too long",
    "workload": "the workload is too high",
}
_ALSO_SHOWN = {
    "peak_entries_per_hour": "Entries in the busiest hour",
    "delay_s_per_flight": "Entry delay, s per flight",
    "extra_fuel_kg": "Extra fuel, kg",
}


def answer_tiles(summary: Mapping[str, Any]) -> list[Tile]:
    if not summary["seeds"]:
        return [Tile("Factor", "unknown", "every seed failed", "bad")]
    kind = summary["limit_kind"]
    tiles = [Tile("Kind of limit", NAMES[kind], MEANINGS[kind])]
    at_least = "at least " if summary["lower_bound"] else ""
    for label, name, spec in (
        ("Traffic factor", "factor", ".2f"),
        ("Flights per hour", "flights_per_hour", ",.0f"),
        ("Flights in all", "flights", ",.0f"),
    ):
        low = summary[f"{name}_low"]
        high = summary[f"{name}_high"]
        interval = "one seed gives no interval" if high is None else f"95 % interval {low:{spec}} to {high:{spec}}"
        busiest = "in the busiest hour; " if name == "flights_per_hour" else ""
        tiles.append(Tile(label, f"{at_least}{summary[name]:{spec}}", busiest + interval))
    (commonest, count), *others = summary["bound_by"].items()
    note = f"in {count} of {len(summary['seeds'])} seeds" + "".join(f"; {name} in {times}" for name, times in others)
    tiles.append(Tile("Bound by", commonest, note))
    if declared := summary["declared_limit"]:
        room_pct = 100 * (declared["headroom"] - 1)
        value = f"{declared['headroom']:.2f} times the traffic"
        note = "{sector} has {peak_entries_per_h} entries an hour, and declares {declared_per_h:g}".format_map(declared)
        state = f"room for {room_pct:.0f} % more" if room_pct >= 0 else "overloaded as scheduled"
        tiles.append(Tile("Declared limit", value, f"{state}: {note}"))
    return tiles


def answer_in_words(summary: Mapping[str, Any]) -> str:
    if not summary["seeds"]:
        return "There is no answer, since every seed's search failed."
    traffic = f"{summary['factor']:.2f} times this traffic, or {summary['flights_per_hour']:,.0f} flights an hour"
    if summary["lower_bound"]:
        return f"The airspace takes at least {traffic}: the search ended before it reached a limit."
    beyond = listed([_FAILURES[name] for name in _binding_checks(summary)])
    return f"The airspace takes {traffic}; beyond that, {beyond}. This is the {NAMES[summary['limit_kind']]}."


def _binding_checks(summary: Mapping[str, Any]) -> list[str]:
    """The parts of the criterion that failed in most seeds."""
    commonest: str = next(iter(summary["bound_by"]), "nothing")
    return [] if commonest == "nothing" else commonest.split(" and ")


def schedule_name(scenario: Scenario) -> str:
    """What a report's title calls the traffic."""
    return str((scenario.inputs.get("schedule") or {"name": "a schedule"})["name"])


def plot_curves(searches: Sequence[SeedSearch], summary: Mapping[str, Any], only: Sequence[str] = ()) -> Picture:
    """Each part of the criterion against the factor, then what the traffic costs; or `only` some parts of it."""
    picture, grid = panels(1, len(only), 3.8) if only else panels(2, 3, 6.0)
    replanned = any(outcome.figures.get("replans") for search in searches for outcome in search.outcomes.values())
    also_shown = ({"replans": "New plans in flight"} if replanned else {}) | _ALSO_SHOWN
    for search in searches:
        runs = {factor: outcome for factor, outcome in sorted(search.outcomes.items()) if not outcome.error}
        by_check = zip(*map(search.question.criterion.checks, runs.values()), strict=True)
        wanted = [checks for checks in by_check if checks[0].name in only or not only]
        curves = [(checks[0].title, [each.value for each in checks], checks[0].limit) for checks in wanted]
        others = [(title, [each.figures[name] for each in runs.values()], None) for name, title in also_shown.items()]
        for axes, (title, values, limit) in zip(grid, [*curves, *others] if runs else [], strict=False):
            first = not axes.lines
            axes.plot(list(runs), values, "o-", color=BLUE, alpha=0.55, ms=3, lw=1, label="a seed" if first else None)
            if first and limit is not None:
                axes.axhline(limit, color=RED, ls="--", lw=1, label="criterion")
            titled(axes, title, "traffic factor")
    for axes in grid if summary["seeds"] else ():
        axes.axvline(
            summary["factor"], color=GREEN, lw=1.2, label=f"{NAMES[summary['limit_kind']]}, with its 95 % interval"
        )
        if summary["factor_high"] is not None:
            axes.axvspan(summary["factor_low"], summary["factor_high"], color=GREEN, alpha=0.15, lw=0)
    for axes in grid:
        plain_scale(axes)
    legend_below(picture, grid[0])
    return picture


def write_capacity_report(searches: Sequence[SeedSearch], summary: Mapping[str, Any], folder: StudyFolder) -> None:
    question = searches[0].question
    picture = plot_curves(searches, summary)
    scenario = question.job.scenario
    traffic = scenario.settings.traffic
    folder.write("plots/capacity.png", picture.png())
    growth = (
        f"Traffic grows by clones of the schedule's flights, shifted by up to {traffic.shift_s:g} s and "
        f"{traffic.scatter_nm:g} NM sideways. Clones that share an entry point make conflicts that real growth would "
        "not, so the answer depends on traffic.scatter_nm."
    )
    binding = _binding_checks(summary)
    curves = [plot_curves(searches, summary, binding), picture] if binding else [picture]
    within = f"{100 * question.precision:g} %"
    method = f"A seed's limit lies midway between the highest factor that passed and one, within {within}, that failed."
    seeds = pd.DataFrame(summary["seeds"]).rename(columns=lambda name: name.replace("_", " "))
    kinds = list(dict.fromkeys(seed["limit_kind"] for seed in summary["seeds"]))
    sections = [
        *([Section("Which limit this is", kinds_in_words(kinds))] if kinds else []),
        Section("Curves", "Each seed's runs as the traffic grows, against the criterion.", curves),
        Section("Seeds", method, [seeds]),
        settings_section(scenario.settings, ["seed", "traffic.factor"]),
    ]
    name = schedule_name(scenario)
    subtitle = f"{len(scenario.schedule.flights):,} flights at factor 1 · criterion: {question.criterion}"
    doubts = [growth, *(f"Left out: {each}." for each in summary["failures"])]
    page = Page(f"Capacity of {name}", subtitle, answer_tiles(summary), sections, answer_in_words(summary), doubts)
    write_page(page, folder.path / REPORT)
