"""The words and figures that pages and the console have in common."""

import math
from collections.abc import Sequence

import pandas as pd

from rogena_sim.formats.run.doubts import doubt_beside
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.doubts import Figure
from rogena_sim.model.text import aligned

COST_NAMES = {
    "extra_nm": "Extra distance, NM",
    "extra_time_s": "Extra time, s",
    "extra_fuel_kg": "Extra fuel, kg",
    "entry_delay_s": "Entry delay, s",
}
_TONNES_FROM_KG = 100_000
_HEADINGS = {
    "flight_id": "flight",
    "peak_entries_per_hour": "peak entries in an hour",
    "peak_workload_pct": "peak workload, %",
    "direct_conflicts": "met at entry",
    "unplanned_conflicts": "if none gives way",
    "losses": "losses flown",
    "vertical": "climbing or descending",
    "p95": "95th percentile",
    "p99": "99th percentile",
    "max": "greatest",
    "min_horizontal_nm": "down to, NM",
    "start": "from, UTC",
    "inside_s": "inside, s",
    "duration_s": "for, s",
    "flow_delay_s": "of which by regulation, s",
    "flow_sector": "for sector",
    "flown_nm": "distance, NM",
    "fuel_kg": "fuel, kg",
    "co2_kg": "CO2, kg",
    "extension_pct": "route extension, %",
    "extension_left_out": "flights left out of the extension",
    **{name: title[0].lower() + title[1:] for name, title in COST_NAMES.items()},
}


def headed(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a named index as its first column, and with headings for people."""
    table = table.reset_index() if table.index.names[0] else table
    return table.rename(columns=lambda name: _HEADINGS.get(name, name.replace("_", " ")))


def flight_names(run: Run, flight_ids: "pd.Series[str]") -> "pd.Series[str]":
    """Each flight's callsign. Where that is missing or shared, its id says which flight it is."""
    callsigns = run.flights.set_index("flight_id")["callsign"].fillna("")
    is_shared = callsigns.duplicated(keep=False)

    def named(flight_id: str) -> str:
        callsign = str(callsigns[flight_id])
        if flight_id.startswith(callsign):
            return flight_id
        return f"{callsign} ({flight_id})" if is_shared[flight_id] else callsign

    return flight_ids.map(named)


def clock_times(run: Run, times: "pd.Series[pd.Timestamp]") -> "pd.Series[str]":
    """Times of day, with the day if the run has more than one."""
    first = run.flights["entry_time"].min()
    if first.date() == run.flights["exit_time"].max().date():
        return times.dt.strftime("%H:%M:%S")
    written = times.dt.strftime("day %d, %H:%M:%S" if first.year == 1970 else "%d %b %H:%M:%S")
    return written.str.replace(" ", "\N{NO-BREAK SPACE}")


def distance_text(distance_nm: float) -> str:
    """The distance in a loss of separation: two decimals, and never rounded up to look legal."""
    return f"{math.floor(100 * distance_nm + 1e-9) / 100:.2f}"


def severity_text(severity: float) -> str:
    """Three decimals, and never rounded up to look legal."""
    return f"{min(severity, 0.999):.3f}"


def table_text(table: pd.DataFrame, left: int = 1) -> str:
    """A table of text for a terminal. Its first `left` columns are flush left."""
    return "\n".join(aligned([list(table.columns), *table.astype(str).to_numpy().tolist()], left))


def mass_text(kg: float, sign: str = "") -> str:
    """In kg, or in tonnes if it is large. `sign` is that part of a format, such as `+`."""
    return f"{kg:{sign}z,.0f} kg" if abs(kg) < _TONNES_FROM_KG else f"{kg / 1000:{sign},.0f} t"


def percent_text(share_pct: float, sign: str = "") -> str:
    """To two digits, or to a thousandth."""
    decimals = sum(abs(share_pct) < bound for bound in (10, 1, 0.1))
    return f"{share_pct:{sign}z,.{decimals}f} %"


def listed(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def is_replay(run: Run) -> bool:
    """Whether the flights flew the schedule's way points, with nothing to keep them apart."""
    return bool(run.manifest["planner"] == "filed")


def keeps_filed_routes(run: Run) -> bool:
    """Whether the flights' nominal routes are their filed ones, so that what is extra counts from those."""
    return run.settings.routes.nominal == "filed" and not is_replay(run)


def baseline_name(run: Run) -> str:
    """What a flight's extra distance, time and fuel are counted from."""
    return "nominal route" if keeps_filed_routes(run) else "direct link"


def outcome_names(run: Run) -> dict[str, str]:
    """The outcomes of flights.parquet, in words for people."""
    return {
        "direct": "flew direct",
        "filed": "replayed" if is_replay(run) else "kept its route",
        "rerouted": "rerouted",
        "unresolved": "unresolved",
    }


def import_doubt(run: Run, figure: Figure, lead: str = "In doubt") -> str:
    """What the import of the run's schedule doubts about a figure, as a sentence. Empty if nothing."""
    phrase = doubt_beside(run.manifest, figure)
    return f"{lead}: {phrase}." if phrase else ""
