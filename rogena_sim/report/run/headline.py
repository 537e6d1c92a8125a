"""The top of a run's report: what was flown, its main figures, and how to read them."""

from rogena_sim.formats.run.folder import Run
from rogena_sim.report.page import Tile
from rogena_sim.report.wording import severity_text

_TONNES_FROM_KG = 100_000


def subtitle(run: Run) -> str:
    first = run.flights["entry_time"].min()
    last = run.flights["exit_time"].max()
    minima = run.settings.separation
    wind = run.manifest.get("wind")
    day = "" if first.year == 1970 else "%Y-%m-%d "
    parts = [
        f"{first:{day}%H:%M} to {last:{day if last.date() != first.date() else ''}%H:%M} UTC",
        f"planner {run.manifest['planner']}",
        "uncertain sky" if run.settings.uncertainty.in_use else "exact sky",
        f"{minima.horizontal_nm:g} NM and {minima.vertical_ft:,.0f} ft "
        f"({minima.upper_vertical_ft:,.0f} ft above FL{minima.upper_above_fl:g})",
        f"wind of {wind['mean_kt']:.0f} kt on average" if wind else "still air",
        f"seed {run.settings.seed}",
    ]
    return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


def how_to_read(run: Run) -> str:
    """Which routes were flown, and in which sky."""
    unplanned = {
        "filed": "The flights fly the schedule's own routes, and nothing keeps them apart. Conflicts and workload are "
        "those of the routes flown; distance, time and fuel are held against direct links.",
        "direct": "The flights fly their direct links, and nothing keeps them apart.",
    }.get(run.manifest["planner"])
    if not run.settings.uncertainty.in_use:
        return unplanned or (
            "The sky is exact: every flight flies its plan to the metre, so routes may graze the minima. These figures "
            "are the best case. With --preset realistic, predictions are wrong and flights are planned again."
        )
    planner = run.settings.planner
    margins = f"keeps margins (caution {planner.caution:g})" if planner.caution else "keeps no margins"
    planning = (
        f"The planner sees only what a controller could. It {margins}, and "
        f"{'plans again in flight' if planner.replan else 'never plans again in flight'}."
    )
    return (
        f"The sky is uncertain: flights stray from their predictions by seeded errors. {unplanned or planning} "
        "These figures are from one draw of the errors, so sweep the seed before you quote them."
    )


def tiles(run: Run) -> list[Tile]:
    summary = run.summary
    is_filed = run.manifest["planner"] == "filed"
    routed = f"{summary['filed']:,} as filed" if is_filed else f"{summary['rerouted']:,} rerouted"
    recorded = f"; {summary['reference_ratio']:.2%} of recorded" if summary["reference_ratio"] else ""
    return [
        Tile("Flights", f"{summary['flights']:,}", f"{routed}, {summary['unresolved']:,} unresolved"),
        _losses(run),
        _conflicts(run),
        _intrusions(run),
        Tile(
            "Flown / direct distance", f"{summary['distance_ratio']:.5f}", f"{summary['extra_nm']:+z,.1f} NM{recorded}"
        ),
        Tile(
            "Entry delay per flight",
            f"{summary['delay_s_per_flight']:,.2f} s",
            f"{summary['delayed']:,} delayed, at most {summary['max_delay_s']:,.0f} s",
        ),
        Tile(
            "Extra fuel",
            _mass(summary["extra_fuel_kg"], "+z"),
            f"of {_mass(summary['fuel_kg'])}; CO₂ {_mass(summary['extra_co2_kg'], '+z')}",
        ),
        Tile(
            "Extra climb per flight",
            f"{summary['extra_climb_ft_per_flight']:,.0f} ft",
            f"{summary['missed_exit_level']:,} missed their exit level",
        ),
        *_new_plans(run),
    ]


def _mass(kg: float, sign: str = "") -> str:
    return f"{kg:{sign},.0f} kg" if abs(kg) < _TONNES_FROM_KG else f"{kg / 1000:{sign},.0f} t"


def _losses(run: Run) -> Tile:
    note = "found on the flown paths"
    if len(run.conflicts) and "severity" in run.conflicts:
        note = f"the worst at {severity_text(run.conflicts['severity'].min())} of the minima"
    return Tile("Losses of separation", f"{len(run.conflicts):,}", note, "bad" if len(run.conflicts) else "good")


def _conflicts(run: Run) -> Tile:
    count = f"{run.summary['direct_conflicts']:,}"
    if flies_own_routes(run):
        return Tile("Conflicts on the routes flown", count, "nothing resolves them")
    return Tile("Conflicts on direct links", count, f"{run.summary['unplanned_conflicts']:,} if all fly direct")


def flies_own_routes(run: Run) -> bool:
    """Whether the run's conflicts are those of filed routes. Format 1 held those of direct links under any planner."""
    return bool(run.manifest["planner"] == "filed" and run.manifest["format_version"] > 1)


def _intrusions(run: Run) -> Tile:
    label = "Flights inside an active area"
    if count := run.summary["intrusions"]:
        return Tile(label, f"{count:,}", "so the closure looks too cheap", "bad")
    names = {area.name for area in run.areas}
    return Tile(label, "0", f"areas in force: {len(names):,}", "good" if names else "")


def _new_plans(run: Run) -> list[Tile]:
    if not run.settings.uncertainty.in_use or run.manifest["planner"] in ("direct", "filed"):
        return []
    count = run.summary["replans"]
    return [Tile("New plans in flight", f"{count:,}", f"{count / len(run.flights):.2f} a flight")]
