"""How long a drive takes when the speed changes with the time of day."""

import math
from collections.abc import Iterator, Sequence

from stowroute.instances.instance import Traffic


class Speeds:
    """A drive's length is given as its usual time: what it takes outside every band of traffic."""

    def __init__(self, traffic: Sequence[Traffic]) -> None:
        self.bands = sorted((*band.window, band.speed_factor) for band in traffic)

    def arrival(self, now: float, usual: float) -> float:
        for begins, ends, factor in self._spells_from(now):
            if usual <= (ends - begins) * factor:
                return begins + usual / factor
            usual -= (ends - begins) * factor
        return math.inf

    def covered(self, now: float, until: float) -> float:
        spells = self._spells_from(now)
        return sum((min(ends, until) - begins) * factor for begins, ends, factor in spells if begins < until)

    def _spells_from(self, now: float) -> Iterator[tuple[float, float, float]]:
        """All the time to come, in spells of one speed."""
        for opens, closes, factor in self.bands:
            if opens > now:
                yield now, opens, 1.0
                now = opens
            if closes > now:
                yield now, closes, factor
                now = closes
        yield now, math.inf, 1.0
