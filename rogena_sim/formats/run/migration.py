"""The tables of an older run folder, brought up to the present format as they are read. The files stay as they are."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def migrated(tables: Mapping[str, "pd.DataFrame"], format_version: int) -> dict[str, "pd.DataFrame"]:
    return _from_format_1(tables) if format_version == 1 else dict(tables)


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
