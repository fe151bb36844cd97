"""The geometry of drawing pallets from above, where those of one stack would hide each other."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from stowroute.reports.blocks import Block
from stowroute.reports.tours import Tour
from stowroute.reports.wording import counted, cut, stops_in_short

STACKS = "The pallets of a stack share its footprint, each with its level: L0 is on the floor."


class Tile(NamedTuple):
    """Where a pallet or a block of boxes is drawn, with the stops that colour it and the lines of its label."""

    x: float
    y: float
    length: float
    width: float
    stops: list[int]
    label: list[str]


def tiles(tour: Tour, leg: int = 0) -> list[Tile]:
    """Of the load after so many stops."""
    pallets, blocks = tour.pallets_on(leg), [(block, stop) for block, stop in tour.blocks if stop >= leg]
    notes = _on_the_way(tour) if 0 < leg < len(tour.customers) else {}
    heights, drawn = Counter((pallet.x, pallet.y) for pallet, _ in pallets), []
    for pallet, stops in pallets:
        level = pallet.level or 0
        bands = max(heights[pallet.x, pallet.y], level + 1)
        name = f"#{pallet.id} L{level}" if bands > 1 else f"#{pallet.id}"
        width, label = (
            pallet.width / bands,
            [name, notes.get(pallet.id) or stops_in_short(stops), cut(pallet.product, 12)],
        )
        drawn.append(Tile(pallet.x, pallet.y + level * width, pallet.length, width, stops, label))
    return [*drawn, *_loose_boxes(blocks)]


def _loose_boxes(blocks: list[tuple[Block, int]]) -> Iterator[Tile]:
    """From the floor up. Those with one footprint share a tile, and one whose middle is covered has no label."""
    columns: dict[tuple[float, ...], list[tuple[Block, int]]] = {}
    for block, stop in sorted(blocks, key=lambda pair: pair[0].z):
        columns.setdefault((block.x, block.y, block.length, block.width), []).append((block, stop))
    footprints = list(columns)
    for at, ((x, y, length, width), own) in enumerate(columns.items(), 1):
        stops, kinds = sorted({stop for _, stop in own}), dict.fromkeys(block.box.type for block, _ in own)
        label = [
            counted(sum(block.number for block, _ in own), "box"),
            stops_in_short(stops),
            cut(", ".join(kinds), 12),
        ]
        is_covered = any(0 < x + length / 2 - a < c and 0 < y + width / 2 - b < d for a, b, c, d in footprints[at:])
        yield Tile(x, y, length, width, stops, [] if is_covered else label)


def _on_the_way(tour: Tour) -> dict[int, str]:
    """By the id of a collected pallet: what tells it from the deliveries beside it."""
    return {
        pallet.id: f"from {at + 1}" if pickup.off is None else f"{at + 1} to {pickup.off + 1}"
        for at, pickup in tour.pickups.items()
        for pallet in pickup.pallets
    }


def stacks(tour: Tour, leg: int = 0) -> list[tuple[float, float, float, float]]:
    """Their footprints."""
    pallets = (pallet for pallet, _ in tour.pallets_on(leg))
    return [(pallet.x, pallet.y, pallet.length, pallet.width) for pallet in pallets if pallet.level == 1]
