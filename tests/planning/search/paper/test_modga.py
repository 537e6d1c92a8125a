"""modGA keeps to the paper's rules."""

import numba
import numpy as np
import pytest

from rogena_sim.planning.planners import empty_trace, grid_rules
from rogena_sim.planning.search.paper import genes, populations
from rogena_sim.planning.search.paper.generations import evolve
from rogena_sim.planning.search.preparation import SearchMemory
from rogena_sim.planning.windows import whole
from tests.support import flight, fly, head_on


@pytest.fixture(scope="module")
def search():
    """A flight's problem and rules, caught while it is being planned."""

    class Catcher:
        def plan(self, request):
            prepared = SearchMemory(request.situation).prepared(request, whole(request), request.model, ())
            self.caught = prepared, grid_rules(request.situation), request

    catcher = Catcher()
    fly([flight("EDGE", (-20, -100), (180, 100), 200), *head_on()], catcher, preset="paper")
    return catcher.caught


def generations(search, count):
    search, rules, request = search
    routes, spare = populations.population(60, 10), populations.population(60, 10)
    for age in range(count):
        evolve(search, rules, routes, spare, age, empty_trace(request, 1))
        yield [tuple(row[: row[-1]]) for row in routes.genes.tolist()], routes.members.copy(), routes.genes.copy()


def test_the_grid_is_the_papers_and_a_level_adds_its_number_of_nodes(search):
    rules = search[1]
    assert (rules["columns"], rules["rows"], rules["grid_nm"]) == (81, 81, 2.5)
    node = numba.njit(lambda *place: genes.node(*place))
    assert [node(rules, *place) for place in ((0, 0, 0), (80, 80, 0), (0, 0, 35))] == [1, 6561, 1 + 35 * 6561]


def test_the_first_generation_has_every_number_of_way_points_near_the_direct_link(search):
    ((routes, _, _),) = generations(search, 1)
    assert {len(route) for route in routes} == set(range(1, 11))
    y_nm = search[1]["south"] + 2.5 * ((np.concatenate(routes) - 1) % 6561 // 81)
    assert np.median(abs(y_nm)) < 10


def test_twenty_distinct_routes_are_kept_with_the_best_five_and_forty_are_scored(search):
    scoring, before, evaluations = search[0].scoring, None, 0
    for age, (routes, members, _) in enumerate(generations(search, 60)):
        if before:
            costs = before[1]["cost_nm"] + (5 + age) * before[1]["lack"]
            best = list(dict.fromkeys(before[0][at] for at in np.argsort(costs, kind="stable")))[:5]
            assert routes[:5] == best
            assert len(set(routes[:20])) == 20
            assert set(routes[:20]) <= set(before[0])
            assert sum(route not in before[0] for route in routes[40:]) >= 5
            assert scoring["evaluations"] - evaluations == 40
        before, evaluations = (routes, members), scoring["evaluations"]
    assert (members["lack"] > 0).any(), "routes with conflicts stay in the population"


def test_operators_touch_only_way_points_in_use(search):
    *_, (_, _, parents) = generations(search, 1)
    search, rules, _ = search
    cross, mutate = numba.njit(lambda *given: genes.cross(*given)), numba.njit(lambda *given: genes.mutate(*given))
    changes = set()
    for one, other in np.random.default_rng(0).integers(0, 60, (600, 2)):
        first, second, mutant = parents[one].copy(), parents[other].copy(), parents[one].copy()
        cross(search.scoring, rules, first, second)
        shared = min(first[-1], second[-1])
        assert (first[shared:] == parents[one, shared:]).all()
        assert (second[shared:] == parents[other, shared:]).all()
        if max(first[-1], second[-1]) > 1:
            assert (np.sort([first, second], axis=0) == np.sort(parents[[one, other]], axis=0)).all()
        mutate(search, rules, mutant)
        used = max(mutant[-1], parents[one, -1])
        assert (mutant[used:-1] == parents[one, used:-1]).all()
        assert mutant[-1] != parents[one, -1] or (mutant != parents[one]).sum() <= 1
        changes.add(mutant[-1] - parents[one, -1])
    assert changes == {-1, 0, 1}
