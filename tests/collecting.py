"""Days of weight alone with collections, and their rules written out once more for enumeration."""

import math
import random

from stowroute import Instance
from tests.builders import by_weight, fields


def with_collections(day, rng, most=6):
    """Adds to a day's fields. Some customers only collect, some also collect, and a few are merely called at."""
    for customer in day["customers"]:
        if (luck := rng.random()) < 0.4:
            customer.pop("weight", None)
            customer.pop("volume", None)
        if 0.07 < luck < 0.7:
            customer["collect"] = {"weight": rng.randint(1, most), "volume": rng.choice([0, rng.randint(1, 5)])}
    day["rules"]["collections"] = rng.choice(["mixed", "mixed", "last"])
    return day


def collecting_day(seed, size):
    rng = random.Random(f"collecting {seed}")

    def customer():
        window = {"window": [opens := rng.choice([0, 10, 20]), opens + rng.choice([15, 200])]} if seed % 3 == 0 else {}
        return rng.uniform(-7, 7), rng.uniform(-7, 7), rng.randint(1, 6), {"volume": rng.randint(0, 3), **window}

    large = {"fixed_cost": 9, "max_weight": rng.choice([10, 14]), "max_volume": 9}
    small = {"count": seed % 3, "max_weight": 7, "distance_cost": 0.7}
    return Instance(**with_collections(fields(by_weight([customer() for _ in range(size)], [large, small])), rng))


def load_cost(instance):
    """For the enumerations: 0 for a route that keeps the rules of collections, and else infinite."""

    def cost(vehicle, customers):
        for served in range(len(customers) + 1):
            collected, to_deliver = [c.collect for c in customers[:served] if c.collect], customers[served:]
            if instance.rules.collections == "last" and collected and any(c.weight or c.volume for c in to_deliver):
                return math.inf
            for measure in ("weight", "volume"):
                aboard = sum(getattr(goods, measure) or 0 for goods in (*collected, *to_deliver))
                if aboard > (getattr(vehicle, f"max_{measure}") or math.inf):
                    return math.inf
        return 0

    return cost
