"""The top of a run's report: what was flown, its answer, its main figures, and how to read them."""

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import counted
from rogena_sim.report.page import Section, Tile
from rogena_sim.report.wording import (
    baseline_name,
    import_doubt,
    is_replay,
    keeps_filed_routes,
    listed,
    mass_text,
    percent_text,
    severity_text,
)

_NOTEWORTHY_SHARE = 0.1


def subtitle(run: Run) -> str:
    first = run.flights["entry_time"].min()
    last = run.flights["exit_time"].max()
    minima = run.settings.separation
    wind = run.manifest.get("wind")
    day = "" if first.year == 1970 else "%Y-%m-%d "
    parts = [
        f"{first:{day}%H:%M} to {last:{day if last.date() != first.date() else ''}%H:%M} UTC",
        _planning(run),
        "uncertain sky" if run.settings.uncertainty.in_use else "exact sky",
        f"{minima.horizontal_nm:g} NM and {minima.vertical_ft:,.0f} ft "
        f"({minima.upper_vertical_ft:,.0f} ft above FL{minima.upper_above_fl:g})",
        f"wind of {wind['mean_kt']:.0f} kt on average" if wind else "still air",
        f"seed {run.settings.seed}",
    ]
    return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


def _planning(run: Run) -> str:
    if is_replay(run):
        return "a replay of the schedule's routes"
    return f"planner {run.manifest['planner']}, on {'filed' if keeps_filed_routes(run) else 'direct'} routes"


def _resolves_nothing(run: Run) -> bool:
    return run.manifest["planner"] in ("direct", "filed")


def answer(run: Run) -> str:
    """Whether the flights were kept apart and out of the areas, and what that cost them."""
    summary = run.summary
    flights = counted(summary["flights"], "flight")
    losses = counted(summary["losses"], "loss", "losses")
    outcome = [f"had {losses} of separation"]
    if doubtful := summary.get("doubtful_losses"):
        share = "all" if doubtful == summary["losses"] else f"{doubtful:,} of them"
        outcome = [f"seem to have {losses} of separation ({share} on paths too unsure to tell)"]
    if not summary["losses"]:
        outcome = ["kept their separation" if summary["flights"] > 1 else "met no other"]
    if summary["intrusions"]:
        outcome.append(f"{summary['intrusions']:,} of them entered an active area")
    elif run.areas:
        outcome.append("stayed out of the active areas")
    if _resolves_nothing(run):
        routes = "Replayed" if is_replay(run) else f"On their {baseline_name(run)}s"
        return f"{routes}, with nothing to keep them apart, the {flights} {listed(outcome)}."
    if not summary["rerouted"] and not summary["delayed"] and not summary["unresolved"]:
        return f"The {flights} {listed(outcome)}, with no reroute and no delay."
    extra_pct = 100 * summary["extra_nm"] / (summary["flown_nm"] - summary["extra_nm"])
    costs = [f"{percent_text(abs(extra_pct))} {'more' if extra_pct >= 0 else 'less'} distance"]
    if not round(extra_pct, 3):
        costs = ["next to no extra distance"]
    if summary["delayed"]:
        costs.append(f"{_duration(summary['delay_s_per_flight'])} of delay a flight")
    return f"The {flights} {listed(outcome)}, with {listed([counted(summary['rerouted'], 'reroute'), *costs])}."


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 60 else f"{seconds / 60:,.1f} min"


def how_to_read(run: Run) -> Section:
    """Which routes were flown, and in which sky."""
    if run.settings.uncertainty.in_use:
        sentences = ["The sky is uncertain: flights stray from their predictions by seeded errors."]
    else:
        sentences = ["The sky is exact: every flight flies its plan to the metre."]
    planner = run.settings.planner
    if is_replay(run):
        sentences.append(
            "The flights fly the schedule's own way points, and nothing keeps them apart. Conflicts and workload are "
            "those of the routes flown; distance, time and fuel are held against direct links."
        )
    elif _resolves_nothing(run):
        sentences.append(f"The flights fly their {baseline_name(run)}s, and nothing keeps them apart.")
    elif run.settings.uncertainty.in_use:
        margins = f"keeps margins (caution {planner.caution:g})" if planner.caution else "keeps no margins"
        in_flight = "plans again in flight" if planner.replan else "never plans again in flight"
        sentences.append(f"The planner sees only what a controller could. It {margins}, and {in_flight}.")
    else:
        sentences.append(
            "So routes may graze the minima, and these figures are the best case. With --preset realistic, "
            "predictions are wrong and flights are planned again."
        )
    if keeps_filed_routes(run):
        sentences.append("A flight's nominal route is its filed route, made straight in any free-route airspace.")
    return Section("How to read this run", " ".join(sentences))


def doubts(run: Run) -> list[str]:
    """What a reader has to know before quoting the answer."""
    found = [import_doubt(run, "separation")]
    if run.settings.uncertainty.in_use:
        found.append("This is one draw of the prediction errors. Sweep the seed before you quote it.")
    return list(filter(None, found))


def tiles(run: Run) -> list[Tile]:
    summary = run.summary
    routed = "replayed" if is_replay(run) else f"{summary['rerouted']:,} rerouted, {summary['unresolved']:,} unresolved"
    delayed = f"{summary['delayed']:,} delayed, by at most {summary['max_delay_s']:,.0f} s"
    if waiting_kg := summary.get("delay_fuel_kg"):
        delayed += f"; waiting in the air burnt {mass_text(waiting_kg)}"
    return [
        Tile("Flights", f"{summary['flights']:,}", routed),
        _losses(run),
        _conflicts(run),
        *_intrusions(run),
        _distance(run),
        _fuel(run),
        Tile("Entry delay per flight", _duration(summary["delay_s_per_flight"]), delayed),
        Tile(
            "Extra climb per flight",
            f"{summary['extra_climb_ft_per_flight']:,.0f} ft",
            f"{summary['missed_exit_level']:,} missed their exit level",
        ),
        *_new_plans(run),
    ]


def _distance(run: Run) -> Tile:
    summary = run.summary
    note = f"{summary['distance_ratio']:.5f} times the straight lines from entry to exit"
    if keeps_filed_routes(run):
        note = f"{summary['nominal_ratio']:.5f} times their length"
    if summary["reference_ratio"]:
        note += f"; {summary['reference_ratio']:.4f} times the recorded tracks"
    extra = f"{summary['extra_nm']:+z,.1f} NM"
    return Tile(f"Distance over the {baseline_name(run)}s", extra, note, doubt=import_doubt(run, "distance"))


def _fuel(run: Run) -> Tile:
    summary = run.summary
    note = f"of {mass_text(summary['fuel_kg'])} in all; CO₂ {mass_text(summary['extra_co2_kg'], '+')}"
    extra = mass_text(summary["extra_fuel_kg"], "+")
    doubts = [import_doubt(run, "fuel")]
    stand_in_kg = run.flights["fuel_kg"][run.flights["stand_in"]].sum()
    if stand_in_kg > _NOTEWORTHY_SHARE * summary["fuel_kg"]:
        doubts.append(f"Flights with another type's data burn {100 * stand_in_kg / summary['fuel_kg']:.0f} % of it.")
    return Tile(f"Fuel over the {baseline_name(run)}s", extra, note, doubt=" ".join(doubts).strip())


def _losses(run: Run) -> Tile:
    note = "found on the flown paths"
    if len(run.conflicts) and "severity" in run.conflicts:
        note = f"the worst at {severity_text(run.conflicts['severity'].min())} of the minima"
    count = f"{len(run.conflicts):,}"
    if doubtful := run.summary.get("doubtful_losses"):
        mood = "bad" if doubtful < len(run.conflicts) else ""
        return Tile("Losses of separation", count, note, mood, f"{doubtful:,} of them may come from the data.")
    return Tile("Losses of separation", count, note, "bad" if len(run.conflicts) else "good")


def _conflicts(run: Run) -> Tile:
    count = f"{run.summary['direct_conflicts']:,}"
    doubt = import_doubt(run, "conflicts")
    if flies_own_routes(run):
        return Tile("Conflicts on the routes flown", count, "nothing resolves them", doubt=doubt)
    note = f"{run.summary['unplanned_conflicts']:,} if no flight gives way"
    return Tile(f"Conflicts on {baseline_name(run)}s", count, note, doubt=doubt)


def flies_own_routes(run: Run) -> bool:
    """Whether the run's conflicts are those of filed routes. Format 1 held those of direct links under any planner."""
    return bool(is_replay(run) and run.manifest["format_version"] > 1)


def _intrusions(run: Run) -> list[Tile]:
    label = "Flights inside an active area"
    if count := run.summary["intrusions"]:
        return [Tile(label, f"{count:,}", "", "bad", "They pay for no detour, so the closure looks too cheap.")]
    names = {area.name for area in run.areas}
    return [Tile(label, "0", f"{counted(len(names), 'area')} in force", "good")] if names else []


def _new_plans(run: Run) -> list[Tile]:
    if not run.settings.uncertainty.in_use or _resolves_nothing(run):
        return []
    count = run.summary["replans"]
    return [Tile("New plans in flight", f"{count:,}", f"{count / len(run.flights):.2f} a flight")]
