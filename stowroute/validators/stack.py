"""A route's boxes as arrays, and how they lie towards each other."""

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.trip import Trip, shared_length
from stowroute.validators.violation import Violation


class Stack:
    """A route's boxes of known types, as arrays. In a pair matrix, [i, j] says how box i lies towards box j."""

    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        listed = trip.route.boxes or ()
        self.numbers = [number for number, box in enumerate(listed) if box.type in trip.box_types]
        self.boxes = [listed[number] for number in self.numbers]
        self.kinds = [trip.box_types[box.type] for box in self.boxes]
        table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in self.boxes], float).reshape(-1, 6)
        self.low, self.size = table[:, :3], table[:, 3:]
        self.high = self.low + self.size
        self.shared = [shared_length(low, high, low, high) for low, high in zip(self.low.T, self.high.T, strict=True)]
        along, across, up = (length > TOLERANCE for length in self.shared)
        rise = self.low[:, 2, None] - self.high[None, :, 2]
        self.above = along & across & (rise >= -TOLERANCE)
        self.rests_on = self.above & (rise <= TOLERANCE)
        self.before = across & up & (self.low[:, 0, None] >= self.high[None, :, 0] - TOLERANCE)
        self.contact = self.shared[0] * self.shared[1] * self.rests_on
        self.base = self.size[:, 0] * self.size[:, 1]
        self.stop = np.array([trip.position.get(box.customer, np.nan) for box in self.boxes], dtype=float)

    def carriers(self) -> np.ndarray:
        """[i, j]: whether box j carries box i, directly or through others."""
        carried = self.rests_on.copy()
        for i in np.argsort(self.low[:, 2]):
            carried[i] |= carried[self.rests_on[i]].any(axis=0)
        return carried

    def name(self, i: int) -> str:
        return f"box {self.numbers[i] + 1} ({self.boxes[i].type} for customer {self.boxes[i].customer})"

    def broken(self, rule: str, i: int, cause: str, amount: float | None = None) -> Violation:
        message = f"{self.name(i)} {cause}"
        return self.trip.broken(rule, message, amount, customer=self.boxes[i].customer, box=self.numbers[i])
