"""No field of the model is lost in any kind of file. A new field fails here until it has a value in `DAYS`."""

import copy
import random
from typing import get_args

import pandas
import pytest
from pydantic import BaseModel

import stowroute
from stowroute import InputError, Instance
from stowroute.formats.tables.layout import AXLES

TRIALS = 4
pytestmark = pytest.mark.filterwarnings("ignore")
TEXTS = {"details": {"sku": "tv", "Bay": "7"}}
VEHICLE = {
    **{"id": "van", "count": 2, "names": ["V1", "V2"], "drivers": {"V2": "Ann"}, "details": {"notes": "New"}},
    **{"length": 400, "width": 200, "height": 210, "door_width": 190, "door_height": 195},
    **{"max_weight": 900, "max_volume": 9000, "fixed_cost": 80, "distance_cost": 0.5, **dict.fromkeys(AXLES, 300)},
    **{"compartments": ["middle", "main"], "bulkhead": 8, "handling_area": 60, "features": ["lift"]},
    **{"start": "north", "end": "north", "returns": False, "shift": [300, 1100], "speed_factor": 0.9},
    **{"max_duration": 600, "max_driving": 500, "max_distance": 300, "max_stops": 9, "max_trips": 2, "reload_time": 20},
    **{"time_cost": 0.2, "overtime_after": 480, "overtime_cost": 0.1},
    "breaks": [{"window": [660, 780], "duration": 30}],
    "rest": {"duration": 45, "after_driving": 270, "after_work": 360},
}
CUSTOMER = {
    **{"id": "A", "window": [420, 600], "service": 5, "lateness_cost": 2, "latest": 700, "release": 310},
    **{"vehicle_types": ["van"], "apart_from": ["B"], "depots": ["north"], "needs": ["lift"]},
    **{"priority": 2, "skip_cost": 90, "vehicle": "V1", "usual_vehicle": "V2", "position": "first"},
    **{"together_with": ["B"], "before": ["B"], "site": "Mall", "details": {"name": "Shop"}},
}
OTHER = {"id": "B", "windows": [[420, 500], [600, 700]]}
BOXES = [{"type": "tv", "count": 2, "kit": "set", **TEXTS}]
READY = {"product": "dry", "count": 2, "weight": 90, "volume": 40, "ready": True, **TEXTS}
CARTONS = {"product": "cold", "count": 3, "type": "tv"}
BOX = {"length": 90, "width": 20, "height": 60, "weight": 9}
BOX_TYPES = [
    {"id": "tv", **BOX, "fragile": True, "bearing": 0.1, "rotate": "any", "stacks_on": ["rug"], **TEXTS},
    {"id": "rug", **BOX, "vertical": ["width", "height"], "max_top_load": 0},
]
DECK = {"length": 120, "width": 80}
PALLET_TYPES = [
    {"product": "dry", **DECK, "max_volume": 900, "max_weight": 500, "tare": 25, "rotate": True, "max_stack": 2},
    {"product": "cold", **DECK, "compartment": "middle", "height": 180, "max_height": 160, "overhang": 2.5},
]
STANDING = {
    **{"name": "Monday", "speed": 0.5, "rounding": "nearest", "printed_details": ["Bay"], "vehicle_types": [VEHICLE]},
    "units": {"length": "cm", "weight": "kg", "volume": "l", "distance": "km", "time": "min", "cost": "EUR"},
    "traffic": [{"window": [420, 540], "speed_factor": 0.7}],
    "service_time": {"site": 4, "stop": 3, "item": 0.25, "weight": 0.01},
    "doubts": [{"kind": "example", "customer": "A", "message": "is made up"}],
    "costs": {
        **{"mixed_order": 2, "fewest_vehicles": True, "lateness": 1, "weight_gap": 0.1, "side_offset": 0.2},
        **{"extra_visit": 9, "moved_stop": 5},
    },
    "rules": {
        **{"unloading": "manual", "support": 0.9, "stability": "top_only", "stacking": "bearing", "reach": 50},
        **{"weight_ratio": None, "axles": True, "side_share": 0.7, "pattern": "walls", "split": "free"},
        **{"lift": {"weight": 25, "height": 100}, "loading_reach": 60, "collections": "last"},
    },
}


def day(order, collected, place, **fields):
    sender = CUSTOMER | place | order | {"collect": {"weight": 4, "volume": 3, "to": "B"} | collected}
    return STANDING | {"customers": [sender, OTHER | place]} | fields


FLAT, GLOBE, OPEN = {"x": 1, "y": 2}, {"lat": 51.5, "lon": -2.5}, {"window": [200, 1200]}
LEGS = [[0, 1, 2], [3, 0, None], [4.5, 5, 0]]
LISTED = [{"product": "dry", "count": 1.5, "weight": 7, "volume": 6, "collect": True, **TEXTS}]
ON_PALLETS = {"pallet_types": PALLET_TYPES, "depot": {"id": "north", **GLOBE, **OPEN}}
DAYS = {
    "weight": day(
        {"weight": 7, "volume": 6, "lines": LISTED},
        {},
        FLAT,
        depot={"id": "north", **FLAT},
        travel={"distance": LEGS, "time": LEGS},
    ),
    "boxes": day(
        {"boxes": BOXES},
        {"boxes": BOXES},
        FLAT,
        box_types=BOX_TYPES,
        depots=[{"id": "north", **FLAT, **OPEN}, {"id": "south", **GLOBE}],
    ),
    "pallets": day({"goods": [READY]}, {"goods": [READY]}, GLOBE, **ON_PALLETS),
    "unused box types": day({"goods": [READY]}, {}, GLOBE, box_types=BOX_TYPES, **ON_PALLETS),
    "cartons and loose boxes": day(
        {"goods": [CARTONS, READY, CARTONS | TEXTS], "boxes": BOXES},
        {"goods": [READY, CARTONS], "boxes": BOXES},
        GLOBE,
        box_types=BOX_TYPES,
        **ON_PALLETS,
    ),
}


@pytest.fixture(autouse=True)
def any_fields_together(monkeypatch):
    """A file holds each field whatever the others are, so a few days can have them all."""
    monkeypatch.setattr(Instance, "contradictions", lambda _: [])


def records_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {annotation}
    return {record for inner in get_args(annotation) for record in records_in(inner)}


def paths_of(record):
    for name, field in record.model_fields.items():
        yield (name,)
        yield from ((name, *path) for inner in records_in(field.annotation) for path in paths_of(inner))


def paths_in(value):
    if isinstance(value, dict):
        for name, inner in value.items():
            yield (name,)
            yield from ((name, *path) for path in paths_in(inner))
    elif isinstance(value, list | tuple):
        yield from (path for inner in value for path in paths_in(inner))


def test_each_field_of_the_model_is_off_its_default_in_some_day():
    used = {path for fields in DAYS.values() for path in paths_in(Instance(**fields).model_dump(exclude_defaults=True))}
    assert set(paths_of(Instance)) - used <= {("format",)}


def thinned(fields, rng):
    """Without some of the fields that a record can do without."""
    fields = copy.deepcopy(fields)
    customers = fields["customers"]
    lines = [line for name in ("goods", "boxes", "lines") for line in customers[0].get(name, ())]
    types = [kind for name in ("vehicle_types", "pallet_types", "box_types") for kind in fields.get(name, ())]
    for record in (*customers, *lines, *types, *(fields[name] for name in ("costs", "rules", "units"))):
        for name in [name for name in record if rng.random() < 0.4 and name != "names"]:
            value = record.pop(name)
            try:
                Instance(**fields)
            except InputError:
                record[name] = value
    return fields


def readings(day, folder):
    for name in ("day.json", "day.xlsx", "day/"):
        stowroute.write(day, f"{folder}/{name}")
        yield name, stowroute.read(folder / name)
    frames = {f.stem: pandas.read_csv(f, dtype=str, keep_default_na=False) for f in (folder / "day").glob("*.csv")}
    yield "frames", stowroute.from_frames(**frames)
    (orders := folder / "orders").mkdir()
    for table in {"customers", "orders", "listed_lines", "distance", "time"} & frames.keys():
        (folder / "day" / f"{table}.csv").rename(orders / f"{table}.csv")
    if "orders" in frames or day.travel:  # customers alone would be taken for an export
        yield "set-up", stowroute.read(orders, setup=folder / "day")
        yield "set-up in JSON", stowroute.read(orders, setup=folder / "day.json")


@pytest.mark.parametrize("name", DAYS)
def test_nothing_is_lost(name, trial, tmp_path):
    day = Instance(**thinned(DAYS[name], random.Random(trial)) if trial else DAYS[name])
    for way, read in readings(day, tmp_path):
        assert read.as_stored().model_dump() == day.model_dump(), way
