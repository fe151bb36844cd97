"""What comes aboard at a stop: the customer's collection, joined to the pieces that the plan places."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

from stowroute.instances.instance import BoxType, Collection, Customer, PalletType
from stowroute.instances.plan import Box, Pallet
from stowroute.reports import goods
from stowroute.reports.blocks import Block, blocks_of
from stowroute.reports.goods import Item


class Pickup:
    """`loose` is the weight of what takes no floor, and `weight` that of everything, with the pallets' tare.

    A transfer comes `off` at a later stop. For what stays aboard, that is None.
    """

    def __init__(
        self,
        stop: int,
        off: int | None,
        customer: Customer,
        collect: Collection,
        pieces: Sequence[Pallet | Box],
        pallet_types: Mapping[str, PalletType],
        box_types: Mapping[str, BoxType],
    ) -> None:
        self.stop, self.off, self.loose, self.volume = stop, off, collect.weight, collect.volume
        self.pallets = [piece for piece in pieces if isinstance(piece, Pallet)]
        self.boxes = [piece for piece in pieces if isinstance(piece, Box)]
        self._box_types = box_types
        self._giver = goods.as_giver(customer, collect)
        self.orders = goods.orders_of(self._giver)
        weights = [line.weight + line.count * pallet_types[line.product].tare for line in collect.goods]
        weights += [line.count * box_types[line.type].weight for line in collect.boxes]
        self.weight = float((collect.weight or 0) + sum(weights))

    @cached_property
    def blocks(self) -> list[Block]:
        return blocks_of(self.boxes)

    @cached_property
    def on_pallets(self) -> list[Item]:
        """What is on each pallet. One that names no line is counted towards those of its product in turn."""
        lines, items = self._giver.goods, []
        left = [line.count for line in lines]
        for pallet in self.pallets:
            named = [pick.line for pick in pallet.goods if pick.line < len(lines)]
            open_lines = (at for at, line in enumerate(lines) if line.product == pallet.product and left[at] > 0)
            if (number := named[0] if named else next(open_lines, None)) is None:
                items.append(Item(self.stop, None, pallet.product, 1, 0.0, None, {}))
                continue
            left[number] -= 1
            items.append(goods.picked(self.stop, self._giver, number, 1))
        return items

    @cached_property
    def boxed_items(self) -> list[Item]:
        """Its boxes by type, from the last that went in."""
        examples, counts = {box.type: box for box in self.boxes[::-1]}, Counter(box.type for box in self.boxes)
        return [self.item_of(box, counts[kind]) for kind, box in examples.items()]

    def item_of(self, box: Box, number: int = 1) -> Item:
        """A plan gives only a box's type, so it has a line only where one line has that type."""
        lines = [at for at, line in enumerate(self._giver.boxes) if line.type == box.type]
        return goods.boxed(
            self.stop, self._giver, self._box_types[box.type], lines[0] if len(lines) == 1 else None, number
        )
