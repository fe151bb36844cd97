"""What a simulated day may have besides: collections, transfers and stacks. Each changes a day's raw fields."""

import math
from random import Random
from typing import Any

FOLDED_CAGE, LADEN_CAGE = 22, (40, 160)  # kg
HANDS_BACK_CAGES, RETURNS_A_CAGE, TRADES_IN = 0.4, 0.08, 0.3  # chances
SENDS_A_CAGE = 0.3  # likewise
TRADED_IN = ("fridge", "washer", "cooker")
NEIGHBOURS = 100  # in the list of customers, among whom a sender looks for its receiver
STACKED, CAGE_HEIGHT, DECK, HOLD_HEIGHT = ("ambient", "chemical"), 105, 15, 220


def with_collections(day: dict[str, Any], rng: Random) -> dict[str, Any]:
    collection = _cages if "pallet_types" in day else _old_appliance
    collections = [collection(customer, rng) for customer in day["customers"]]
    customers = [c | ({"collect": own} if own else {}) for c, own in zip(day["customers"], collections, strict=True)]
    return day | {"customers": customers}


def _cages(customer: dict[str, Any], rng: Random) -> dict[str, Any]:
    """Folded cages, which take no floor, and now and then a cage of returned goods, which does."""
    collect: dict[str, Any] = {}
    if rng.random() < HANDS_BACK_CAGES:
        collect["weight"] = FOLDED_CAGE * rng.randint(1, 3)
    if rng.random() < RETURNS_A_CAGE:
        collect["goods"] = [{"product": "ambient", "count": 1, "weight": rng.randint(*LADEN_CAGE), "ready": True}]
    return collect


def _old_appliance(customer: dict[str, Any], rng: Random) -> dict[str, Any]:
    """One like a large one that is delivered, so any vehicle that can bring that can take this away."""
    large = [line["type"] for line in customer["boxes"] if line["type"].startswith(TRADED_IN)]
    return {"boxes": [{"type": rng.choice(large), "count": 1}]} if large and rng.random() < TRADES_IN else {}


def with_transfers(day: dict[str, Any], rng: Random) -> dict[str, Any]:
    """Some customers send a laden cage to one nearby who is open later. Nobody is in two transfers."""
    customers = [dict(customer) for customer in day["customers"]]
    free = dict(enumerate(customers))
    for number, sender in enumerate(customers):
        if number not in free or "collect" in sender or rng.random() >= SENDS_A_CAGE:
            continue
        near = (other for other in range(number + 1, number + NEIGHBOURS) if other in free)
        later = [other for other in near if free[other]["window"][1] > sender["window"][1]]
        if later:
            receiver = free.pop(min(later, key=lambda other: _apart(sender, free[other])))
            cage = {"product": "ambient", "count": 1, "weight": rng.randint(*LADEN_CAGE), "ready": True}
            sender["collect"] = {"goods": [cage], "to": receiver["id"]}
    return day | {"customers": customers}


def _apart(one: dict[str, Any], other: dict[str, Any]) -> float:
    return math.hypot(one["x"] - other["x"], one["y"] - other["y"])


def with_stacks(day: dict[str, Any]) -> dict[str, Any]:
    """The light cages are half as high as the hold."""
    stack = {"max_stack": 2, "height": CAGE_HEIGHT} | ({"max_height": CAGE_HEIGHT - DECK} if "box_types" in day else {})
    return day | {
        "pallet_types": [kind | (stack if kind["product"] in STACKED else {}) for kind in day["pallet_types"]],
        "vehicle_types": [vehicle | {"height": HOLD_HEIGHT} for vehicle in day["vehicle_types"]],
    }
