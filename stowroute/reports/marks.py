"""What the planner has decided, in a few words: about the day, and about a stop. Drivers may read all of it."""

from stowroute.instances.clock import to_the_minute
from stowroute.reports.tours import Day, Tour


def of_day(day: Day) -> list[str]:
    plan = day.plan
    lines = [] if plan.now is None else [f"Replanned at {to_the_minute(day.instance, plan.now)}."]
    lines += [
        f"Broken down: {own.vehicle}, before {day.named(own.waiting[0])}. Its goods go on from there."
        for own in plan.breakdowns or ()
    ]
    return lines + [f"Off the road: {', '.join(plan.out or ())}."] * bool(plan.out)


def rules_at(tour: Tour, at: int) -> list[str]:
    if tour.day.is_packed:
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


def changes_at(tour: Tour, at: int, for_planner: bool = False) -> list[str]:
    revision = tour.day.revision
    return revision.of_stop(tour.customers[at].id, for_planner) if revision else []
