"""Names that refer to each other match in any letter case, where only one matches."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any


def look(name: str) -> str:
    """The same for names that differ only in case, or in how an accent or a space is encoded."""
    return unicodedata.normalize("NFKC", name).casefold()


class Names:
    def __init__(self, names: Iterable[Any]) -> None:
        self.known = {name for name in names if isinstance(name, str)}
        looks = Counter(map(look, self.known))
        self._alike = {look(name): name for name in self.known if looks[look(name)] == 1}
        self._composed = {unicodedata.normalize("NFC", name): name for name in self.known}

    def matching(self, name: Any) -> Any:
        """The known name that is meant, or else what was given."""
        if isinstance(name, list):
            return [self.matching(entry) if isinstance(entry, str) else entry for entry in name]
        if not isinstance(name, str) or name in self.known:
            return name
        return self._alike.get(look(name)) or self._composed.get(unicodedata.normalize("NFC", name), name)


class Fleet(Names):
    """The vehicles' names. A driver who has just one vehicle stands for it."""

    def __init__(self, vehicle_types: Sequence[dict[str, Any]]) -> None:
        super().__init__(name for kind in vehicle_types for name in kind.get("names", ()))
        self._driven: dict[str, list[str]] = {}
        for name, driver in (pair for kind in vehicle_types for pair in kind.get("drivers", {}).items()):
            self._driven.setdefault(look(driver), []).append(name)

    def matching(self, name: Any) -> Any:
        if not isinstance(name := super().matching(name), str) or name in self.known:
            return name
        return driven[0] if len(driven := self._driven.get(look(name), [])) == 1 else name


def match_references(fields: dict[str, Any]) -> None:
    """Respells each reference among an instance's raw fields as the record that it names is spelt."""

    def ids(table: str, key: str = "id") -> Names:
        return Names(record.get(key) for record in fields.get(table, ()))

    customers, vehicles = fields["customers"], fields.get("vehicle_types", ())
    depots = ids("depots") if fields.get("depots") else Names([fields.get("depot", {}).get("id", "depot")])
    listed = [vehicle["features"] for vehicle in vehicles if isinstance(vehicle.get("features"), list)]
    others, fleet = ids("customers"), Fleet(vehicles)
    boxes, holders = ids("box_types"), [*customers, *(c["collect"] for c in customers if "collect" in c)]
    for records, field, names in (
        (customers, "vehicle_types", ids("vehicle_types")),
        *((customers, field, others) for field in ("apart_from", "together_with", "before")),
        *((customers, field, fleet) for field in ("vehicle", "usual_vehicle")),
        (customers, "depots", depots),
        (customers, "needs", Names(feature for features in listed for feature in features)),
        (vehicles, "start", depots),
        (vehicles, "end", depots),
        (fields.get("box_types", ()), "stacks_on", boxes),
        (holders[len(customers) :], "to", others),
        ((line for c in holders for kind in ("goods", "boxes") for line in c.get(kind, ())), "type", boxes),
        ((line for c in holders for line in c.get("goods", ())), "product", ids("pallet_types", "product")),
    ):
        for record in records:
            if field in record:
                record[field] = names.matching(record[field])
