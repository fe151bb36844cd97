"""A food-service day whose goods are cartons with sizes, which are built onto its pallets and cages."""

from random import Random
from typing import Any

from stowroute.simulation import food

HEIGHTS = {"ambient": 165, "chemical": 165, "chilled": 135, "frozen": 135, "produce": 140}  # cm, over the deck
ARTICLES = 40  # of each product
BASES = ((60, 40), (40, 30), (40, 30), (30, 20), (30, 20))  # the modules that cartons are made to, in cm
TOP_LOADS = (25, 60, 120, 120, 250)  # kg


def day(customers: int, rng: Random) -> dict[str, Any]:
    fields = food.day(customers, rng)
    articles = {product: [_article(product, number, rng) for number in range(1, ARTICLES + 1)] for product in HEIGHTS}
    for customer in fields["customers"]:
        customer["goods"] = [line for own in customer["goods"] for line in _lines(own, articles[own["product"]], rng)]
    pallet_types = [
        {name: value for name, value in kind.items() if name != "max_volume"} | {"max_height": HEIGHTS[kind["product"]]}
        for kind in fields["pallet_types"]
    ]
    return fields | {"pallet_types": pallet_types, "box_types": [kind for own in articles.values() for kind in own]}


def _article(product: str, number: int, rng: Random) -> dict[str, Any]:
    length, width = (side - rng.choice((0, 0, 1, 2)) for side in rng.choice(BASES))
    height, density = rng.randint(12, 32), food.PRODUCTS[product][-1] * rng.uniform(0.6, 1.2)
    sizes = {"length": length, "width": width, "height": height}
    weight = round(length * width * height / 1000 * density, 1)
    return {"id": f"{product}-{number}", **sizes, "weight": weight, "max_top_load": rng.choice(TOP_LOADS)}


def _lines(goods: dict[str, Any], articles: list[dict[str, Any]], rng: Random) -> list[dict[str, Any]]:
    """As many cartons as the line had items, a few of each article."""
    lines, left = [], goods["count"]
    for article in rng.sample(articles, len(articles)):
        if count := min(rng.choice((1, 1, 2, 3, 4, 7)), left):
            lines.append({"product": goods["product"], "type": article["id"], "count": count})
            left -= count
    return lines
