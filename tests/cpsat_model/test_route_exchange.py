import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

from stowroute.cpsat_model.route_exchange import Market, Relaxation, Substitute, choose_substitutes
from stowroute.problem.budget import Budget

ROUTES, ABSENT = [{1, 2}, {3, 4}, {5}], {6}


def random_market(seed):
    rng, everyone = random.Random(seed), set(range(1, 7))
    penalties = {customer: rng.randint(1, 9) for customer in (*ABSENT, *rng.sample(range(1, 6), 2))}
    market = Market([0, 0, 1], np.array([0, rng.randint(0, 1)]), ABSENT, penalties, 2.0)
    substitutes = [
        Substitute(
            position,
            rng.randint(0, 1),
            rng.sample(sorted(everyone - own), rng.randint(0, 1)),
            rng.sample(sorted(own), rng.randint(0, 1)),
        )
        for position, own in enumerate(ROUTES)
        for _ in range(7)
    ]
    return market, substitutes, [rng.randint(-6, 4) for _ in substitutes]


def cost_of(rows, market, substitutes, costs):
    """Infinite if the choice breaks a rule."""
    visits, vehicles = Counter(range(1, 6)), np.zeros(2)
    for substitute in (substitutes[row] for row in rows):
        visits.update(substitute.added)
        visits.subtract(substitute.dropped)
        vehicles[substitute.vehicle] += 1
        vehicles[market.vehicles[substitute.duty]] -= 1
    is_one_each = len({substitutes[row].duty for row in rows}) == len(rows)
    if not is_one_each or max(visits.values()) > 1 or (vehicles > market.spare).any():
        return np.inf
    return sum(costs[row] for row in rows) + sum(market.penalties.get(c, np.inf) for c in range(1, 7) if not visits[c])


@pytest.mark.parametrize("seed", range(10))
def test_the_choice_is_the_cheapest_and_the_prices_leave_no_gain(seed):
    market, substitutes, costs = given = random_market(seed)
    options = ([None, *range(7 * position, 7 * position + 7)] for position in range(3))
    cheapest = min(cost_of([row for row in rows if row is not None], *given) for rows in product(*options))
    assert cost_of(choose_substitutes(*given, Budget()), *given) == cheapest

    relaxation = Relaxation(market, 7)
    for number, (substitute, cost) in enumerate(zip(substitutes, costs, strict=True)):
        relaxation.offer(number, substitute, cost)
    (customers, routes, vehicles), used = relaxation.solve(Budget())
    for number, ((position, vehicle, added, dropped), cost) in enumerate(zip(substitutes, costs, strict=True)):
        worth = customers[added].sum() - customers[dropped].sum() + routes[position]
        worth += vehicles[vehicle] - vehicles[market.vehicles[position]]
        assert cost == pytest.approx(worth) if number in used else cost >= worth - 1e-6


def test_a_withdrawn_substitute_is_not_used():
    relaxation = Relaxation(Market([0], np.zeros(1), (), {}, 1.0), 2)
    for number, cost in enumerate((-2, -1)):
        relaxation.offer(number, Substitute(0, 0, (), ()), cost)
    assert relaxation.solve(Budget()).used == [0]
    relaxation.reprice(0, np.inf)
    assert relaxation.solve(Budget()).used == [1]
