"""How a time limit is shared between looking for a plan and finishing it: placing, tidying, validating and saving."""

import time
from dataclasses import replace

from stowroute.instances.instance import Instance
from stowroute.problem.budget import Budget

# What finishing takes, in seconds.
PER_CUSTOMER, PER_LINE_OF_GOODS, PER_BOX, PER_CARTON = 6e-5, 1e-4, 2.5e-4, 1e-4
MOST_SHARE = 0.4  # of the limit, that is kept for it
TIDYING_SHARE = 0.6  # of it. This part gives way where time is short
LEAST_SECONDS = 0.4  # for looking, and again for tidying, even if starting up has taken the whole limit


class Clock:
    def __init__(self, instance: Instance, started: float, seconds: float) -> None:
        self.started, self.seconds, customers = started, seconds, instance.customers
        boxes = sum(line.count for customer in customers for line in customer.boxes)
        lines = sum(len(customer.goods) for customer in customers)
        cartons = sum(line.count for customer in customers for line in customer.goods if line.type)
        self.finishing = PER_CUSTOMER * len(customers) + PER_LINE_OF_GOODS * lines + PER_BOX * boxes
        self.finishing += PER_CARTON * cartons

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def has_time_for_a_snapshot(self) -> bool:
        """One that is made any later would only hold up the last plan."""
        return self.seconds - self.elapsed > 3 * self.finishing

    def for_looking(self, budget: Budget) -> Budget:
        return self._until(budget, min(self.finishing, MOST_SHARE * self.seconds))

    def for_tidying(self, budget: Budget) -> Budget:
        """A first plan may take this time too, since it matters more."""
        return self._until(budget, min(self.finishing * (1 - TIDYING_SHARE), MOST_SHARE * self.seconds))

    def _until(self, budget: Budget, spare: float) -> Budget:
        least = time.monotonic() + min(self.seconds, LEAST_SECONDS)
        return replace(budget, deadline=max(self.started + self.seconds - spare, least))
