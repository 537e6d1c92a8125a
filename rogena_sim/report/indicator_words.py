"""EUROCONTROL's indicators in words and tables, for a run and for a comparison."""

import math
from typing import Any

import pandas as pd

from rogena_sim.analysis.indicators import ALL_SECTORS
from rogena_sim.analysis.located import REGION
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.text import counted
from rogena_sim.report.page import Section, Tile, first_rows_open
from rogena_sim.report.wording import headed, import_doubt, listed, mass_text

MEANING = (
    "Route extension is the distance flown over the distance achieved between a flight's airports (KEA), and is "
    "several times the local figure of flown over direct. Density is the minutes that a flight shares a cell of 20 NM "
    "by 3,000 ft with others, per flight hour above FL100. Complexity counts those minutes once for each of another "
    "track, another phase and another speed. Both grow in proportion to the traffic."
)
_ROWS_UNFOLDED = 15


def airspace_of(names: "pd.Index[Any]") -> tuple[str, str]:
    """The row of the indicators that stands for the airspace in question, and what a sentence calls it."""
    if ALL_SECTORS in names:
        return ALL_SECTORS, "the sectors together"
    return (names[1], names[1]) if len(names) > 1 else (REGION, "the region")


def left_out_in_words(left_out: float, flights: float) -> str:
    if not left_out > 0:
        return ""
    return f"Without {left_out:,.0f} of {flights:,.0f} flights, whose airports are unknown or do not fit their path."


def indicator_tiles(run: Run, table: pd.DataFrame) -> list[Tile]:
    name, called = airspace_of(pd.Index(table["sector"]))
    row = table.set_index("sector").loc[name].to_dict()
    tiles = []
    if not math.isnan(row["extension_pct"]):
        doubts = [left_out_in_words(row["extension_left_out"], row["flights"]), import_doubt(run, "distance")]
        doubt = " ".join(doubts).strip()
        tiles.append(Tile("Route extension", f"{row['extension_pct']:z.2f} %", f"in {called}", doubt=doubt))
    if not math.isnan(row["complexity"]):
        tiles.append(Tile("Complexity", f"{row['complexity']:.2f}", f"in {called}; density {row['density']:.2f}"))
    return tiles


def indicator_section(run: Run, table: pd.DataFrame) -> Section:
    name, called = airspace_of(pd.Index(table["sector"]))
    row = table.set_index("sector").loc[name].to_dict()
    totals = [f"{row['flight_hours']:,.1f} hours", f"{row['flown_nm']:,.0f} NM"]
    text = (
        f"In {called}, {counted(int(row['flights']), 'flight')} flew {listed(totals)}, and emitted "
        f"{mass_text(row['co2_kg'])} of CO₂. {MEANING}"
    )
    if "fuel_kg" not in run.trajectories and len(table) > 1:
        text += " An earlier release flew this run, so each flight's fuel is spread evenly over its time."
    if table["extension_pct"].isna().all():
        text += " There is no route extension here: it needs flights with an origin and a destination that fit them."
        table = table.drop(columns=["extension_pct", "extension_left_out"])
    entered = table[table["flights"] > 0].sort_values("flight_hours", ascending=False, kind="stable")
    return Section("Indicators", text, first_rows_open(headed(entered), _ROWS_UNFOLDED))
