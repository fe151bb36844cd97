"""What the planner has decided, in a few words: about the day, and about a stop. Drivers may read all of it."""

from stowroute.instances.clock import to_the_minute
from stowroute.reports.pickups import Pickup
from stowroute.reports.tours import Day, Tour
from stowroute.reports.unloading import stop_in_words


def of_day(day: Day) -> list[str]:
    plan = day.plan
    lines = [] if plan.now is None else [f"Replanned at {to_the_minute(day.instance, plan.now)}."]
    lines += [
        f"Broken down: {own.vehicle}, before {day.named(own.waiting[0])}. Its goods go on from there."
        for own in plan.breakdowns or ()
    ]
    return lines + [f"Off the road: {', '.join(plan.out or ())}."] * bool(plan.out)


def rules_at(tour: Tour, at: int) -> list[str]:
    if tour.day.is_packed or tour.customers[at].id in tour.day.roadside:
        return []
    customer, name = tour.customers[at], tour.route.vehicle_name
    marks = [f"Must be {customer.position}"] * bool(customer.position)
    later = [tour.position[other] + 1 for other in customer.before or () if other in tour.position]
    marks += [f"Must come before stop {number}" for number in sorted(later)]
    marks += [f"Locked to {'this' if customer.vehicle == name else 'another'} vehicle"] * bool(customer.vehicle)
    marks += ["Not its usual vehicle"] * (customer.usual_vehicle not in (None, name))
    return marks + ["Same site as the stop before"] * bool(
        at and customer.site and customer.site == tour.customers[at - 1].site
    )


def transfers_at(tour: Tour, at: int) -> list[str]:
    """What is delivered from other stops, and then what is collected for one."""
    sent = [to_collect(tour, pickup)] if (pickup := tour.pickups.get(at)) and pickup.off is not None else []
    return [*(to_deliver(tour, own) for own in tour.transfers_to(at)), *sent]


def to_deliver(tour: Tour, pickup: Pickup) -> str:
    verb = "Hand over" if pickup.off and tour.is_left_at(pickup.off) else "Deliver"
    return f"{verb} {_goods_of(tour, pickup)} from {stop_in_words(tour, pickup.stop)}"


def to_collect(tour: Tour, pickup: Pickup) -> str:
    return f"Collect {_goods_of(tour, pickup)} for {stop_in_words(tour, pickup.off or 0)}"


def _goods_of(tour: Tour, pickup: Pickup) -> str:
    orders = tour.orders_collected(pickup)
    if orders:
        return f"order{'s' * (len(orders) > 1)} {', '.join(orders)}"
    return tour.day.amount(pickup.weight, "weight") if pickup.weight and tour.day.instance.units.weight else "goods"


def breakdown_at(tour: Tour, at: int) -> list[str]:
    if not (handover := tour.day.roadside.get(tour.customers[at].id)):
        return []
    if handover.is_left:
        return ["No delivery: the vehicle has broken down, and the goods wait on it for another"]
    return [f"At the roadside: take these goods over from vehicle {handover.vehicle}, which has broken down"]


def changes_at(tour: Tour, at: int, for_planner: bool = False) -> list[str]:
    revision = tour.day.revision
    return revision.of_stop(tour.customers[at].id, for_planner) if revision else []
