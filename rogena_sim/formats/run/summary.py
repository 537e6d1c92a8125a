"""The headline figures of a run, summed as its flights leave, and the same in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rogena_sim.model.stand_ins import model_in_words
from rogena_sim.model.text import some
from rogena_sim.model.units import CO2_KG_PER_FUEL_KG

_SUMMED = (
    *("flown_nm", "nominal_nm", "fuel_kg", "direct_fuel_kg", "delay_fuel_kg"),
    *("entry_delay_s", "flow_delay_s", "flow_cost_eur", "extra_time_s", "extra_climb_ft"),
)
_MANOEUVRES = ("turns", "level_changes", "speed_changes", "holds")
_COUNTED = ("reassigned", "replans", "direct_conflicts", "evaluations", "outside_envelope", "losses", *_MANOEUVRES)
_OUTCOMES = ("direct", "filed", "rerouted", "unresolved")
_MISSED_LEVEL_FT = 5.0
_STAND_INS_NAMED = 12


class Totals:
    """Takes the rows of flights.parquet, batch by batch."""

    def __init__(self) -> None:
        self._sums: defaultdict[str, float] = defaultdict(float)
        self._counts: Counter[str] = Counter()
        self._stand_ins: Counter[str] = Counter()
        self._longest_delay_s = 0.0

    def add(
        self, rows: Mapping[str, Any], baseline_nm: float, unplanned_conflicts: int, beyond_wind_s: float | None
    ) -> None:
        """`baseline_nm` is what the flights' extra distance counts from.

        `beyond_wind_s` is the flying time above or below the wind's levels, if the wind has levels.
        """
        self._sums["baseline_nm"] += baseline_nm
        for name in _SUMMED:
            self._sums[name] += float(rows[name].sum())
        # A fixed route is no detour, so it counts as its own direct link.
        self._sums["direct_nm"] += float(np.where(rows["fixed_route"], rows["flown_nm"], rows["direct_nm"]).sum())
        if beyond_wind_s is not None:
            self._sums["beyond_wind_s"] += beyond_wind_s
            self._sums["in_wind_s"] += float((rows["exit_time"] - rows["entry_time"]).sum() / np.timedelta64(1, "s"))
        recorded = ~np.isnan(rows["reference_nm"])
        self._sums["reference_nm"] += float(rows["reference_nm"][recorded].sum())
        self._sums["recorded_flown_nm"] += float(rows["flown_nm"][recorded].sum())
        self._counts.update(rows["outcome"])
        self._counts.update({name: int(rows[name].sum()) for name in _COUNTED})
        self._counts.update(
            flights=len(recorded),
            unplanned_conflicts=unplanned_conflicts,
            intrusions=int((rows["intrusions"] > 0).sum()),
            flow_detours=sum(map(bool, rows["flow_detour"])),
            delayed=int((rows["entry_delay_s"] > 0).sum()),
            missed_exit_level=int((abs(rows["exit_level_error_ft"]) > _MISSED_LEVEL_FT).sum()),
        )
        self._longest_delay_s = max(self._longest_delay_s, float(rows["entry_delay_s"].max()))
        for row in np.flatnonzero(rows["stand_in"]).tolist():
            aircraft_type = rows["aircraft_type"][row].upper() or "no type"
            self._stand_ins[f"{aircraft_type} as {rows['performance_model'][row]}"] += 1

    def summary(self) -> dict[str, Any]:
        sums = self._sums
        counts = self._counts
        flights = counts["flights"]
        unplanned = counts["unplanned_conflicts"]
        plain = (
            *("intrusions", *_OUTCOMES, "reassigned", "replans", "delayed", "direct_conflicts", "unplanned_conflicts"),
            *(*_MANOEUVRES, "missed_exit_level", "outside_envelope", "evaluations"),
        )
        return {
            "flights": flights,
            "losses": counts["losses"] // 2,
            **{name: counts[name] for name in plain},
            "domino_effect": counts["direct_conflicts"] / unplanned - 1 if unplanned else None,
            "direct_nm": sums["direct_nm"],
            "flown_nm": sums["flown_nm"],
            "extra_nm": sums["flown_nm"] - sums["baseline_nm"],
            "distance_ratio": sums["flown_nm"] / sums["direct_nm"],
            "nominal_ratio": sums["flown_nm"] / sums["nominal_nm"],
            "reference_ratio": sums["recorded_flown_nm"] / sums["reference_nm"] if sums["reference_nm"] else None,
            "delay_s_per_flight": sums["entry_delay_s"] / flights,
            "flow_delay_s_per_flight": sums["flow_delay_s"] / flights,
            "flow_detours": counts["flow_detours"],
            "flow_cost_eur": sums["flow_cost_eur"],
            "max_delay_s": self._longest_delay_s,
            "extra_time_s_per_flight": sums["extra_time_s"] / flights,
            "extra_climb_ft_per_flight": sums["extra_climb_ft"] / flights,
            "fuel_kg": sums["fuel_kg"],
            "extra_fuel_kg": sums["fuel_kg"] - sums["direct_fuel_kg"],
            "fuel_ratio": sums["fuel_kg"] / sums["direct_fuel_kg"],
            "delay_fuel_kg": sums["delay_fuel_kg"],
            "co2_kg": sums["fuel_kg"] * CO2_KG_PER_FUEL_KG,
            "extra_co2_kg": (sums["fuel_kg"] - sums["direct_fuel_kg"]) * CO2_KG_PER_FUEL_KG,
            "wind_beyond_levels_share": sums["beyond_wind_s"] / sums["in_wind_s"] if sums["in_wind_s"] else None,
            "stand_ins": dict(sorted(self._stand_ins.items(), key=lambda item: (-item[1], item[0]))),
        }


def in_words(summary: Mapping[str, Any], replay: bool = False, filed_routes: bool = False) -> str:
    """The summary as a few lines to quote. A `replay` resolves nothing, and `filed_routes` are the nominal ones."""
    outcomes = [f"{summary[name]:,} {name}" for name in _OUTCOMES if summary[name] or name == "unresolved"]
    lines = {
        "Flights": f"{summary['flights']:,}: {', '.join(outcomes)}",
        "Separation": "losses flown: {losses:,}; flights inside an active area: {intrusions:,}",
        "Conflicts": "{direct_conflicts:,} met on direct links at entry; {unplanned_conflicts:,} if all fly direct",
        "Manoeuvres": "turns {turns:,}, level changes {level_changes:,}, speed changes {speed_changes:,}, "
        "holds {holds:,}, reassignments {reassigned:,}",
        "Distance": "{flown_nm:,.0f} NM, {distance_ratio:.5f} of direct ({extra_nm:+,.1f} NM)",
        "Entry delay": "{delay_s_per_flight:.2f} s per flight; {delayed:,} delayed, the longest by {max_delay_s:.0f} s",
        "Levels": "{extra_climb_ft_per_flight:.0f} ft of extra climb per flight; "
        "{missed_exit_level:,} missed the exit level",
        "Fuel": "{fuel_kg:,.0f} kg, {fuel_ratio:.5f} of direct ({extra_fuel_kg:+,.0f} kg); "
        "CO2 {co2_kg:,.0f} kg ({extra_co2_kg:+,.0f} kg)",
    }
    if filed_routes:
        lines["Conflicts"] = "{direct_conflicts:,} met on filed routes; {unplanned_conflicts:,} if none deviates"
        lines["Distance"] = "{flown_nm:,.0f} NM, {nominal_ratio:.5f} of nominal ({extra_nm:+z,.1f} NM)"
        lines["Distance"] += ", {distance_ratio:.5f} of direct"
        lines["Fuel"] = lines["Fuel"].replace("of direct", "of nominal")
    if replay:
        lines["Conflicts"] = "{direct_conflicts:,} on the routes flown"
    lines = {label: line.format_map(summary) for label, line in lines.items()}
    for label, more in _additions(summary, replay):
        lines[label] = lines.get(label, "") + more
    return "\n".join(f"{label:<13}{line}" for label, line in lines.items())


def _additions(summary: Mapping[str, Any], replay: bool) -> Iterator[tuple[str, str]]:
    """What only some runs have to say, and the line that it belongs to."""
    if summary["reference_ratio"]:
        yield "Distance", f", {summary['reference_ratio']:.4f} of recorded"
    if summary["extra_fuel_kg"] < -0.5 and summary["extra_nm"] > 0 and not replay:
        yield "Fuel", "; lower speeds and other levels saved more than the detours cost"
    if summary.get("flow_detours"):
        yield "Flow", "{flow_detours:,} rerouted for a full sector; ".format_map(summary)
    if summary.get("flow_cost_eur"):
        yield "Flow", f"regulation cost {summary['flow_cost_eur']:,.0f} EUR"
    if summary.get("replans"):
        yield "Manoeuvres", f", new plans in flight {summary['replans']:,}"
    if summary.get("flow_delay_s_per_flight"):
        yield "Entry delay", f"; flow regulation gave {summary['flow_delay_s_per_flight']:.2f} s per flight of it"
    if summary.get("delay_fuel_kg"):
        yield "Entry delay", f"; waiting in the air burnt {summary['delay_fuel_kg']:,.0f} kg more fuel"
    if share := summary.get("wind_beyond_levels_share"):
        yield "Wind levels", f"{100 * share:.3g} % of the flying was beyond them, in the wind of the nearest"
    if summary["outside_envelope"]:
        yield "Envelope", f"{summary['outside_envelope']:,} scheduled beyond their type's limits, and flown so"
    if stand_ins := [_stand_in_text(*each) for each in summary["stand_ins"].items()]:
        yield "Stand-ins", some(stand_ins, _STAND_INS_NAMED) + (" in run.json" if stand_ins[_STAND_INS_NAMED:] else "")


def _stand_in_text(name: str, count: int) -> str:
    aircraft_type, _, model = name.rpartition(" as ")
    return f"{aircraft_type} as {model_in_words(model)} ({count:,})"
