"""Working days by brute force, hour by hour, for whole numbers. It shares no code with the solvers or the validator."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

LAST_CHANGE = 33  # by this hour, every window has opened and the traffic is over


def _legs(instance, vehicle, trips):
    """For each trip, pairs of rows of the matrices. Customers count from 0."""
    depots = [depot.id for depot in instance.all_depots]
    start = depots.index(vehicle.start) if vehicle.start else 0
    end = [depots.index(vehicle.end) if vehicle.end else start] * vehicle.returns
    homes = [*[[start]] * (len(trips) - 1), end]
    return [list(pairwise([start, *(len(depots) + c for c in t), *home])) for t, home in zip(trips, homes, strict=True)]


def _tasks(instance, vehicle, trips):
    """Each is the driving before it, its length, and the price of starting it at a time (None: not then)."""

    def within(window, release=0):
        opens, closes = window or (0, math.inf)
        return lambda now: 0 if max(opens, release) <= now <= closes else None

    def served(customer):
        windows = customer.windows or [customer.window or (0, math.inf)]
        price = instance.costs.lateness if customer.lateness_cost is None else customer.lateness_cost

        def priced(now):
            if any(opens <= now <= closes for opens, closes in windows):
                return 0
            is_allowed = price is not None and windows[-1][1] < now <= (customer.latest or math.inf)
            return price * (now - windows[-1][1]) if is_allowed else None

        return priced

    times, places = instance.travel.time or instance.travel.distance, instance.places
    for number, (trip, legs) in enumerate(zip(trips, _legs(instance, vehicle, trips), strict=True)):
        if number:
            yield 0, vehicle.reload_time, within(None)
        yield 0, 0, within(places[legs[0][0]].window, max(instance.customers[c].release or 0 for c in trip))
        for a, b in legs:
            driving = times[a][b] / vehicle.speed_factor
            is_depot = b < len(instance.all_depots)
            if is_depot:
                yield driving, 0, within(places[b].window)
            else:
                yield driving, _service(instance, places[a], places[b]), served(places[b])


def _arrives(previous, customer):
    return customer.site is None or customer.site != getattr(previous, "site", None)


def _service(instance, previous, customer):
    if not (rates := instance.service_time):
        return customer.service
    handled = customer.weight + (customer.collect.weight if customer.collect else 0)
    own = customer.service if "service" in customer.model_fields_set else rates.stop + rates.weight * handled
    return own + rates.site * _arrives(previous, customer)


def _is_in_order(customers, others):
    """Of one trip, beside the customers of its vehicle's other trips."""
    ids = [customer.id for customer in customers]
    return all(
        at == {"first": 0, "last": len(ids) - 1}.get(customer.position, at)
        and not set(customer.comes_before) & set(ids[:at])
        and not set(customer.tied_to) & others
        for at, customer in enumerate(customers)
    )


def _cost_between(instance, vehicles):
    """Of the names and of the first arrivals, for vehicles that are each a type and its customers."""
    on = {customer.id: number for number, (_, own) in enumerate(vehicles) for customer in own}
    if any(on.get(other, n) != n for n, (_, own) in enumerate(vehicles) for c in own for other in c.tied_to):
        return math.inf

    def moved(names):
        visits = [(customer, name) for name, (_, own) in zip(names, vehicles, strict=True) for customer in own]
        if len(set(filter(None, names))) < len(list(filter(None, names))):
            return math.inf
        if any(customer.vehicle not in (None, name) for customer, name in visits):
            return math.inf
        return (instance.costs.moved_stop or 0) * sum(c.usual_vehicle not in (None, name) for c, name in visits)

    sites = {customer.site for _, own in vehicles for customer in own if customer.site}
    least = min(map(moved, product(*(kind.names or [None] for kind, _ in vehicles))))
    return least - instance.costs.extra_visit * len(sites)


def _unbeaten(outcomes):
    kept = []
    for end, late in sorted(outcomes):
        if not kept or late < kept[-1][1]:
            kept.append((end, late))
    return kept


def cheapest_timetable(instance, vehicle, trips):
    """The cost of distance, time and lateness; infinite if there is no timetable.

    The vehicle leaves and halts on the hour. With traffic, a timetable between the hours may be cheaper.
    """
    roads = [leg for legs in _legs(instance, vehicle, trips) for leg in legs]
    matrices = instance.travel.distance, instance.travel.time or instance.travel.distance
    if any(matrix[a][b] is None for matrix in matrices for a, b in roads) or len(trips) > vehicle.max_trips:
        return math.inf
    distance = sum(instance.travel.distance[a][b] for a, b in roads)
    if distance > (vehicle.max_distance or math.inf) or max(map(len, trips)) > (vehicle.max_stops or math.inf):
        return math.inf
    tasks, rest = list(_tasks(instance, vehicle, trips)), vehicle.rest
    first, last = vehicle.shift or (0, math.inf)
    most_driving, most_work = (rest.after_driving, rest.after_work) if rest else (None, None)

    @cache
    def outcomes(now, task, left, driven, worked, meals, in_all):
        """The ways to end from here, as (time, cost of lateness). `meals` are those still owed."""
        if now > last or driven > (most_driving or 0) or worked > (most_work or 0):
            return []
        if in_all > (vehicle.max_driving or 0) + 1e-9:
            return []
        if any(now > vehicle.breaks[meal].window[1] for meal in meals):
            return []
        if task == len(tasks):
            return [(now, 0)]
        found, hour = [], math.floor(now) + 1
        if left:
            speed = next((b.speed_factor for b in instance.traffic if b.window[0] <= now < b.window[1]), 1)
            spell = min(hour - now, left / speed) if rest or meals or instance.traffic else left
            tired = driven + spell * bool(most_driving), worked + spell * bool(most_work)
            found += outcomes(
                now + spell, task, left - spell * speed, *tired, meals, in_all + spell * bool(vehicle.max_driving)
            )
        elif (price := tasks[task][2](now)) is not None:
            work, following = tasks[task][1], tasks[task + 1][0] if task + 1 < len(tasks) else 0
            after = outcomes(now + work, task + 1, following, driven, worked + work * bool(most_work), meals, in_all)
            found += [(end, late + price) for end, late in after]
        elif now < LAST_CHANGE:
            found += outcomes(hour, task, left, driven, worked, meals, in_all)
        if rest and driven + worked:
            found += outcomes(now + rest.duration, task, left, 0, 0, meals, in_all)
        for meal in meals:
            begins, length = max(now, vehicle.breaks[meal].window[0]), vehicle.breaks[meal].duration
            found += outcomes(begins + length, task, left, driven, worked, meals - {meal}, in_all)
            if rest:
                found += outcomes(begins + max(length, rest.duration), task, left, 0, 0, meals - {meal}, in_all)
        return _unbeaten(found)

    costs = [math.inf]
    for departure in (hour for hour in range(int(first), LAST_CHANGE) if tasks[0][2](hour) is not None):
        owed = frozenset(
            meal for meal, pause in enumerate(vehicle.breaks) if departure < pause.window[0] + pause.duration
        )
        for end, late in outcomes(departure, 1, tasks[1][0], 0, 0, owed, 0):
            if (duration := end - departure) <= (vehicle.max_duration or math.inf):
                overtime = max(duration - (vehicle.overtime_after or 0), 0)
                costs.append(late + vehicle.time_cost * duration + vehicle.overtime_cost * overtime)
    return vehicle.distance_cost * distance + min(costs)


def _may_carry(instance, vehicle, customers):
    depot = vehicle.start or instance.all_depots[0].id
    ids = [customer.id for customer in customers]
    senders = [c for c in instance.customers if c.receiver]
    if any((c.id in ids) != (c.receiver in ids) for c in senders):
        return False

    def aboard(leg):
        collected = (c.collect.weight for c in customers[:leg] if c.collect and c.receiver not in ids[:leg])
        return sum(c.weight or 0 for c in customers[leg:]) + sum(collected)

    return (
        max(map(aboard, range(len(ids) + 1))) <= (vehicle.max_weight or math.inf)
        and sum(c.volume or 0 for c in customers) <= (vehicle.max_volume or math.inf)
        and all(set(c.needs) <= set(vehicle.features) and depot in (c.depots or [depot]) for c in customers)
    )


def duties(members, most_trips):
    """Every order, cut into trips in every way."""
    for order in permutations(members):
        for trips in range(most_trips):
            for cuts in combinations(range(1, len(order)), trips):
                yield [order[a:b] for a, b in pairwise((0, *cuts, len(order)))]


def standing(instance, unserved, vehicles, cost):
    """What plans are ranked by: the unserved of each priority, the vehicles if asked, and the cost."""
    priorities = sorted({customer.priority for customer in instance.customers}, reverse=True)
    missed = [sum(customer.priority == priority for customer in unserved) for priority in priorities]
    return *missed, vehicles * instance.costs.fewest_vehicles, cost


def best_working_day(instance, load_cost=lambda vehicle, customers: 0):
    """The best `standing`. `load_cost` is infinite for a route that does not load."""
    customers, kinds = instance.customers, instance.vehicle_types

    @cache
    def loading(kind, trip, members):
        aboard, others = [customers[n] for n in trip], {customers[n].id for n in members if n not in trip}
        if not (_may_carry(instance, kinds[kind], aboard) and _is_in_order(aboard, others)):
            return math.inf
        arrivals = sum(bool(c.site) and _arrives(previous, c) for previous, c in pairwise([None, *aboard]))
        return load_cost(kinds[kind], aboard) + instance.costs.extra_visit * arrivals

    @cache
    def duty_cost(kind, members):
        tied = members if any(customers[member].tied_to for member in members) else ()
        ways = duties(members, kinds[kind].max_trips)
        loads = [(sum(loading(kind, trip, tied) for trip in trips), trips) for trips in ways]
        costs = [load + cheapest_timetable(instance, kinds[kind], trips) for load, trips in loads if load < math.inf]
        return kinds[kind].fixed_cost + min(costs, default=math.inf)

    def plans(left, unserved, used, cost):
        if not left:
            vehicles = [(kinds[kind], [customers[member] for member in members]) for kind, members in used]
            if (cost := cost + _cost_between(instance, vehicles)) < math.inf:
                yield standing(instance, unserved, len(used), cost)
            return
        first, skip_cost = customers[left[0]], customers[left[0]].skip_cost
        yield from plans(left[1:], [*unserved, first] if skip_cost is None else unserved, used, cost + (skip_cost or 0))
        for kind, vehicle in enumerate(kinds):
            for size in range(len(left) if sum(kind == own for own, _ in used) != vehicle.owned else 0):
                for others in combinations(left[1:], size):
                    if (own := duty_cost(kind, (left[0], *others))) < math.inf:
                        rest = [member for member in left[1:] if member not in others]
                        yield from plans(rest, unserved, [*used, (kind, (left[0], *others))], cost + own)

    return min(plans(range(len(customers)), [], [], 0))
