"""The box rules for deliveries, worked out on full matrices of pairs: slow, but plain enough to trust."""

import numpy as np

from stowroute.instances.records import TOLERANCE


class EveryPair:
    """In each matrix, [i, j] says how box i lies towards box j."""

    def __init__(self, instance, route):
        self.rules, self.unloading = instance.rules, instance.unloading
        types, stops = {kind.id: kind for kind in instance.box_types}, [stop.customer for stop in route.stops]
        self.kinds = [types[box.type] for box in route.boxes]
        self.stop = np.array([stops.index(box.customer) for box in route.boxes])
        self.low = low = np.array([(box.x, box.y, box.z) for box in route.boxes])
        self.size = np.array([(box.length, box.width, box.height) for box in route.boxes])
        self.high = high = low + self.size
        self.shared = (np.minimum(high[:, None], high) - np.maximum(low[:, None], low)).transpose(2, 0, 1)
        along, self.in_lane, up = self.shared > TOLERANCE
        rise = low[:, 2, None] - high[:, 2]
        self.above = along & self.in_lane & (rise >= -TOLERANCE)
        self.rests_on = self.above & (rise <= TOLERANCE)
        self.before = self.in_lane & up & (low[:, 0, None] >= high[:, 0] - TOLERANCE)
        self.contact = self.shared[0] * self.shared[1] * self.rests_on
        self.base, self.raised = self.size[:, 0] * self.size[:, 1], low[:, 2] > TOLERANCE
        self.carriers = self.rests_on.copy()
        for i in np.argsort(low[:, 2]):
            self.carriers[i] |= self.carriers[self.rests_on[i]].any(axis=0)

    def of_types(self, name):
        return np.array([getattr(kind, name) for kind in self.kinds], float)

    def broken(self):
        """Each rule with each box that breaks it."""
        rules, share = self.rules, self.contact.sum(axis=1) / self.base
        fragile, weight = self.of_types("fragile") > 0, self.of_types("weight")
        later = self.stop[:, None] < self.stop
        in_the_way = (self.before | (self.rests_on if self.unloading == "manual" else self.above)).T
        overhangs = self.raised & (share < 1 - TOLERANCE) & self.rests_on.any(axis=0)
        pressure, most_on_top = self.passed_down(), self.of_types("max_top_load")
        greatest = {"bearing": (pressure[:, None] * self.rests_on).max(axis=0), "bearing_simple": self.straight_down()}
        boxes = {
            "geometry": np.triu(self.shared.min(axis=0) > TOLERANCE, 1).any(axis=1),
            "support": self.raised & (share < rules.support - TOLERANCE),
            "loading_order": np.triu(self.rests_on, 1).any(axis=1) & (rules.support > 0),
            "stability": {"base": [], "top_only": overhangs, "every_level": self.weak_levels()}[rules.stability],
            "fragility": ~fragile & (self.rests_on & fragile).any(axis=1) & (rules.stacking == "fragility"),
            "bearing": greatest.get(rules.stacking, 0) > self.of_types("bearing") * (1 + TOLERANCE),
            "max_top_load": (pressure @ self.contact > most_on_top + TOLERANCE)
            | (self.rests_on.any(axis=0) & (most_on_top == 0)),
            "unloading": (later & in_the_way).any(axis=1) & (self.unloading != "none"),
            "reach": self.too_far(later, rules.reach),
            "loading_reach": self.too_far(np.tri(len(weight), k=-1, dtype=bool), rules.loading_reach),
        }
        return {(rule, int(box)) for rule, breaks in boxes.items() for box in np.flatnonzero(breaks)}

    def too_far(self, aboard, most):
        behind = self.high[:, 0] - self.high[:, 0, None]
        return (aboard & self.in_lane & (behind > most + TOLERANCE)).any(axis=1)

    def weak_levels(self):
        weak = []
        for i, carriers in enumerate(self.carriers):
            bottom, top = self.low[carriers, 2], self.high[carriers, 2]
            under = np.maximum(self.shared[0][i, carriers], 0) * np.maximum(self.shared[1][i, carriers], 0)
            reaches = (bottom < top[:, None] - TOLERANCE) & (top >= top[:, None] - TOLERANCE)
            weak.append((reaches @ under / self.base[i] < self.rules.support - TOLERANCE).any())
        return weak

    def passed_down(self):
        load, resting = self.of_types("weight"), self.contact.sum(axis=1)
        pressure = np.zeros(len(load))
        for i in np.argsort(-self.low[:, 2]):
            if resting[i] > 0:
                pressure[i] = load[i] / resting[i]
                load += pressure[i] * self.contact[i]
        return pressure

    def straight_down(self):
        resting = self.contact.sum(axis=1)
        pressure, greatest = self.of_types("weight") / np.where(resting > 0, resting, np.inf), []
        for j, pressing in enumerate((self.carriers & self.above).T):
            low, high = np.maximum(self.low[pressing], self.low[j]), self.high[pressing]
            along, across = ((low[:, a] <= (at := low[:, a, None] + TOLERANCE)) & (at < high[:, a]) for a in (0, 1))
            greatest.append((along * pressure[pressing] @ across.T).max(initial=0))
        return np.array(greatest)
