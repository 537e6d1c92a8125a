"""The verdict on a flight that leaves. It rests on the flown paths alone, never on what the planner believed."""

import heapq
import math
from dataclasses import dataclass, field

from rogena_sim.flying.air import Air, winds_along
from rogena_sim.flying.fuel import holding_kg_per_s
from rogena_sim.model.results import FlownFlight, Loss, Outcome, Slot
from rogena_sim.model.trajectory import FLOWN_NM, TIME_S, Trajectory
from rogena_sim.planning.assignment import Assignment
from rogena_sim.planning.situation import Situation
from rogena_sim.separation.minima import Minima, minima_record
from rogena_sim.separation.traffic import Traffic
from rogena_sim.simulation.milestones import manoeuvres

_AIRBORNE_ABOVE_FL = 50.0  # a flight that enters lower waits on the ground
_NOTED_UP_TO = 2.0  # times the minima
_MAYBE_A_LOSS = 1 + 5e-7  # a severity has a rounding of its own


class Unplanned:
    """The same flights, all on their nominal routes as soon as they are released."""

    def __init__(self, minima: Minima) -> None:
        self._minima = minima
        self._traffic = Traffic()
        self._exits: list[tuple[float, str]] = []

    def enter(self, flight_id: str, path: Trajectory) -> list[Loss]:
        """Add the next flight. Returns its losses of separation with those before it."""
        entry_s = path.item(0, TIME_S)
        while self._exits and self._exits[0][0] < entry_s:
            self._traffic.remove(heapq.heappop(self._exits)[1])
        losses = self._traffic.losses(flight_id, path, self._minima)
        self._traffic.put(flight_id, path)
        heapq.heappush(self._exits, (path.item(-1, TIME_S), flight_id))
        return losses


@dataclass(slots=True)
class FlightNotes:
    """What is noted about a flight between its release and its exit. `FlownFlight` explains the fields."""

    baseline: Trajectory
    slot: Slot
    filed: bool  # it replays its filed route, and takes no clearance
    direct_losses: list[Loss] = field(default_factory=list)
    unplanned_losses: list[Loss] = field(default_factory=list)
    delay_s: float = 0.0  # the planner's, on top of the slot's
    cases: int = 0  # put before the controller
    evaluations: int = 0
    replans: int = 0
    reassigned: bool = False
    outside_envelope: bool = False
    loss_count: int = 0  # found as earlier flights left


class Judge:
    """`traffic` holds the true paths, and `air` is the true air. `accounts` are those of the flights under way."""

    def __init__(self, situation: Situation, traffic: Traffic, air: Air) -> None:
        self.accounts: dict[str, FlightNotes] = {}
        self._traffic = traffic
        self._filed_routes = situation.fleet.filed_routes
        self._airspace = situation.airspace
        self._minima = situation.minima
        self._wide_minima = minima_record(situation.settings.separation, situation.fleet.plane, times=_NOTED_UP_TO)
        self._air = air if air.layout.windy or len(air.waves) else None

    def verdict(self, flown: Assignment) -> FlownFlight:
        """Every other path is final up to now, and earlier leavers have been judged."""
        aircraft = flown.aircraft
        path = flown.trajectory
        flight_id = aircraft.flight.flight_id
        account = self.accounts.pop(flight_id)
        closest = _NOTED_UP_TO * self._traffic.closest(flight_id, path, self._wide_minima)
        losses = self._traffic.losses(flight_id, path, self._minima) if closest < _MAYBE_A_LOSS else []
        for loss in losses:
            self.accounts[loss.other].loss_count += 1
        loss_count = account.loss_count + len(losses)
        intrusions = [each for each in self._airspace.intrusions(path) if each.volume < self._airspace.first_wall]
        detour = account.slot.detour
        baseline = detour.instead_of if detour else account.baseline
        outcome: Outcome = "direct"
        if loss_count or intrusions:
            outcome = "unresolved"
        elif (flown.route or flown.reassigned or detour) and not account.filed:
            outcome = "rerouted"
        elif account.filed or self._filed_routes:
            outcome = "filed"
        airborne = account.delay_s and aircraft.flight.entry_fl > _AIRBORNE_ABOVE_FL
        return FlownFlight(
            flight=aircraft.flight,
            outcome=outcome,
            reassigned=account.reassigned,
            performance_model=aircraft.performance.model,
            stand_in=aircraft.performance.stand_in,
            outside_envelope=account.outside_envelope,
            preference=aircraft.preference,
            entry_delay_s=account.slot.delay_s + account.delay_s,
            trajectory=path,
            delay_fuel_kg=account.delay_s * holding_kg_per_s(aircraft.model) if airborne else 0.0,
            direct_nm=aircraft.link_nm,
            nominal_nm=(path if account.filed else baseline).item(-1, FLOWN_NM),
            baseline=baseline,
            manoeuvres=manoeuvres(flown, account.filed),
            evaluations=account.evaluations,
            direct_losses=account.direct_losses,
            unplanned_losses=account.unplanned_losses,
            losses=losses,
            loss_count=loss_count,
            intrusions=intrusions,
            replans=account.replans,
            slot=account.slot,
            closest_approach=closest if closest < math.inf else math.nan,
            winds_kt=None if self._air is None else winds_along(self._air, path),
        )
