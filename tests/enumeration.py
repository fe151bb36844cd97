"""Answers by brute force, for whole-number sizes. It shares no code with the solvers or the validator."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product


def best_plan(instance, load_cost):
    """(customers unserved, cost). `load_cost(vehicle, customers)` is infinite for a route that does not load."""

    @cache
    def route_cost(kind, members):
        vehicle, best = instance.vehicle_types[kind], math.inf
        for order in permutations(instance.customers[member] for member in members):
            now = distance = 0
            for here, there in pairwise((instance.depot, *order, instance.depot)):
                leg = math.dist((here.x, here.y), (there.x, there.y))
                opens, closes = there.window or (0, math.inf)
                distance, now = distance + leg, max(now + leg, opens)
                now = now + getattr(there, "service", 0) if now <= closes + 1e-6 else math.nan
                if math.isnan(now):
                    break
            else:
                driving = vehicle.fixed_cost + vehicle.distance_cost * distance
                best = min(best, driving + load_cost(vehicle, order)) if driving < best else best
        return best

    @cache
    def rest(left, used):
        if not left:
            return 0, 0
        unserved, cost = rest(left[1:], used)
        options = [(unserved + 1, cost)]
        for kind, vehicle in enumerate(instance.vehicle_types):
            for size in range(len(left) if used.count(kind) != vehicle.count else 0):
                for others in combinations(left[1:], size):
                    if (own := route_cost(kind, (left[0], *others))) < math.inf:
                        unserved, cost = rest(
                            tuple(c for c in left[1:] if c not in others), tuple(sorted((*used, kind)))
                        )
                        options.append((unserved, cost + own))
        return min(options)

    return rest(tuple(range(len(instance.customers))), ())


def fewest_mixed(instance, vehicle, customers):
    orders = [(stop, line) for stop, customer in enumerate(customers) for line in customer.goods]
    kinds, pickings = {kind.product: kind for kind in instance.pallet_types}, set()
    for fresh in product((True, False), repeat=len(orders)):
        pallets, last = [], {}
        for (stop, line), opening in zip(orders, fresh, strict=True):
            for item in range(line.count):
                pallet, each = last.get(line.product), line.volume / line.count
                if not pallet or (opening and not item) or pallet[2] + each > kinds[line.product].max_volume:
                    pallets.append(pallet := [line.product, set(), 0])
                pallet[1].add(stop)
                last[line.product], pallet[2] = pallet, pallet[2] + each
        pickings.add(tuple(sorted((name, tuple(sorted(stops))) for name, stops, _ in pallets)))
    for mixed, pallets in sorted((sum(len(stops) - 1 for _, stops in p), p) for p in pickings):
        weight = sum(line.weight for _, line in orders) + sum(kinds[name].tare for name, _ in pallets)
        front, main = (tuple((kinds[n], s) for n, s in pallets if kinds[n].compartment == c) for c in ("front", "main"))
        room = int(vehicle.length - (vehicle.bulkhead + vehicle.handling_area if front else 0))
        if front and not vehicle.bulkhead and any(other.bulkhead for other in instance.vehicle_types):
            continue
        if weight <= (vehicle.max_weight or math.inf) and any(
            floor_exists(front, wall, int(vehicle.width), instance.unloading)
            and floor_exists(main, room - wall, int(vehicle.width), instance.unloading)
            for wall in range(room + 1)
        ):
            return mixed
    return math.inf


def _cells(x, y, length, width):
    return set(product(range(x, x + length), range(y, y + width)))


@cache
def floor_exists(pallets, length, width, rule):
    """`pallets` are (kind, stops)."""

    def unloads(spots):
        for stop in {stop for _, stops in pallets for stop in stops} if rule != "none" else ():
            aboard = {i for i, (_, stops) in enumerate(pallets) if stops[-1] >= stop}
            while due := [i for i in aboard if stop in pallets[i][1]]:
                if not (free := [i for i in due if leaves(spots[i], [spots[j] for j in aboard - {i}])]):
                    return False
                aboard -= set(free)
        return True

    def leaves(spot, others):
        (x, y, along, across), taken = spot, set().union(*(_cells(*other) for other in others))
        return any(
            not taken & (_cells(x, min(y, lane), along, abs(lane - y) + across) | _cells(x, lane, length, across))
            for lane in (range(width - across + 1) if rule == "adapted" else [y])
        )

    def extend(spots, taken):
        if len(spots) == len(pallets):
            return unloads(spots)
        kind = pallets[len(spots)][0]
        size = int(kind.length), int(kind.width)
        return any(
            extend([*spots, (x, y, along, across)], taken | cells)
            for along, across in ({size, size[::-1]} if kind.rotate else {size})
            for x, y in product(range(length - along + 1), range(width - across + 1))
            if not taken & (cells := _cells(x, y, along, across))
        )

    return sum(kind.length * kind.width for kind, _ in pallets) <= length * width and extend([], set())


def stack_exists(instance, vehicle, customers, keeps=lambda boxes: True):
    """Whether the boxes load at whole-number coordinates. `keeps` judges further rules, by each (low, high, type)."""
    kinds, rules = {kind.id: kind for kind in instance.box_types}, instance.rules
    boxes = [(at, kinds[line.type]) for at, c in enumerate(customers) for line in c.boxes for _ in range(line.count)]
    hold = int(vehicle.length), int(vehicle.width), int(vehicle.height)

    def meet(a, b, *axes):
        return math.prod(max(min(a[1][k], b[1][k]) - max(a[0][k], b[0][k]), 0) for k in axes)

    def harms(a, b):
        above, before = meet(a, b, 0, 1) and a[0][2] >= b[1][2], meet(a, b, 1, 2) and a[0][0] >= b[1][0]
        crushes = rules.stacking == "fragility" and above and a[0][2] == b[1][2] and b[3] and not a[3]
        return meet(a, b, 0, 1, 2) or crushes or (instance.unloading != "none" and a[2] > b[2] and (above or before))

    def carried(a, placed):
        resting = sum(meet(a, b, 0, 1) for b in placed if b[1][2] == a[0][2])
        return a[0][2] == 0 or resting >= rules.support * meet(a, a, 0, 1)

    def extend(placed):
        if len(placed) == len(boxes):
            typed = [(low, high, kind) for (low, high, *_), (_, kind) in zip(placed, boxes, strict=True)]
            return all(carried(box, placed) for box in placed) and keeps(typed)
        stop, kind = boxes[len(placed)]
        size = int(kind.length), int(kind.width), int(kind.height)
        for turn in {size, (size[1], size[0], size[2])}:
            for low in product(*(range(room - side + 1) for room, side in zip(hold, turn, strict=True))):
                box = (low, tuple(map(sum, zip(low, turn, strict=True))), stop, kind.fragile)
                if not any(harms(box, other) or harms(other, box) for other in placed) and extend([*placed, box]):
                    return True
        return False

    return extend([])


class ExactDay:
    """A day with matrices, in fractions, so that no magnitude loses a digit. Limits have the rules' tolerance."""

    def __init__(self, instance, mixed_orders=None, tolerance=1e-6):
        """Without `mixed_orders`, a function like `fewest_mixed`, only weight counts."""
        self.instance, self.mixed_orders, self.tolerance = instance, mixed_orders, Fraction(tolerance)
        self.distance, self.time = (
            [[None if leg is None else Fraction(leg) for leg in row] for row in matrix]
            for matrix in (instance.travel.distance, instance.travel.time or instance.travel.distance)
        )

    def finest_term(self):
        kinds = self.instance.vehicle_types
        legs = [leg for row in self.distance for leg in row if leg]
        terms = [Fraction(kind.distance_cost) * min(legs, default=0) for kind in kinds]
        terms += map(Fraction, [self.instance.costs.mixed_order, *(kind.fixed_cost for kind in kinds)])
        return min(filter(None, terms), default=1)

    def cost(self, plan):
        places = {customer.id: place for place, customer in enumerate(self.instance.customers, 1)}
        kinds = {kind.id: kind for kind in self.instance.vehicle_types}
        return Fraction(self.instance.costs.mixed_order) * plan.mixed_orders + sum(
            self._driving(kinds[route.vehicle_type], [places[stop.customer] for stop in route.stops])
            for route in plan.routes
        )

    def _driving(self, vehicle, order):
        distance = sum(self.distance[a][b] for a, b in pairwise((0, *order, 0)))
        return Fraction(vehicle.fixed_cost) + Fraction(vehicle.distance_cost) * distance

    def _in_time(self, order):
        places = (self.instance.depot, *self.instance.customers)
        now = Fraction(places[0].window[0] if places[0].window else 0)
        for a, b in pairwise((0, *order, 0)):
            if self.distance[a][b] is None or self.time[a][b] is None:
                return False
            now += self.time[a][b]
            if places[b].window:
                now = max(now, Fraction(places[b].window[0]))
                if now > Fraction(places[b].window[1]) + self.tolerance:
                    return False
            now += Fraction(places[b].service if b else 0)
        return True

    def _route_costs(self, vehicle, members):
        customers = self.instance.customers
        weight = sum(Fraction(customers[member].weight or 0) for member in members)
        if vehicle.max_weight is not None and weight > Fraction(vehicle.max_weight) + self.tolerance:
            return
        for order in filter(self._in_time, permutations(member + 1 for member in members)):
            stops = [customers[place - 1] for place in order]
            if (mixed := self.mixed_orders(self.instance, vehicle, stops) if self.mixed_orders else 0) < math.inf:
                yield self._driving(vehicle, order) + Fraction(self.instance.costs.mixed_order) * mixed

    def cheapest(self):
        """The least cost for each (customers skipped, number of vehicles) that some plan has."""
        kinds, found = self.instance.vehicle_types, {}

        @cache
        def route_cost(kind, members):
            return min(self._route_costs(kinds[kind], members), default=None)

        def extend(left, skipped, used, cost):
            if not left:
                found[skipped, len(used)] = min(cost, found.get((skipped, len(used)), cost))
                return
            extend(left[1:], (*skipped, left[0]), used, cost)
            for kind, vehicle in enumerate(kinds):
                for size in range(len(left) if used.count(kind) != vehicle.count else 0):
                    for others in combinations(left[1:], size):
                        if (own := route_cost(kind, (left[0], *others))) is not None:
                            extend([c for c in left[1:] if c not in others], skipped, (*used, kind), cost + own)

        extend(range(len(self.instance.customers)), (), (), Fraction(0))
        return found
