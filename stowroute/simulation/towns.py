"""Where simulated customers are: most in towns of unequal size, the others anywhere."""

import math
from random import Random

RURAL = 0.15


def places(count: int, radius: float, town_radius: float, rng: Random) -> list[dict[str, object]]:
    def anywhere() -> tuple[float, float]:
        angle, distance = rng.uniform(0, math.tau), radius * math.sqrt(rng.random())
        return distance * math.cos(angle), distance * math.sin(angle)

    towns = [(0.0, 0.0), *(anywhere() for _ in range(3 + round(math.sqrt(count) / 2)))]
    sizes, found = [1 / rank**0.7 for rank in range(1, len(towns) + 1)], []
    for number, (x, y) in enumerate(rng.choices(towns, sizes, k=count), 1):
        x, y = anywhere() if rng.random() < RURAL else (rng.gauss(x, town_radius), rng.gauss(y, town_radius))
        found.append({"id": f"C{number}", "x": round(x, 2), "y": round(y, 2)})
    return found
