"""Rules on the breaks that a driver is owed: meals, and rests from driving and work."""

from collections.abc import Iterator

from stowroute.instances.instance import Break
from stowroute.instances.wording import over
from stowroute.validators.timetable import Timetable, margin_at
from stowroute.validators.violation import Violation


def not_before_the_duty(times: Timetable) -> list[Break]:
    """The breaks that could not be over when the duty begins."""
    begins = times.start + margin_at(times.end)
    return [meal for meal in times.vehicle.breaks if begins < meal.window[0] + meal.duration]


def meals(times: Timetable) -> Iterator[Violation]:
    """Each break that is due needs a listed break of its own."""
    margin = margin_at(times.end)
    due = [meal for meal in not_before_the_duty(times) if times.end > meal.window[1] + margin]
    taken = [span for span in times.spans if span.activity == "break"] if due else []
    # For each that is due, the length of each listed break that starts within its window.
    timely = [
        {n: span.end - span.start for n, span in enumerate(taken) if opens - margin <= span.start <= closes + margin}
        for opens, closes in (meal.window for meal in due)
    ]
    counts_as: dict[int, int] = {}

    def assign(meal: int, tried: set[int]) -> bool:
        """Windows may overlap, so an earlier choice may have to give way."""
        for listed, length in timely[meal].items():
            if length >= due[meal].duration - margin and listed not in tried:
                tried.add(listed)
                if listed not in counts_as or assign(counts_as[listed], tried):
                    counts_as[listed] = meal
                    return True
        return False

    for number in [number for number in range(len(due)) if not assign(number, set())]:
        meal = due[number]
        longest = max((length for listed, length in timely[number].items() if listed not in counts_as), default=0.0)
        opens, closes = map(times.clock, meal.window)
        found = f"the one listed is {times.lasting(meal.duration - longest)} short" if longest else "none is listed"
        message = (
            f"a break of {times.lasting(meal.duration)} is due, to start between {opens} and {closes}, but {found}"
        )
        route = next(route for route, back in zip(times.routes, times.arrivals, strict=True) if back >= meal.window[0])
        yield Violation("breaks", message, route, amount=meal.duration - longest)


def rests(times: Timetable) -> Iterator[Violation]:
    if (rest := times.vehicle.rest) is None:
        return
    for stint in times.stints:
        for what, done, most in (("drives", stint.driving, rest.after_driving), ("works", stint.work, rest.after_work)):
            if most is not None and done > most + margin_at(times.end):
                message = (
                    f"from {times.clock(stint.start)} the driver {what} {over(times.instance, done, most, 'time')} "
                    f"without a break of {times.lasting(rest.duration)}"
                )
                yield Violation("rest", message, stint.route, amount=done - most)
