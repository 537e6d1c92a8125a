"""Each flight's visits to each sector, and from them EUROCONTROL's indicators. docs/metrics.md defines them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rogena_sim.analysis.complexity import Interactions
from rogena_sim.analysis.extension import EnRoute
from rogena_sim.analysis.flown import FlownLog
from rogena_sim.analysis.located import Sector, SectorSource, sectors_of
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import CO2_KG_PER_FUEL_KG, S_PER_HOUR, Floats, Ints
from rogena_sim.sectors.visits import Visits, joined_visits

ALL_SECTORS = "All sectors"


def visits(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """A row for each unbroken stay of a flight in a sector, with the distance flown and the fuel burnt in it.

    Without sectors, each flight has one visit, to the whole region.
    """
    region, *others = sectors_of(run, sectors)
    found = others or [region]
    place, stays = _end_to_end([sector.stays for sector in found])
    log = FlownLog(run)
    start_s, end_s = log.on_clock(stays)
    table = pd.DataFrame(
        {
            "flight_id": region.flight_ids[stays.flight],
            "sector": pd.Index([sector.name for sector in found])[place],
            "entry_time": _timestamps(stays.start_s),
            "exit_time": _timestamps(stays.end_s),
            "flown_nm": log.gained(start_s, end_s, log.flown_nm),
            "fuel_kg": log.gained(start_s, end_s, log.fuel_kg),
        }
    )
    return table.sort_values(["flight_id", "entry_time"], kind="stable", ignore_index=True)


def indicators(run: Run, sectors: SectorSource = None) -> pd.DataFrame:
    """Flights, hours, distance, fuel, CO2, route extension, density and complexity.

    There is a row for the whole region, one for all sectors together if there are several, and one for each.
    `extension_left_out` counts the flights whose airports are unknown, or do not fit their path.
    """
    region, *others = sectors_of(run, sectors)
    together = [_together(others)] if len(others) > 1 else []
    return _indicators(run, [region, *together, *others])


def airspace_indicators(run: Run, sectors: Sequence[Sector]) -> dict[str, float | None]:
    """What a sweep keeps of a run: the indicators of all its sectors together, or else of the region."""
    airspace = _together(sectors[1:]) if sectors[1:] else sectors[0]
    (row,) = _indicators(run, [airspace]).drop(columns="sector").to_dict("records")
    # The summary has totals of these names already, for the whole run.
    names = {name: f"airspace_{name}" for name in ("flights", "flown_nm", "fuel_kg", "co2_kg")}
    return {names.get(str(name), str(name)): None if pd.isna(value) else value for name, value in row.items()}


def _together(sectors: Sequence[Sector]) -> Sector:
    return Sector(ALL_SECTORS, [], joined_visits([sector.stays for sector in sectors]), sectors[0].flight_ids)


def _indicators(run: Run, sectors: Sequence[Sector]) -> pd.DataFrame:
    place, stays = _end_to_end([sector.stays for sector in sectors])
    log = FlownLog(run)
    start_s, end_s = log.on_clock(stays)

    def total(values: Floats) -> Floats:
        return np.bincount(place, values, len(sectors)).astype(float)

    en_route = EnRoute(log)
    en_route_nm, achieved_nm = map(total, en_route.distances_nm(stays.flight, start_s, end_s))
    high_h, interaction_h, kinds_h = map(total, Interactions(log).hours(start_s, end_s))
    fuel_kg = total(log.gained(start_s, end_s, log.fuel_kg))
    return pd.DataFrame(
        {
            "sector": [sector.name for sector in sectors],
            "flights": [len(sector.flights) for sector in sectors],
            "flight_hours": total(end_s - start_s) / S_PER_HOUR,
            "flown_nm": total(log.gained(start_s, end_s, log.flown_nm)),
            "fuel_kg": fuel_kg,
            "co2_kg": fuel_kg * CO2_KG_PER_FUEL_KG,
            "extension_pct": 100 * (_ratio(en_route_nm, achieved_nm) - 1),
            "density": 60 * _ratio(interaction_h, high_h),
            "complexity": 60 * _ratio(kinds_h, high_h),
            "extension_left_out": [int((~en_route.counts[sector.flights]).sum()) for sector in sectors],
        }
    )


def _ratio(part: Floats, whole: Floats) -> Floats:
    """NaN where the whole is next to nothing, as the few milliseconds that rounding leaves."""
    return part / np.where(whole > 1e-6, whole, np.nan)


def _end_to_end(stays: Sequence[Visits]) -> tuple[Ints, Visits]:
    """The stays of several sectors in one table, and for each the place of its sector in the list."""
    place = np.repeat(np.arange(len(stays)), [len(each.flight) for each in stays])
    return place, Visits(*map(np.concatenate, zip(*stays, strict=True)))


def _timestamps(times_s: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.rint(times_s * 1000).astype("datetime64[ms]"), tz="UTC").as_unit("us")
