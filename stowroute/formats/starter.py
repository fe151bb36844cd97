"""The set-up that `stowroute init` writes: a small fleet to overwrite, and a reading of each header of an export."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from stowroute.errors import blaming
from stowroute.formats import sources
from stowroute.formats.decoding import known_encoding
from stowroute.formats.saving import PathLike
from stowroute.formats.tables import layout
from stowroute.formats.tables.choices import UNDECIDED
from stowroute.formats.tables.exports.proposal import Proposal
from stowroute.formats.tables.sheet import Table
from stowroute.formats.tables.writing import tables_of
from stowroute.instances.instance import Instance

EXAMPLE = (
    "the set-up's depot and vehicles are still the examples that it was written with; put in your own, and then delete "
    "this row from its sheet doubts"
)
_DEPOT = {"lat": 51.5012, "lon": -2.6903}
_DUTY = {"shift": (360, 1080), "max_duration": 660, "rest": {"duration": 45, "after_driving": 270}}
_VEHICLES: list[dict[str, Any]] = [
    {
        "id": "rigid",
        "count": 4,
        "length": 720,
        "width": 245,
        "height": 230,
        "max_weight": 9000,
        "fixed_cost": 180,
        "distance_cost": 0.6,
    },
    {
        "id": "van",
        "count": 2,
        "length": 410,
        "width": 200,
        "height": 210,
        "max_weight": 1000,
        "fixed_cost": 110,
        "distance_cost": 0.35,
    },
]
_ROLL_CAGE = {"length": 80, "width": 72, "max_volume": 850, "max_weight": 400, "tare": 25, "max_height": 150}
_PALLET = {"length": 120, "width": 80, "max_volume": 1500, "max_weight": 1000, "tare": 25, "rotate": True}
_PALLET |= {"max_height": 160}


class Starter:
    """`tables` are the set-up's, and `steps` say what is left for the planner to do."""

    def __init__(self, export: PathLike | None, cargo: str | None, encoding: str | None = None) -> None:
        encoding = None if encoding is None else known_encoding(encoding)
        proposal = _proposal(export, encoding) if export is not None else None
        self.cargo = cargo or (proposal.cargo if proposal else "pallets")
        self.tables = tables_of(_example(self.cargo, proposal), template=True, encoding=encoding)
        for table in ("customers", "orders"):
            self.tables.pop(table, None)
        if self.cargo == "boxes":
            self.tables["box_types"].rows = []  # an export's sizes define them
        notes = {name: column.note for name, column in layout.CHOICES.items()}
        self.tables["columns"] = Table(list(notes), proposal.rows if proposal else [], notes, list(notes))
        self.steps = ["In settings and vehicles, put your own depot, speed and fleet in place of the examples."]
        self.steps.append(
            "In settings, check service_time, which is how long a stop takes, and costs.extra_visit, which is the "
            "price of coming to one address again. They are guesses, and the plan's times depend on the first."
        )
        self.steps.append(
            "In named_vehicles, give each vehicle that the export names its type and driver, and add the rest."
            if proposal and proposal.vehicles
            else "To name your vehicles and their drivers, give each a row in named_vehicles."
        )
        if self.cargo == "pallets":
            self.steps.append(
                "In pallet_types, give the pallet or cage for each product, such as chilled. Items with sizes "
                "are built on it as cartons, up to its max_height."
            )
        self.steps += _questions(proposal) if proposal else []
        self.steps.append("Delete the row in doubts. Until then, every report says that the set-up is an example.")


def _questions(proposal: Proposal) -> Iterator[str]:
    if guess := proposal.heading.sheet.guess:
        yield (
            f"Check the export's text: {guess}. If that is right, put that name in the setting encoding. If not, run "
            "init again with --encoding."
        )
    yield "In columns, check what each header of the export is taken to mean, and its unit."
    if undecided := [repr(row[0]) for row in proposal.rows if row[1] == UNDECIDED]:
        yield f"Choose a field there for {', '.join(undecided)}."
    if words := ", ".join(f"{word!r:.40}" for word in proposal.statuses[:20]):
        yield f"In settings, put each of these under planned_statuses or left_out_statuses: {words}."


def _proposal(export: PathLike, encoding: str | None) -> Proposal:
    with blaming(export):
        return Proposal(sources.export_among(sources.stored(export, may_be_export=True, encoding=encoding).sheets, {}))


def _example(cargo: str, proposal: Proposal | None) -> Instance:
    places = proposal.places if proposal else []
    depot = (
        {name: round(median(place[at] for place in places), 4) for at, name in enumerate(_DEPOT)} if places else _DEPOT
    )
    unused = ("length", "width", "height") if cargo == "weight" else ()
    fields: dict[str, Any] = {
        "units": {"length": "cm", "weight": "kg", "distance": "km", "time": "min"}
        | ({} if cargo == "boxes" else {"volume": "l"}),
        "depot": depot | {"window": (300, 1200)},
        "speed": 40 / 60,
        "customers": [],
        "vehicle_types": [{k: v for k, v in vehicle.items() if k not in unused} | _DUTY for vehicle in _VEHICLES],
        # The time to park is added to an export's own unloading times, which mostly include it.
        "service_time": {"stop": 15} if proposal and "service" in proposal.fields else {"site": 10, "stop": 5},
        "costs": {"extra_visit": 10} | ({"moved_stop": 5} if proposal and "usual_vehicle" in proposal.fields else {}),
        "rules": {"split": "forced"},
        "doubts": [{"kind": "example", "message": EXAMPLE}],
    }
    if proposal and proposal.vehicles:
        fields["vehicle_types"][0] |= {"names": proposal.vehicles, "count": None}
    if cargo == "pallets":
        products = (proposal.products or ["goods"]) if proposal else ["ambient", "chilled", "frozen"]
        carrier = _PALLET if proposal and "pallets" in proposal.fields else _ROLL_CAGE
        if proposal and not proposal.fields.keys() & {"volume", "unit_volume", "size", "length", "pallets"}:
            carrier = {name: value for name, value in carrier.items() if name != "max_volume"}
        if proposal and not proposal.has_sizes:
            carrier = {name: value for name, value in carrier.items() if name != "max_height"}
        fields["pallet_types"] = [
            {"product": name, **carrier, "compartment": "front" if name.casefold() == "frozen" else "main"}
            for name in products
        ]
        fields["costs"]["mixed_order"] = 2
    elif cargo == "boxes":
        fields["box_types"] = [{"id": "box", "length": 1, "width": 1, "height": 1, "weight": 1}]
    return Instance(**fields)
