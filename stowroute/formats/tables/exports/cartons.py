"""On a day of pallets: which of an export's rows are cartons to build, which are loose, and which go by volume."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import permutations
from math import inf, prod
from typing import Any

from stowroute.errors import InputError
from stowroute.formats.tables.book import Spot
from stowroute.formats.tables.exports.amounts import Amounts
from stowroute.formats.tables.exports.boxes import BoxTypes
from stowroute.formats.tables.exports.table import SIDES
from stowroute.formats.tables.names import Names
from stowroute.formats.tables.records import times_count
from stowroute.instances.cargo import BoxType, PalletType
from stowroute.instances.measures import volume_of_a_cube
from stowroute.instances.records import TOLERANCE, figure

# For a pallet type that has no `max_height`:
ABOVE_THE_DECK = 0.9  # of a height that the deck must fit in too
TALLEST = 1.5  # times the deck's longer side, where nothing else says how much it takes

Line = dict[str, Any]


class Cartons:
    """`lines` are the delivered rows as goods by volume. Those whose items have sizes get a box type in its place."""

    def __init__(self, amounts: Amounts, fields: dict[str, Any], lines: Mapping[int, Line]) -> None:
        self.amounts, self.table, self.fields, self.lines = amounts, amounts.table, fields, lines
        self.listed = len(fields["box_types"])  # by the set-up
        self.types = BoxTypes(amounts, fields["box_types"])
        self.decks = {kind.get("product"): kind for kind in fields["pallet_types"]}
        self.products = Names(self.decks)
        if any("max_volume" in kind for kind in (*self.decks.values(), *fields["vehicle_types"])):
            with suppress(ValueError):  # the cartons' volumes need a unit, and this settles on one
                self.table.book.scales.volume_of(1)
        self.cube = volume_of_a_cube(*(str(fields["units"].get(measure)) for measure in ("length", "volume")))

    def read(self) -> dict[int, int]:
        """Changes the lines. Returns the row that defines each box type, by its position."""
        boxes = self._boxes()
        by_product: dict[Any, list[int]] = {}
        for row, line in self.lines.items():
            if not line.get("ready"):
                by_product.setdefault(self.products.matching(line.get("product")), []).append(row)
        for product, rows in by_product.items():
            if any(row in boxes or self.amounts.sizes[row] for row in rows) and (deck := self._deck(product)):
                self._sort(deck, rows, boxes)
        return self._keep_used_types()

    def _boxes(self) -> dict[int, dict[str, Any]]:
        """The box type of each row that has one. A row without sizes may have those of another with its SKU."""
        sizes = self.amounts.sizes
        rows = [row for row, line in self.lines.items() if not line.get("ready") and row not in self.amounts.loose]
        rows = sorted((row for row in rows if all(sizes[row] or ())), key=lambda row: not sizes[row])
        names = {row: self.types.name_of(row) for row in rows}
        kinds = {kind.get("id"): kind for kind in self.fields["box_types"]}
        return {row: kinds[name] for row, name in names.items() if name and name in kinds}

    def _deck(self, product: Any) -> PalletType | None:
        """With a `max_height`. None for one that is unknown or faulty, which the instance tells of."""
        try:
            deck = PalletType(**self.decks.get(product, {}))
        except InputError:
            return None
        return deck if deck.max_height else deck.model_copy(update={"max_height": self._safe_height(deck)})

    def _safe_height(self, deck: PalletType) -> float:
        """No higher than its `max_volume` has always let goods stand, and low enough for every vehicle."""
        usual = deck.max_volume / self.cube / deck.length / deck.width if deck.max_volume else inf
        given = (vehicle.get(name) for vehicle in self.fields["vehicle_types"] for name in ("height", "door_height"))
        roofs = [height for height in (deck.height, *given) if isinstance(height, int | float) and height > 0]
        if not (deck.max_volume or deck.height):
            usual = TALLEST * max(deck.length, deck.width)
        return float(f"{min([usual, *(ABOVE_THE_DECK * roof for roof in roofs)]):.4g}")

    def _sort(self, deck: PalletType, rows: Sequence[int], boxes: Mapping[int, dict[str, Any]]) -> None:
        kinds = {id(boxes[row]): boxes[row] for row in rows if row in boxes}
        fitting = {key for key, kind in kinds.items() if self._fits(kind, deck)}
        loose = [row for row in rows if row in boxes and id(boxes[row]) not in fitting]
        cartons = [row for row in rows if row in boxes and id(boxes[row]) in fitting]
        unsized = [row for row in rows if row not in boxes]
        for row in unsized:  # it may have sizes, and no count
            size = dict(zip(SIDES, self.amounts.sizes[row] or (), strict=False))
            if size and not self._fits(size | {"id": "item"}, deck):
                self.table.book.refuse(self._spot(row), "needs a count, since its items fit on no pallet")
        for row in loose:
            self._retype(row, boxes[row], "product")
        for row in cartons:
            if unsized:
                self._by_volume(row, boxes[row])
            else:
                self._retype(row, boxes[row])
        self._tell(deck, loose, cartons, unsized)
        if cartons and not unsized:
            self.decks[deck.product]["max_height"] = deck.max_height

    def _fits(self, kind: dict[str, Any], deck: PalletType) -> bool:
        """On an empty pallet, in some turn that it allows."""
        fields: dict[str, Any] = {"weight": 0} | kind
        try:
            box = BoxType(**fields)
        except InputError:  # the instance tells of that
            return True
        room = (deck.length + 2 * deck.overhang, deck.width + 2 * deck.overhang, deck.max_height or inf)
        volume = box.length * box.width * box.height * self.cube
        limits = ((box.weight, deck.max_weight or inf), (volume, deck.max_volume or inf))
        turns = [SIDES] if box.rotate == "fixed" else [t for t in permutations(SIDES) if t[2] in box.standing_edges]
        return all(amount <= most + TOLERANCE for amount, most in limits) and any(
            all(getattr(box, side) <= most + TOLERANCE for side, most in zip(turn, room, strict=True)) for turn in turns
        )

    def _retype(self, row: int, kind: dict[str, Any], *dropped: str) -> None:
        for name in ("weight", "volume", "ready", *dropped):
            self.lines[row].pop(name, None)
        self.lines[row]["type"] = kind["id"]

    def _by_volume(self, row: int, kind: dict[str, Any]) -> None:
        """With what only its box type says."""
        line, sides = self.lines[row], [kind.get(side) for side in SIDES]
        if "weight" in kind:
            line.setdefault("weight", times_count(kind["weight"], line.get("count")))
        if not line.get("volume") and all(isinstance(side, int | float) for side in sides):
            line["volume"] = times_count(prod(side or 0 for side in sides) * self.cube, line.get("count"))

    def _spot(self, row: int) -> Spot:
        return Spot("export", self.table.numbers[row])

    def _tell(self, deck: PalletType, loose: list[int], cartons: list[int], unsized: list[int]) -> None:
        book, product = self.table.book, f"{deck.product!r:.40}"

        def others(rows: list[int]) -> str:
            return f" (as in {len(rows) - 1:,} more rows)" * (len(rows) > 1)

        if loose:
            cause = f"its items fit on no pallet for {product}, and travel loose{others(loose)}"
            if deck.compartment == "main":
                book.warn(f"{book.place(self._spot(loose[0]))}: {cause}")
            else:
                book.doubt(
                    self._spot(loose[0]), f"{cause}, in the main compartment and not the {deck.compartment}", "loose"
                )
        if cartons and unsized:
            cause = f"has no sizes, or no count{others(unsized)}, so all of {product} goes on its pallets by volume"
            book.doubt(self._spot(unsized[0]), f"{cause}, and may not fit; give them, to have those built", "no_size")
        if (loose or (cartons and not unsized)) and "max_height" not in self.decks[deck.product]:
            cause = f"the pallet for {product} has no max_height, so its cartons are built up to"
            book.doubt(
                Spot("export", 0), f"{cause} {figure(deck.max_height or 0)}; give one in pallet_types", "no_height"
            )

    def _keep_used_types(self) -> dict[int, int]:
        kinds = self.fields["box_types"]
        used = {line.get("type") for line in self.lines.values()}
        used |= {name for kind in kinds if isinstance(kind.get("stacks_on"), list) for name in kind["stacks_on"]}
        kept = [at for at, kind in enumerate(kinds) if at < self.listed or kind["id"] in used]
        kinds[:] = [kinds[at] for at in kept]
        return {at: self.types.defined[was] for at, was in enumerate(kept) if was in self.types.defined}
