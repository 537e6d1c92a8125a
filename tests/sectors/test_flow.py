import random

import pytest

from rogena_sim.model.results import Slot
from rogena_sim.sectors.flow import Entry, FlowControl, allot
from rogena_sim.sectors.sectorisation import Limit


def entries(**flights):
    """Each flight's entries, as minutes by sector: A="N0 S10"."""
    return [Entry(60.0 * int(word[1:]), name, word[0]) for name, words in flights.items() for word in words.split()]


def allot_slots(planned, capacities, evenly=False):
    allotment = allot(planned, [Limit(*each) for each in capacities.items()], evenly)
    return {flight_id: allotment.slot(flight_id) for flight_id in allotment.held()}


def minutes(slots):
    return {name: (slot.delay_s / 60, slot.sector) for name, slot in slots.items()}


@pytest.mark.parametrize(
    ("flights", "capacities", "expected"),
    [
        # Two an hour: C follows A by an hour, D follows B, and E follows C.
        (
            {"A": "N0", "B": "N10", "C": "N20", "D": "N30", "E": "N40"},
            {"N": 2},
            {"C": (40, "N"), "D": (40, "N"), "E": (80, "N")},
        ),
        # The 60 minutes slide: these three lie in two hours of the clock.
        ({"A": "N50", "B": "N55", "C": "N65"}, {"N": 2.9}, {"C": (45, "N")}),
        ({"A": "N0", "B": "N30", "C": "N60", "D": "X60"}, {"N": 2}, {}),
        # N would hold C until 60, for 50 minutes. S holds it until 75, for 55.
        ({"A": "N0", "B": "S15", "C": "N10 S20"}, {"N": 1, "S": 1}, {"C": (55, "S")}),
        # A sets out first, but B is planned at S before it.
        ({"A": "N0 S50", "B": "S40"}, {"N": 9, "S": 1}, {"A": (50, "S")}),
        # S holds B until 65, which puts it in N at 55. C would be in N at 20, and so follows at 115.
        ({"A": "S5", "B": "N0 S10", "C": "N20"}, {"N": 1, "S": 1}, {"B": (55, "S"), "C": (95, "N")}),
        # S holds B until 160, so it needs N at 60 and not at 0. C, planned at 0 too, moves up into that room.
        ({"A": "S100", "B": "N0 S100", "C": "N0"}, {"N": 1, "S": 1}, {"B": (60, "S")}),
        # B enters twice. Its second entry must follow A's by an hour.
        ({"A": "N0", "B": "N10 N25"}, {"N": 2}, {"B": (35, "N")}),
        # No delay helps a flight that is too much on its own. It gets the sector to itself.
        ({"A": "N0", "B": "N10 N25"}, {"N": 1}, {"B": (50, "N")}),
    ],
)
def test_slots_worked_out_on_paper(flights, capacities, expected):
    assert minutes(allot_slots(entries(**flights), capacities)) == expected


@pytest.mark.parametrize("seed", range(3))
def test_no_sector_is_overloaded_and_no_flight_could_go_sooner(seed):
    draw = random.Random(seed)
    capacities = {"N": 4, "S": 6, "W": 9}
    planned = []
    for number in range(40):
        start_s = draw.uniform(0, 4 * 3600)
        planned += [Entry(start_s + 400 * leg, f"F{number}", draw.choice("NSW")) for leg in range(3)]

    def overloaded(slots):
        for sector, capacity in capacities.items():
            times_s = sorted(
                each.time_s + slots.get(each.flight_id, Slot(0, "")).delay_s
                for each in planned
                if each.sector == sector
            )
            if any(late - early < 3599.999 for early, late in zip(times_s, times_s[capacity:], strict=False)):
                yield sector

    slots = allot_slots(planned, capacities)
    assert list(overloaded({}))
    assert not list(overloaded(slots))
    for name, slot in slots.items():
        assert slot.sector in overloaded(slots | {name: Slot(0, "")})
        assert list(overloaded(slots | {name: Slot(slot.delay_s - 1, "")}))
        assert list(overloaded(slots | {name: Slot(draw.randrange(int(slot.delay_s)), "")}))


def test_a_slot_is_moved_for_an_entry_that_was_not_planned():
    """B gives way, and so enters N at minute 12. C then follows A by an hour, and D follows B."""
    planned = entries(A="N0", B="S10", C="N20", D="N30")

    class Locator:
        def __init__(self):
            self.detours = {}

        def delayed(self, name, delay_s):
            return {each.sector: [each.time_s + delay_s] for each in planned if each.flight_id == name}

        def along(self, name, trajectory):
            return {"N": [720.0]} if name == "B" else self.delayed(name, 0)

    flow = FlowControl(allot(planned, [Limit("N", 2), Limit("S", 9)]), Locator())
    assert (flow.slot("C"), flow.slot("D")) == (None, Slot(30 * 60, "N"))
    for name in "AB":
        assert flow.confirm(name)
        flow.assigned(name, None)
    for name, delay_min in (("C", 40), ("D", 42)):
        assert not flow.confirm(name)
        assert flow.slot(name) == Slot(60 * delay_min, "N")
    assert flow.confirm("C")
    assert flow.confirm("D")


def test_slots_are_evenly_spaced_about_an_overload_and_nowhere_else():
    """Four an hour are 15 minutes apart. The three flights at five o'clock are no overload."""
    planned = entries(A="N0", B="N1", C="N2", D="N50", E="N51", F="N70", G="N300", H="N301", I="N302")
    assert minutes(allot_slots(planned, {"N": 4}, True)) == {
        "B": (14, "N"),
        "C": (28, "N"),
        "E": (9, "N"),
        "F": (5, "N"),
    }


def test_a_sector_that_delayed_flights_fill_gets_slots_too():
    """N is regulated until minute 120, and then lets its queue go at once. S has room for the planned entries."""
    planned = [Entry(1200.0 * n + late_s, f"F{n}", name) for n in range(6) for name, late_s in (("N", 0), ("S", 60))]
    limits = [Limit("N", 1, [(0, 7200)], [(0, 7200)]), Limit("S", 3)]
    delays_s = allot(planned, limits, True).delays_s
    in_s = sorted(each.time_s + delays_s[each.flight_id] for each in planned if each.sector == "S")
    assert [time_s / 60 for time_s in in_s] == [1, 61, 121, 141, 161, 181]


@pytest.mark.parametrize("evenly", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_limits_with_hours_are_kept_and_hold_no_flight_outside_them(seed, evenly):
    draw = random.Random(seed)
    cut, rest = [(3600, 9000)], [(0, 3600), (9000, 14_400)]
    limits = [Limit("N", 3, cut, cut), Limit("N", 12, [(0, 14_400)], rest), Limit("S", 7, cut, cut)]
    starts_s = {f"F{number}": draw.uniform(-3600, 18_000) for number in range(80)}
    planned = [Entry(start_s + 300 * leg, name, "NS"[leg]) for name, start_s in starts_s.items() for leg in range(2)]
    delays_s = allot(planned, limits, evenly).delays_s
    assert any(delays_s.values())
    assert not any(delays_s[name] for name, start_s in starts_s.items() if not 0 <= start_s < 14_400)
    for sector, capacity, [(first_s, last_s)], _ in limits:
        times_s = sorted(each.time_s + delays_s[each.flight_id] for each in planned if each.sector == sector)
        times_s = [time_s for time_s in times_s if first_s <= time_s < last_s]
        assert all(late - early > 3599.999 for early, late in zip(times_s, times_s[capacity:], strict=False))
