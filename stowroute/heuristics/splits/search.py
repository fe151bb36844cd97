"""Resplitting: ruin and recreate on a few vehicles at a time, which chooses both the visits and their amounts."""

import math
from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from stowroute.heuristics.splits.efforts import Efforts
from stowroute.heuristics.splits.insertion import Inserter
from stowroute.heuristics.splits.loading import Loading
from stowroute.heuristics.splits.outline import Outline
from stowroute.heuristics.splits.parameters import MOST_PARTS
from stowroute.heuristics.splits.stowing import Stower
from stowroute.heuristics.splits.trips import Prices, Rank, Shipments, SplitPlan
from stowroute.loaders.parts import Shipment
from stowroute.problem.budget import Budget
from stowroute.problem.problem import limit

TIE = 1e-7  # of a visit's cost: a price on each, so that no order is split for nothing


class District(NamedTuple):
    plan: SplitPlan
    others: tuple[Shipments, ...]
    fleet: list[float]  # by vehicle type: those that the others leave
    beside: list[float]  # the least and the most weight of the other loads
    pinned: set[int]  # the customers whom the others serve, so that they cannot become absent
    customers: list[int]


class Resplitter:
    """`best` and `iterations` may be read from another thread at any time.

    Only the `splittable` customers may get several visits, and only the `servable` are tried when absent.
    """

    def __init__(
        self, stower: Stower, start: SplitPlan, splittable: Collection[int], servable: Collection[int], seed: int
    ) -> None:
        self.stower, self.params, self.problem = stower, stower.params, stower.loader.problem
        self.loader = stower.part_loader
        self.best, self.iterations, self.servable, self.random = start, 0, set(servable), Random(seed)
        self.splittable = {customer for customer in splittable if self.loader.order(customer).divisible}
        for trip in start.trips:
            self.loader.remember(trip)
            # Where kits share a box type, a plan from elsewhere may be whole only by another reading of its lines.
            broken = (c for c, amount in trip.parts.items() if self.loader.order(c).whole_sets(amount) != amount)
            self.splittable.difference_update(broken)
        self.fleet = [limit(kind.owned) for kind in self.problem.instance.vehicle_types]
        self.prices = Prices(stower.loader)
        self.prices.per_visit += TIE * self._unit(start)
        self.inserter = Inserter(stower, self.prices, self.splittable, self.random)
        self.loading = Loading(stower, self.splittable, self.random)
        self.efforts = Efforts(stower.efforts, self.params, self.random)

    def rank(self, plan: SplitPlan) -> Rank:
        return Outline.of(plan, self.fleet).rank(self.prices, self.loader, self.problem.beside)

    def cost(self, plan: SplitPlan) -> float:
        """As a plan states it."""
        rank, visits = self.rank(plan), plan.visits
        cost = rank.cost - self.prices.per_visit * (visits.total() + len(plan.absent))
        return (
            cost
            + self.prices.costs.extra_visit * (visits.total() - len(visits))
            - self.problem.surcharge * rank.vehicles
        )

    def offer(self, plan: SplitPlan) -> None:
        if self.rank(plan).beats(self.rank(self.best)):
            self.best = plan

    def improve(self, budget: Budget, iterations: int | None) -> None:
        end = math.inf if iterations is None else self.iterations + iterations
        while not budget.spent and self.iterations < end and (seeds := self._seeds()):
            district = self._district(self.random.choice(seeds))
            steps = min(self.params.district_iterations * len(district.customers), end - self.iterations)
            absent = tuple(customer for customer in self.best.absent if customer not in district.plan.absent)
            for better in self._anneal(district, int(steps), budget):
                plan = SplitPlan((*district.others, *better.duties), (*absent, *better.absent))
                if max(plan.visits.values(), default=0) <= MOST_PARTS and self._suits_the_others(plan):
                    self.best = plan

    def _suits_the_others(self, plan: SplitPlan) -> bool:
        """A district knows nothing of the names, sites and tied customers that the other vehicles have."""
        if not self.problem.control.is_on:
            return True
        rank = self.rank(plan)
        return rank.cost < math.inf and rank.beats(self.rank(self.best))

    def _seeds(self) -> list[int]:
        """The customers around whom a split could gain. The absent, while there are any, get half of the districts."""
        absent = [customer for customer in self.best.absent if customer in self.servable]
        served = sorted(self.splittable.intersection(self.best.visits))
        return absent if absent and (not served or self.random.random() < 0.5) else served

    def _district(self, seed: int) -> District:
        problem, params, best = self.problem, self.params, self.best
        gaps = np.minimum(problem.distance[seed], problem.distance[:, seed]).tolist()
        gaps[seed] = -1.0

        def remoteness(duty: Shipments) -> tuple[float, float]:
            return min(gaps[stop] for trip in duty for stop in trip.stops), self.random.random()

        duties = sorted(best.duties, key=remoteness)
        trips = np.cumsum([len(duty) for duty in duties])
        visits = np.cumsum([sum(len(trip.stops) for trip in duty) for duty in duties])
        most_trips = self.random.randint(params.district_trips, 2 * params.district_trips)
        count = max(int(((trips <= most_trips) & (visits <= params.district_visits)).sum()), 2)
        absent = sorted(self.servable.intersection(best.absent), key=lambda customer: (gaps[customer], customer))
        plan = SplitPlan(tuple(duties[:count]), tuple(absent[: params.district_absent]))
        others = SplitPlan(tuple(duties[count:]), ())
        weights = [*problem.beside, *map(self._goods_weight, others.trips if self.prices.costs.weight_gap else ())]
        beside = [min(weights), max(weights)] if weights else []
        fleet = Outline.of(others, self.fleet).spare
        return District(plan, others.duties, fleet, beside, set(others.visits), [*plan.visits, *plan.absent])

    def _goods_weight(self, trip: Shipment) -> float:
        return sum(self.loader.order(stop).goods_weight(amount) for stop, amount in trip.parts.items())

    def _unit(self, plan: SplitPlan) -> float:
        fixed = self.problem.vehicles["fixed_cost"]
        driving = sum(self.prices.of_duty(duty) - fixed[duty[0].vehicle] for duty in plan.duties)
        return max(float(driving) / max(plan.visits.total(), 1), 1e-12)

    def _anneal(self, district: District, steps: int, budget: Budget) -> Iterator[SplitPlan]:
        """Ever better plans for the district."""
        params, current, unit = self.params, district.plan, self._unit(district.plan)
        rank = best = self._rank(Outline.of(current, district.fleet), district)
        for step in range(steps):
            if budget.spent:
                return
            self.iterations += 1
            self.efforts.charge(0, 1)  # an iteration takes about as long as a greedy pass
            temperature = unit * params.hot * (params.cold / params.hot) ** (step / steps)
            bar = rank._replace(cost=rank.cost + temperature * self.random.expovariate(1))
            outline, optional = self._ruined(current, district)
            bulks = self._believed_bulks(district)
            if not self._can_be_driven(outline) or not self.inserter.insert(outline, bulks, optional):
                continue
            hoped = self._rank(outline, district, self.random.random())
            if not hoped < bar or hoped.cost == math.inf:
                continue
            if loaded := self._loaded(outline, district, bulks, bar, _gain(best, hoped), budget):
                current, rank = loaded.as_plan(), self._rank(loaded, district)
                if rank.beats(best):
                    best = rank
                    yield current

    def _rank(self, outline: Outline, district: District, hope: float = 0.0) -> Rank:
        return outline.rank(self.prices, self.loader, district.beside, hope)

    def _can_be_driven(self, outline: Outline) -> bool:
        """Without the triangle inequality, a duty may need a stop that it has lost."""
        return all(self.prices.duty(duty.vehicle, duty.routes) < math.inf for duty in outline.duties)

    def _ruined(self, plan: SplitPlan, district: District) -> tuple[Outline, set[int]]:
        """With a few neighbours' goods waiting; and the customers whose whole order waits."""
        params, random, leg = self.params, self.random, self.problem.distance.item
        outline, seed = Outline.of(plan, district.fleet), random.choice(district.customers)
        near = sorted(district.customers, key=lambda c: (c != seed, min(leg(seed, c), leg(c, seed)), random.random()))
        trips = [trip for _, trip in outline.trips()]
        if trips and self.prices.costs.weight_gap and random.random() < params.levelling_chance:
            weights = [self._goods_weight(trip) for trip in plan.trips]
            mean = sum(weights) / len(weights)
            outline.most_weight = mean + (max(weights) - mean) * max(random.uniform(-1, 1), 0)
        if trips and random.random() < params.trip_chance:
            emptied = random.choice([trip for trip in trips if seed in trip.stops] or trips)
            for customer in emptied.stops:
                outline.take_off(emptied, customer)
        tries_absent = random.random() < params.absent_chance
        for customer in near[: random.randint(1, params.most_removed)]:
            if customer in outline.absent and (tries_absent or customer == seed):
                outline.absent.remove(customer)
                outline.waiting[customer] = self.loader.order(customer).whole
            if carriers := [trip for trip in trips if customer in trip.settled]:
                is_all = random.random() < params.whole_order_chance
                for trip in carriers if is_all else [random.choice(carriers)]:
                    outline.take_off(trip, customer)
        outline.drop_empty_trips()
        whole = set(outline.waiting).difference(district.pinned, *(trip.stops for trip in trips))
        for customer in whole:  # sums of weights drift
            outline.waiting[customer] = self.loader.order(customer).whole
        return outline, whole

    def _believed_bulks(self, district: District) -> dict[int, float]:
        if self.loader.is_exact:
            return dict.fromkeys(district.customers, 1.0)
        caution = max(self.random.uniform(-0.1, self.params.most_caution), 0.0)
        return {
            c: 1 + (self.loading.bulks[c] - 1) * caution * self.random.uniform(0.8, 1.2) for c in district.customers
        }

    def _loaded(
        self, outline: Outline, district: District, bulks: dict[int, float], bar: Rank, gain: float, budget: Budget
    ) -> Outline | None:
        """The outline with real loads, if it then ranks below the bar. A gain that nearly loads gets more effort."""
        for effort in range(self.stower.efforts):
            is_last = not gain or effort == self.stower.efforts - 1
            trial, worked_out = outline if is_last else outline.copy(), self.loader.worked_out
            missing = self._load_and_repair(trial, district, bulks, bar, effort, budget)
            self.efforts.charge(effort, self.loader.worked_out - worked_out)
            if missing is None:
                return trial
            if is_last or missing == math.inf:
                break
            if not self.efforts.deserves_more(effort, missing / math.sqrt(gain), self.loader.worked_out > worked_out):
                break
        return None

    def _load_and_repair(
        self, outline: Outline, district: District, bulks: dict[int, float], bar: Rank, effort: int, budget: Budget
    ) -> float | None:
        """None if all is aboard below the bar; otherwise the least space that was left behind."""
        least = math.inf
        for repairs_left in range(self.params.repairs, -1, -1):
            can_go_on, missing = self.loading.load(outline, effort, budget)
            if not (can_go_on and self._can_be_driven(outline)):
                return min(least, missing) or math.inf
            if not outline.waiting:
                return None if self._rank(outline, district) < bar else least
            least = min(least, missing)
            if not (
                repairs_left and self.inserter.insert(outline, bulks, ()) and self._rank(outline, district, 1) < bar
            ):
                break
        return least


def _gain(best: Rank, hoped: Rank) -> float:
    """As a share of the cost; serving more customers, or with fewer vehicles where those come first, counts as 1."""
    if not hoped.beats(best):
        return 0.0
    return 1 - hoped.cost / best.cost if hoped[:2] == best[:2] else 1.0
