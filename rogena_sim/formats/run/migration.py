"""The tables of an older run folder, brought up to the present format as they are read. The files stay as they are."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from rogena_sim.model.prices import DELAY_EUR_PER_MIN

if TYPE_CHECKING:
    import pandas as pd


def migrated(tables: Mapping[str, "pd.DataFrame"], format_version: int) -> dict[str, "pd.DataFrame"]:
    for step in (_from_format_1, _from_format_2)[format_version - 1 :]:
        tables = step(tables)
    return dict(tables)


def _from_format_2(tables: Mapping[str, "pd.DataFrame"]) -> dict[str, "pd.DataFrame"]:
    """Nominal routes were direct links, or replayed ones. The fuel of an entry delay was not worked out."""
    flights = tables["flights"]
    is_a_replay = bool((flights["outcome"].eq("filed") & ~flights["fixed_route"]).any())
    waited_s = flights["entry_delay_s"] - flights["flow_delay_s"]
    nominal_nm = flights["flown_nm"].where(flights["fixed_route"] | is_a_replay, flights["direct_nm"])
    flights = flights.assign(flow_detour="", flow_cost_eur=flights["flow_delay_s"] / 60 * DELAY_EUR_PER_MIN)
    return {**tables, "flights": flights.assign(nominal_nm=nominal_nm, delay_fuel_kg=waited_s.where(waited_s == 0))}


def _from_format_1(tables: Mapping[str, "pd.DataFrame"]) -> dict[str, "pd.DataFrame"]:
    """Those runs had still air, no errors, no regulation and no fixed routes, which settles most of the later columns.

    `closest_approach` and `severity` were not measured. They stay absent, since a null would say "far apart".
    """
    log = tables["trajectories"]
    return {
        **tables,
        "flights": tables["flights"].assign(replans=0, flow_delay_s=0.0, flow_sector="", fixed_route=False),
        "trajectories": log.assign(TAS=log["groundspeed"], heading=log["track"], wind_u=0.0, wind_v=0.0),
    }
