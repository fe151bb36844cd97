"""Plans and verdicts as text for a planner."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from stowroute.instances import wording
from stowroute.instances.breakdowns import is_at_the_roadside
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.prices import PRICES
from stowroute.instances.shares import counts_of, split_in
from stowroute.reports import bounds, lists, marks, timeline
from stowroute.reports.costs import PARTS
from stowroute.reports.doubts import doubts_of, for_summary
from stowroute.reports.tours import Day, Tour
from stowroute.reports.unloading import stop_in_words
from stowroute.reports.wording import counted, meaning, money, percent, route_numbers, with_unit

MOST_LEFT, DEAREST = 30, 3
MOST_FOR_SAVINGS = 500  # stops; for more, a run should not wait
VERDICTS = {"impossible": "proven not to fit", "not_found": "no load found", "no_vehicle": "no vehicle"}


def headline(instance: Instance, plan: Plan, plain: bool = False) -> str:
    """`plain` counts the pallets that are shared, in place of the mixed orders that have a price."""
    parts = [
        with_unit(f"cost {plan.cost:,.2f}", instance.units.cost),
        *[with_unit(f"distance {plan.distance:,.2f}", instance.units.distance)] * (plan.left is None),
        counted(plan.vehicles, "vehicle"),
    ]
    parts += [counted(len(plan.routes), "route")] * (instance.has_trips and len(plan.routes) > plan.vehicles)
    if instance.cargo == "pallets":
        pallets = (pallet for route in plan.routes for pallet in route.pallets or ())
        shared = sum(len({pick.customer for pick in pallet.goods}) > 1 for pallet in pallets)
        in_words = f"{counted(shared, 'pallet')} shared between customers"
        parts.append(in_words if plain else counted(plan.mixed_orders, "mixed order"))
    if extra := extra_visits(instance, plan):
        price = with_unit(f" for {extra * instance.costs.extra_visit:,.2f}", instance.units.cost)
        parts.append(counted(extra, "extra visit") + price * bool(instance.costs.extra_visit))
    for name, (label, unit, amount) in PRICES.items():
        if plan.left is not None and name != "side_offset":  # loads pay no other price
            continue
        if unit and (instance.has_soft_windows if name == "lateness" else getattr(instance.costs, name)):
            parts.append(with_unit(f"{label} {amount(plan):,.2f}", getattr(instance.units, unit)))
    return ", ".join(parts)


def extra_visits(instance: Instance, plan: Plan) -> int:
    """Those to split customers after the first. Loads make no visits."""
    split = split_in(instance, plan.routes) if plan.left is None else set()
    return sum(stop.customer in split for route in plan.routes for stop in route.stops) - len(split)


def priced_label(instance: Instance, price: str) -> str:
    label, unit, _ = PRICES[price]
    return with_unit(label, unit and getattr(instance.units, unit))


def outcome(instance: Instance, plan: Plan) -> str:
    if plan.left is not None:
        ordered = sum(sum(counts_of(customer)) for customer in instance.customers)
        loaded = ordered - sum(entry.count for entry in plan.left)
        return f"{loaded:,} of {counted(ordered, 'box' if instance.cargo == 'boxes' else 'item')} loaded"
    own = {customer.id for customer in instance.customers if not is_at_the_roadside(plan, customer.id)}
    skipped = len(own.intersection(plan.skipped or ()))
    served = len(own) - skipped - sum(entry.customer in own for entry in plan.unserved)
    return f"{served:,} of {counted(len(own), 'customer')} served" + f", {skipped:,} skipped" * bool(skipped)


def in_plain_words(day: Day) -> str:
    """The plan's status, in a planner's words."""
    return "The plan is invalid." if day.faults else f"{outcome(day.instance, day.plan)}. {meaning(day.plan)}"


def of_plan(instance: Instance, plan: Plan, bound_asked_for: bool = False) -> str:
    day = Day(instance, plan)
    plan, lines = day.plan, for_summary(day.doubts)
    lines += [f"{instance.name or 'Plan'}: {plan.status}, {outcome(instance, plan)}", headline(instance, plan)]
    if plan.status not in ("optimal", "invalid") and (plan.bound or bound_asked_for):
        lines.append(_bound(instance, plan))
    lines.append(meaning(plan) + " A mixed order tops up another customer's pallet." * bool(plan.mixed_orders))
    lines += [*(f"  {fault}" for fault in day.faults), *marks.of_day(day)]
    if plan.routes:
        lines += ["", *_routes(day)]
    if day.fleet:
        lines += ["", *_vehicles(day)]
    if transfers := _transfers(day):
        lines += ["", "Transfers:", *transfers[:MOST_LEFT]]
        lines += [f"  and {len(transfers) - MOST_LEFT:,} more, which the reports list"] * (len(transfers) > MOST_LEFT)
    if costs := _costs(day):
        lines += ["", *costs]
    visits = [(number, stop) for number, route in enumerate(plan.routes, 1) for stop in route.stops]
    carriers: dict[str, list[int]] = {customer.id: [] for customer in instance.customers if customer.id in day.split}
    for number, stop in (visit for visit in visits if visit[1].customer in carriers):
        carriers[stop.customer].append(number)
    if split := [f"  {name}: {route_numbers(own, day.noun)}" for name, own in carriers.items() if len(own) > 1]:
        lines += ["", "Split:", *split]
    if day.left:
        lines += ["", "Left:", *(f"  {day.named(entry.customer)}: {entry.in_words}" for entry in day.left[:MOST_LEFT])]
        lines += [f"  and {len(day.left) - MOST_LEFT:,} more lines, which the plan lists"] * (len(day.left) > MOST_LEFT)
    if late := [(number, stop) for number, stop in visits if round(stop.lateness or 0, 6)]:
        lines += ["", "Late:"]
        lines += [
            f"  {s.customer} on route {n}: by {wording.amount(instance, s.lateness or 0, 'time')}" for n, s in late
        ]
    if day.skipped:
        lines += ["", "Skipped, at their price:"]
        lines += [with_unit(f"  {day.named(c.id)}: {c.skip_cost or 0:,.2f}", instance.units.cost) for c in day.skipped]
    if plan.unserved:
        lines += ["", "Unserved:", *(f"  {day.named(entry.customer)}: {entry.reason}" for entry in plan.unserved)]
    return "\n".join(lines)


def of_check(instance: Instance, plan: Plan, violations: Sequence[object]) -> str:
    lines = for_summary(doubts_of(instance, plan))
    if violations:
        lines.append(f"The plan is invalid: {counted(len(violations), 'violation')}")
        return "\n".join([*lines, *(f"  {violation}" for violation in violations)])
    unserved = f"; {counted(len(plan.unserved), 'customer')} unserved" if plan.unserved else ""
    unserved += f"; {counted(len(plan.skipped), 'customer')} skipped" if plan.skipped else ""
    unserved += f"; {outcome(instance, plan)}" if plan.left else ""
    return "\n".join([*lines, f"The plan is valid: {headline(instance, plan)}{unserved}"])


def of_loading(instance: Instance, plan: Plan, verdicts: Sequence[Any]) -> str:
    lines = for_summary(doubts_of(instance, plan))
    lines += [f"{len(plan.routes)} of {counted(len(verdicts), 'route')} loaded: {headline(instance, plan)}", ""]
    tours = list(Day(instance, plan).tours)  # a vehicle's trips stand together, so not always in the given order
    for number, verdict in enumerate(verdicts, 1):
        if verdict.status == "loaded":
            tour = next(each for each in tours if tuple(stop.customer for stop in each.route.stops) == verdict.stops)
            tours.remove(tour)
            lines.append(f"route {number}: loaded on {tour.name or tour.vehicle.id}, {tour.usage}")
        else:
            lines.append(f"route {number}: {VERDICTS[verdict.status]}: {verdict.reason}")
    visited = {stop for verdict in verdicts for stop in verdict.stops}
    if missed := [customer.id for customer in instance.customers if customer.id not in visited]:
        lines += ["", f"On no route: {', '.join(missed)}"]
    return "\n".join(lines)


def of_tradeoff(
    instance: Instance, vary: str, priced: Sequence[tuple[float, Plan]], bound_asked_for: bool = False
) -> str:
    header = ["price", priced_label(instance, vary), "vehicles", with_unit("distance", instance.units.distance)]
    rows = [
        [
            f"{price:g}",
            format(PRICES[vary].amount(plan), "d" if vary == "mixed_order" else ",.2f"),
            str(plan.vehicles),
            f"{plan.distance:,.2f}",
            f"{plan.cost:,.2f}",
            ", ".join(
                filter(None, (plan.status, bounds.in_brief(plan.status, plan.cost, plan.bound, bound_asked_for)))
            ),
        ]
        for price, plan in priced
    ]
    return "\n".join(for_summary(doubts_of(instance)) + _table([*header, "cost at that price", "status"], rows))


def of_batch(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    def shown(value: Any) -> str:
        return "" if value is None else f"{value:,.2f}" if isinstance(value, float) else str(value)

    return "\n".join(_table([*header, ""], [[*map(shown, row), ""] for row in rows]))


def _bound(instance: Instance, plan: Plan) -> str:
    if plan.bound:
        rival = "plan with as few vehicles" if instance.costs.fewest_vehicles else "plan"
        return (
            f"no {rival} costs less than {bounds.rounded_down(plan.bound):,.2f} (gap {1 - plan.bound / plan.cost:.2%})"
        )
    if plan.unserved:
        return "no bound: there is none for a plan that leaves a customer unserved"
    return "no bound: this run proved none above 0"


def _routes(day: Day) -> list[str]:
    instance, units = day.instance, day.instance.units
    driven = not day.is_packed
    timed = driven and (bool(day.fleet) or any(place.window for place in instance.places))

    limited = [any(t.weight_used is not None for t in day.tours), any(t.room_used is not None for t in day.tours)]
    drivers = any(tour.driver for tour in day.tours)

    def cells(tour: Tour) -> list[str]:
        route = tour.route
        row = [str(tour.number), lists.vehicle_of(tour), *[tour.name or ""] * day.has_names]
        row += [*[tour.driver or ""] * drivers, *lists.whereabouts_of(tour)]
        row += [day.clock(tour.leaves), day.clock(tour.returns)] * timed
        row += [*[f"{route.distance or 0:,.1f}"] * driven, f"{tour.weight:,.7g}"]
        row += [f"{tour.volume:,.7g}"] * day.has_volumes + [f"{tour.collected:,.7g}"] * day.has_collections
        row += [f"{tour.heaviest:,.7g}"] * day.has_transfers
        if instance.cargo != "weight":
            row.append(str(len((route.pallets if instance.cargo == "pallets" else route.boxes) or ())))
        return [
            *row,
            *compress((percent(tour.weight_used), percent(tour.room_used, decimals=int(day.is_packed))), limited),
            " > ".join(stop.customer for stop in route.stops),
        ]

    header = [
        day.noun,
        "vehicle",
        *["name"] * day.has_names,
        *["driver"] * drivers,
        *lists.whereabouts(day),
        *["leaves", "ends" if day.ends_elsewhere else "back"] * timed,
    ]
    header += [*[units.distance or "distance"] * driven, units.weight or "weight"]
    header += [units.volume or "volume"] * day.has_volumes + ["collects"] * day.has_collections
    header += ["most aboard"] * day.has_transfers
    header += [instance.cargo] * (instance.cargo != "weight")
    return _table([*header, *compress(("payload", "room"), limited), "stops"], list(map(cells, day.tours)))


def _transfers(day: Day) -> list[str]:
    return [
        f"  route {tour.number}: {day.amount(own.weight, 'weight')} from {stop_in_words(tour, at)} "
        f"to {stop_in_words(tour, own.off)}"
        for tour in day.tours
        for at, own in tour.pickups.items()
        if own.off is not None
    ]


def _costs(day: Day) -> list[str]:
    """Its parts, if it has several, and the stops that would save most. Reports have them all."""
    routes, other = day.ledger.printed
    parts = [(part, sum(getattr(route, part) for route in routes)) for part in PARTS]
    paid = [f"{name} {money(cost)}" for name, cost in (*parts, (lists.off_the_routes(day), other)) if cost]
    lines = [f"The cost is {' + '.join(paid)}."] * (len(paid) > 1)
    if DEAREST < sum(len(tour.customers) for tour in day.tours) <= MOST_FOR_SAVINGS:
        dearest = [f"{money(saving)} for {name}" for *_, name, saving in lists.savings(day).rows[:DEAREST]]
        lines += [f"Dropping one stop would save most: {', '.join(dearest)}."] * bool(dearest)
    return lines


def _vehicles(day: Day) -> list[str]:
    overtime = any(vehicle.kind.overtime_after is not None for vehicle in day.fleet)
    spans = [with_unit(name, day.instance.units.time) for name in ["duty", *["overtime"] * overtime]]
    rows = [
        [v.label, f"{v.duration:,.1f}", *[f"{v.overtime:,.1f}"] * overtime, timeline.in_words(day, v)]
        for v in day.fleet
    ]
    return _table(["vehicle", *spans, "its day"], rows)


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in (header, *rows)]
