"""The carton loader as Python sees it. Its loads come from stand-ins, and its bounds from a relaxed day."""

import copy
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from itertools import accumulate

import numpy as np

from stowroute.cpsat_model import doubts
from stowroute.cpsat_model.routing import Capacity
from stowroute.instances.plan import Box, Pallet
from stowroute.jit.sibling import Address
from stowroute.loaders.cartons.palletizing import Palletizer
from stowroute.loaders.cartons.parameters import CartonParams
from stowroute.loaders.cartons.shares import misfit
from stowroute.loaders.cartons.sharing import CartonCargo, share_out
from stowroute.loaders.cartons.stand_ins import Lessons, relaxed, resized, with_overhangs
from stowroute.loaders.cartons.tiers import Tier, palletizers_for
from stowroute.loaders.interface import ALONE, KEPT, NO_LOAD, HoldBounds, Load, Loaded, Loader, Verdict
from stowroute.loaders.pallets.loader import PalletLoader
from stowroute.problem.budget import Budget
from stowroute.problem.parameters import changed
from stowroute.problem.problem import Problem, Stops

PREFIX = "cartons_"  # of a tuned constant of `CartonParams`, among those of the pallet loader


class CartonLoader(Loader):
    kind = "loose goods"

    def __init__(
        self,
        problem: Problem,
        tuned: Mapping[str, float] = {},
        palletizers: Sequence[tuple[Palletizer, list[int]]] | None = None,
    ) -> None:
        """`palletizers` are those of a day of which this one has parts of the orders."""
        super().__init__(problem)
        params = changed(CartonParams(), {n.removeprefix(PREFIX): v for n, v in tuned.items() if n.startswith(PREFIX)})
        self._tuned = {name: value for name, value in tuned.items() if not name.startswith(PREFIX)}
        self.palletizers, self._lessons = palletizers or palletizers_for(problem), Lessons()
        self.may_presume = problem.size > params.small_day
        self._stand_in(params if self.may_presume else params._replace(caution=params.small_day_caution))
        # These are made when they are first wanted, and then serve every fork.
        self._relaxed = cache(lambda: PalletLoader(relaxed(problem)))
        self._plain = cache(lambda: PalletLoader(with_overhangs(problem)))
        self._oversized = cache(self._oversized_item)
        day = problem.instance
        kinds, cartons = {k.product: k for k in day.pallet_types}, {k.id: k for k in day.box_types}
        self._misfit = cache(lambda p, name, v: misfit(day, kinds[p], cartons[name], day.vehicle_types[v]))

    def _stand_in(self, params: CartonParams) -> None:
        self.params = params
        self.tiers = [Tier(self.problem, *own, params, self._tuned, self._lessons) for own in self.palletizers]
        highest = self.tiers[0].floor
        self.tries, self.fails_unforeseen = highest.tries, highest.fails_unforeseen
        self.bulk, self.collected_bulk = highest.bulk, highest.collected_bulk
        self.demand = np.hstack([tier.floor.demand for tier in self.tiers])

    def presuming(self) -> tuple[Loader, Loader]:
        """Both count on fuller pallets, but for the orders that have let them down before."""
        building = self._twin(self.params._replace(caution=self.params.presumed_caution))
        building._stand_in(building.params._replace(efforts=self.params.presumed_efforts))
        return building._twin(building.params._replace(efforts=0)), building

    def _twin(self, params: CartonParams) -> "CartonLoader":
        twin = copy.copy(self)
        vars(twin).pop("cargo", None)
        twin.params, twin.may_presume, twin.kept, twin.alone, twin.refuted = params, False, {}, {}, {}
        return twin

    @cached_property
    def space(self) -> Capacity:  # type: ignore[override]
        return self._relaxed().space

    def new_cargo(self) -> CartonCargo:
        columns, others = [0, *accumulate(tier.floor.demand.shape[1] for tier in self.tiers)], 0
        for tier, column in zip(self.tiers[1:], columns[1:], strict=False):
            others = Address(tier.new_cargo(self.params, column, others))
        return self.tiers[0].new_cargo(self.params, 0, others)

    def _of(self, vehicle: int) -> tuple[Tier, CartonCargo]:
        cargo = self.cargo
        while not cargo.serves[vehicle]:
            cargo = cargo.others.fields
        return next(tier for tier in self.tiers if vehicle in tier.vehicles), cargo

    def attempt(self, vehicle: int, stops: Stops, try_number: int, cap: int = NO_LOAD - 1) -> tuple[int, int]:
        if not stops:  # which is how a run compiles its loader, before its clock starts
            self.tiers[0].floor.compile_tidying()
            self.tiers[0].palletizer.builder.build(0, [])
            share_out(self.cargo, 0, 0)
        return super().attempt(vehicle, stops, try_number, cap)

    # What is proven

    def _obstacle(self, vehicle: int, stops: Stops) -> str | None:
        oversized = next(filter(None, (self._oversized(vehicle, stop) for stop in stops)), None)
        return oversized or self._relaxed().obstacle(vehicle, stops)

    def _oversized_item(self, vehicle: int, stop: int) -> str | None:
        plain, lines = self._plain(), self.problem.instance.customers[stop - 1].goods
        misfits = (self._misfit(line.product, line.type, vehicle) for line in lines if line.type and line.count)
        return next(filter(None, (*misfits, *map(plain.oversized_item, plain.loads.orders[stop].values()))), None)

    def describe(self, vehicle: int, stops: Stops) -> str:
        return self._relaxed().describe(vehicle, stops)

    def least_load_cost(self, vehicle: int, customers: Stops, budget: Budget) -> int:
        if self.obstacle(vehicle, customers):
            return NO_LOAD
        return self._relaxed().least_load_cost(vehicle, customers, budget)

    def hold_bounds(self, vehicle: int) -> list[HoldBounds]:
        return self._relaxed().hold_bounds(vehicle)

    def beyond_the_model(self, stops: Stops) -> str | None:
        return self._relaxed().beyond_the_model(stops)

    def _decide(self, vehicle: int, stops: Stops, cap: int, budget: Budget) -> Verdict:
        """CP-SAT lays out the stand-ins. That it cannot proves nothing of real cartons."""
        (tier, cargo), customers = self._of(vehicle), self.problem.instance.customers
        floor, least = tier.floor_on(cargo), self.least_load_cost(vehicle, stops, budget)
        if least > cap:
            return Verdict(None, least)
        verdict = Verdict(None, 0) if floor.obstacle(vehicle, stops) else floor._decide(vehicle, stops, cap, budget)
        if any(line.type and line.count for stop in stops for line in customers[stop - 1].goods):
            self.doubt = doubts.CARTONS
        else:
            self.doubt, least = floor.doubt, max(least, verdict.least) if not self._has_stacks_of_cartons else least
        load = verdict.route and tier.with_cartons(cargo, stops, floor.load(verdict.route))
        return Verdict(self.keep(vehicle, stops, load) if load else None, least)

    @property
    def _has_stacks_of_cartons(self) -> bool:
        """Their stand-ins are given a height, which the rules do not ask of a ready pallet of the same product."""
        return any(k.max_height and k.max_stack > 1 and not k.height for k in self.problem.instance.pallet_types)

    # What is found

    def can_attempt(self, vehicle: int, stops: Stops) -> bool:
        return next(tier for tier in self.tiers if vehicle in tier.vehicles).floor.can_attempt(vehicle, stops)

    def made(self, route: Loaded) -> Load | None:
        if route.try_number in (KEPT, ALONE):
            return self.load(route)
        self.attempt(route.vehicle, route.stops, route.try_number, route.load_cost)
        return self._with_cartons(route)

    def _placement(self, route: Loaded) -> Load:
        if not self.price and len(route.stops) > 1:
            self._mix_freely(self._of(route.vehicle)[1], route)
        load = self._with_cartons(route)
        assert load, "a pallet that was built once must come out again"
        return load

    def _with_cartons(self, route: Loaded) -> Load | None:
        tier, cargo = self._of(route.vehicle)
        return tier.with_cartons(cargo, route.stops, tier.floor_on(cargo)._placement(route))

    def _mix_freely(self, cargo: CartonCargo, route: Loaded) -> None:
        """Where mixed orders cost nothing: leaves the attempt with the fewest pallets in the cargo, by bisection."""
        pallets, request = cargo.pallets, cargo.pallets.request
        pickings = (pallets.front, pallets.middle, pallets.main)

        def total(name: str) -> int:
            return sum(int(picking.compartment[name][0]) for picking in pickings)

        def mixes(count: int) -> bool:
            request["least_mixed"] = count * (count > route.load_cost)
            load_cost, _ = self.attempt(route.vehicle, route.stops, route.try_number, count)
            request["least_mixed"] = 0
            return load_cost == count

        low, high, best = route.load_cost, total("deliveries"), (total("pallets"), route.load_cost)
        while high - low > 1:
            if mixes(middle := (low + high) // 2):
                low, best = middle, min(best, (total("pallets"), middle))
            else:
                high = middle
        mixes(best[1])

    def tidied(self, route: Loaded, load: Load) -> Load:
        """With a tight floor. Each pallet keeps its cartons."""
        kinds, cartons = self.problem.instance.pallet_types, defaultdict[frozenset, list[tuple[Box, ...] | None]](list)
        for pallet in load.pallets or ():
            cartons[frozenset(pallet.goods)].append(pallet.boxes)

        def refilled(pallet: Pallet) -> Pallet:
            return pallet.model_copy(update={"boxes": cartons[frozenset(pallet.goods)].pop()})

        tight = self._plain().tidied(route, given := resized(load, kinds, to_decks=False))
        if tight is given:
            return load
        return resized(tight._replace(pallets=tuple(map(refilled, tight.pallets or ()))), kinds, to_decks=True)
