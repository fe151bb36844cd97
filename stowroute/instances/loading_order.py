"""Orders in which placed boxes can be loaded through the door.

A box's *reach* is how far its door-side face lies behind the door-side end of the boxes already aboard in its lane.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from heapq import heappop, heappush

import numpy as np

from stowroute.instances.box_sets import Before, BoxSets, first, last
from stowroute.instances.plan import Box

NOISE = 1e-15  # of floating point, as a share of the load's length


def in_loading_order(boxes: Sequence[Box], least: bool = False) -> list[Box]:
    """Each box comes after those under it and, unless boxes interlock, those behind it. Otherwise the order is kept.

    With `least`, a box moves only to follow those that it rests on.
    """
    low, high = corners(boxes)
    sets, alike = BoxSets(low, high), [0] * len(boxes)
    loading = _Loading(low, high, sets, sets.carrying if least else sets.under_or_behind)
    return [boxes[index] for index in loading.order(_Line(alike, alike), np.inf)]


def with_shortest_reach(boxes: Sequence[Box], stops: Sequence[str] = ()) -> list[Box]:
    """In the order of `shortest_reach_order`. `stops` has the customers in visiting order, if that is known."""
    customers = dict.fromkeys(box.customer for box in reversed(boxes))
    position = {name: at for at, name in enumerate([*customers, *stops])}
    kinds = {name: number for number, name in enumerate({box.type: None for box in boxes})}
    own_stops, own_kinds = [position[box.customer] for box in boxes], [kinds[box.type] for box in boxes]
    return [boxes[index] for index in shortest_reach_order(*corners(boxes), np.array(own_stops), np.array(own_kinds))]


def longest_reach(boxes: Sequence[Box]) -> float:
    """When they are loaded as listed: the least `rules.loading_reach` that they keep."""
    return longest_reach_of(*corners(boxes))


def corners(boxes: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
    """Each box's least and greatest x, y and z."""
    table = np.array([(b.x, b.y, b.z, b.length, b.width, b.height) for b in boxes], float).reshape(-1, 6)
    return table[:, :3], table[:, :3] + table[:, 3:]


def longest_reach_of(low: np.ndarray, high: np.ndarray) -> float:
    """As `longest_reach`, from the boxes' corners."""
    by_end = np.argsort(high[:, 0], kind="stable")
    sets, ends = BoxSets(low[by_end], high[by_end]), high[by_end, 0].tolist()
    aboard, longest = 0, 0.0
    for box in np.argsort(by_end).tolist():
        if (outermost := last(sets.in_lane(box, aboard))) > box:
            longest = max(longest, ends[outermost] - ends[box])
        aboard |= 1 << box
    return longest


def shortest_reach_order(low: np.ndarray, high: np.ndarray, stops: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Of the orders in which no box passes through or beneath another, one whose longest reach is the shortest.

    Within that reach, later stops go in first, and equal boxes and those of one stop stay together. Where boxes
    interlock there is no such order, and the reach may not be the shortest. Each still follows those under it.
    """
    by_end = np.lexsort((low[:, 1], low[:, 2], high[:, 0]))
    low, high, line = low[by_end], high[by_end], (stops[by_end].tolist(), kinds[by_end].tolist())
    sets = BoxSets(low, high)
    loading = _Loading(low, high, sets, sets.covered)
    order = loading.order(_Line(*line), 0.0)
    if loading.reach:  # the first boxes were held to a shorter reach than the load needs, and so parted needlessly
        order = loading.order(_Line(*line), loading.reach)
    return by_end[order]


class _Line:
    """The boxes that may be free to go in. The next is like the last one, or of its stop, or of the latest stop."""

    def __init__(self, stops: Sequence[int], kinds: Sequence[int]) -> None:
        self._stops, self._kinds = stops, kinds
        self._alike: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._of_stop: defaultdict[int, list[int]] = defaultdict(list)
        self._latest: list[int] = []  # the stops that have boxes in line, negated
        self._in_line = [False] * len(stops)
        for box in range(len(stops)):
            self.add(box)

    def add(self, box: int) -> None:
        stop, self._in_line[box] = self._stops[box], True
        if not self._of_stop[stop]:
            heappush(self._latest, -stop)
        heappush(self._of_stop[stop], box)
        heappush(self._alike[stop, self._kinds[box]], box)

    def take(self, previous: int | None) -> int | None:
        box = None
        if previous is not None:
            stop = self._stops[previous]
            box = self._take_from(self._alike[stop, self._kinds[previous]])
            box = self._take_from(self._of_stop[stop]) if box is None else box
        while box is None and self._latest:
            if (box := self._take_from(self._of_stop[-self._latest[0]])) is None:
                heappop(self._latest)
        return box

    def _take_from(self, heap: list[int]) -> int | None:
        while heap:
            if self._in_line[box := heappop(heap)]:
                self._in_line[box] = False
                return box
        return None


class _Loading:
    """Loads any box that is free to go in and leaves none in its lane out of reach. If none can, the reach grows.

    Loading a box never makes another harder to load in that sense, so the reach grows only as far as it must.
    Under a finite reach, the boxes must be numbered by their door-side ends.
    """

    def __init__(self, low: np.ndarray, high: np.ndarray, sets: BoxSets, earlier: Callable[[int, int], int]) -> None:
        self._sets, self._earlier = sets, earlier
        self._bases, self._ends = low[:, 2], high[:, 0]
        self._noise = NOISE * abs(self._ends).max(initial=0)
        self._waived: dict[int, list[int]] = {}  # by interlocking box: those that it need not wait for

    def order(self, line: _Line, reach: float) -> list[int]:
        self._allow(reach)
        self._ashore = (1 << len(self._ends)) - 1
        self._blocker: dict[int, int] = {}  # by box that is not free: one that must go in before it
        self._held: dict[int, int] = {}  # by box that is free: one that it would put out of reach
        self._waiting: defaultdict[int, set[int]] = defaultdict(set)  # by the box that they wait for
        order: list[int] = []
        while self._ashore:
            if (box := line.take(order[-1] if order else None)) is None:
                for freed in self._give_way():
                    line.add(freed)
            elif self._goes_in(box):
                order.append(box)
                for freed in self._waiting.pop(box, ()):
                    line.add(freed)
        return order

    def _allow(self, reach: float) -> None:
        self.reach, self._out_of_reach = reach, Before(self._ends, self._ends - reach - self._noise)

    def _goes_in(self, box: int) -> bool:
        """If not, it waits for the box in its way that is likely to go in last."""
        others = self._ashore ^ (1 << box)
        blockers = self._earlier(box, others)
        for waived in self._waived.get(box, ()):
            blockers &= ~(1 << waived)
        self._held.pop(box, None)
        self._blocker.pop(box, None)
        if blockers:
            self._blocker[box] = last(blockers)
        elif blockers := self._sets.in_lane(box, others & self._out_of_reach[box]):
            self._held[box] = last(blockers)
        else:
            self._ashore = others
            return True
        self._waiting[last(blockers)].add(box)
        return False

    def _give_way(self) -> list[int]:
        """When every box waits for another: the boxes that may now be free."""
        box, seen = first(self._ashore), dict[int, int]()
        while box in self._blocker and box not in seen:
            seen[box], box = len(seen), self._blocker[box]
        if box in seen:
            box = min(list(seen)[seen[box] :], key=self._harm_of_going_first)
            self._waived.setdefault(box, []).append(self._blocker[box])
            self._waiting[self._blocker[box]].remove(box)
            return [box]
        innermost = {box: first(self._sets.in_lane(box, self._ashore)) for box in self._held}
        self._allow(float(min(self._ends[box] - self._ends[other] for box, other in innermost.items())))
        for box, other in self._held.items():
            self._waiting[other].remove(box)
        return list(self._held)

    def _harm_of_going_first(self, box: int) -> tuple[bool, bool, float, int]:
        """In a ring of boxes that interlock. Its blocker had better pass beneath it than through it."""
        blocker = 1 << self._blocker[box]
        under, in_line = self._sets.under(box, blocker), self._sets.under_or_behind(box, blocker)
        return bool(under), bool(in_line), self._bases[box], box
