"""The rows of the tables of flights, conflicts and events, made for a batch at once."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rogena_sim.formats.run.trajectory_rows import timestamps
from rogena_sim.formats.tables.parquet_writer import Column
from rogena_sim.model.plane import Plane
from rogena_sim.model.results import Event, FlownFlight, Loss, Manoeuvres
from rogena_sim.model.trajectory import ALTITUDE_FT, FLOWN_NM, FUEL_KG, HOLDING, TIME_S, Trajectory
from rogena_sim.model.units import CO2_KG_PER_FUEL_KG, FT_PER_FL, Floats


def _totals(paths: Sequence[Trajectory]) -> tuple[Floats, Floats, Floats, Floats]:
    """Each path's first and last row, its feet climbed, and its seconds in holds."""
    rows = np.concatenate(paths)
    lengths = np.array([len(path) for path in paths])
    first = np.cumsum(lengths) - lengths
    climbed_ft = np.maximum(np.diff(rows[:, ALTITUDE_FT], prepend=0.0), 0.0)
    held_s = np.diff(rows[:, TIME_S], prepend=0.0) * rows[:, HOLDING]
    climbed_ft[first] = held_s[first] = 0.0
    return rows[first], rows[first + lengths - 1], np.add.reduceat(climbed_ft, first), np.add.reduceat(held_s, first)


def flight_rows(flights: Sequence[FlownFlight], origin_s: float) -> dict[str, Any]:
    entry, end, climbed_ft, held_s = _totals([each.trajectory for each in flights])
    base_entry, base_end, base_climbed_ft, _ = _totals([each.baseline for each in flights])
    planned = [each.flight for each in flights]
    manoeuvres = dict(zip(Manoeuvres._fields, np.array([each.manoeuvres for each in flights]).T, strict=True))

    def numbers(values: Iterable[float | None], dtype: type = float) -> NDArray[Any]:
        return np.array(list(values), dtype)

    return {
        "flight_id": [each.flight_id for each in planned],
        "outcome": [each.outcome for each in flights],
        "reassigned": numbers((each.reassigned for each in flights), bool),
        "aircraft_type": [each.aircraft_type for each in planned],
        "performance_model": [each.performance_model for each in flights],
        "entry_time": timestamps(origin_s, entry[:, TIME_S]),
        "exit_time": timestamps(origin_s, end[:, TIME_S]),
        "entry_delay_s": numbers(each.entry_delay_s for each in flights),
        "direct_nm": numbers(each.direct_nm for each in flights),
        "flown_nm": end[:, FLOWN_NM],
        "reference_nm": numbers(each.reference_nm for each in planned),
        "direct_conflicts": numbers((len(each.direct_losses) for each in flights), np.int64),
        **manoeuvres,
        "hold_s": held_s,
        "exit_level_error_ft": (end[:, ALTITUDE_FT] - numbers(each.exit_fl for each in planned) * FT_PER_FL).round(3),
        "fuel_kg": end[:, FUEL_KG],
        "co2_kg": end[:, FUEL_KG] * CO2_KG_PER_FUEL_KG,
        "direct_fuel_kg": base_end[:, FUEL_KG],
        "extra_time_s": (end - entry - (base_end - base_entry))[:, TIME_S].round(6),
        "extra_climb_ft": np.maximum(climbed_ft - base_climbed_ft, 0.0).round(3),
        "losses": numbers((each.loss_count for each in flights), np.int64),
        "intrusions": numbers((len(each.intrusions) for each in flights), np.int64),
        "evaluations": numbers((each.evaluations for each in flights), np.int64),
        "preference": numbers(each.preference for each in flights),
        "stand_in": numbers((each.stand_in for each in flights), bool),
        "outside_envelope": numbers((each.outside_envelope for each in flights), bool),
        "callsign": [each.callsign for each in planned],
        "origin": [each.origin for each in planned],
        "destination": [each.destination for each in planned],
        "replans": numbers((each.replans for each in flights), np.int64),
        "flow_delay_s": numbers(each.slot.delay_s for each in flights),
        "flow_sector": [each.slot.sector for each in flights],
        "closest_approach": numbers(each.closest_approach for each in flights).round(5),
        "fixed_route": numbers((each.fixed_route for each in planned), bool),
        "nominal_nm": numbers(each.nominal_nm for each in flights),
        "delay_fuel_kg": numbers(each.delay_fuel_kg for each in flights),
        "flow_detour": [each.slot.detour.words if each.slot.detour else "" for each in flights],
        "flow_cost_eur": numbers(each.slot.cost_eur for each in flights),
    }


def seconds_beyond(flights: Sequence[FlownFlight], levels_ft: tuple[float, float]) -> float:
    """How long the flights fly below one altitude or above another."""
    low_ft, high_ft = levels_ft
    rows = np.concatenate([each.trajectory for each in flights])
    spans_s = np.diff(rows[:, TIME_S])
    spans_s[np.cumsum([len(each.trajectory) for each in flights])[:-1] - 1] = 0.0
    altitudes_ft = rows[:, ALTITUDE_FT]
    within_ft = np.abs(np.diff(np.clip(altitudes_ft, low_ft, high_ft)))
    changes_ft = np.abs(np.diff(altitudes_ft))
    level_within = ((low_ft <= altitudes_ft) & (altitudes_ft <= high_ft))[1:].astype(float)
    within = np.divide(within_ft, changes_ft, out=level_within, where=changes_ft > 0)
    return float(spans_s @ (1 - within))


def conflict_rows(losses: Sequence[tuple[str, Loss]], plane: Plane, origin_s: float) -> dict[str, Column]:
    """A row for each (flight id, loss)."""
    numbers = np.array([loss[1:] for _, loss in losses]).reshape(-1, len(Loss._fields) - 1)
    values = dict(zip(Loss._fields[1:], numbers.T, strict=True))
    longitude, latitude = plane.on_earth(values["x_nm"], values["y_nm"])
    return {
        "flight_a": [flight_id for flight_id, _ in losses],
        "flight_b": [loss.other for _, loss in losses],
        "start": timestamps(origin_s, values.pop("start_s")),
        "end": timestamps(origin_s, values.pop("end_s")),
        "min_horizontal_nm": values.pop("min_horizontal_nm"),
        "vertical_ft": values.pop("vertical_ft"),
        "latitude": latitude,
        "longitude": longitude,
        **values,
    }


def event_rows(events: Sequence[Event], origin_s: float) -> dict[str, Column]:
    times_s, flight_ids, names, details = zip(*events, strict=True) if events else ((), (), (), ())
    return {"timestamp": timestamps(origin_s, times_s), "flight_id": flight_ids, "event": names, "detail": details}
