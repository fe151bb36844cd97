"""The same load in other units, or rounded to float32, gets the same verdict."""

import math
import random

import numpy as np
import pytest

import stowroute
from stowroute.cpsat_model.box_load import BRACKETS
from stowroute.instances.instance import Instance
from stowroute.loaders.interface import NO_LOAD
from stowroute.planning.assembly import assemble
from stowroute.problem.budget import Budget
from stowroute.problem.grid import grid_for
from stowroute.validators.check import validated
from tests.builders import loader_of, tiny_pallet_day, with_boxes

SIDES = ("length", "width", "height", "bulkhead", "handling_area")
# From centimetres. Each keeps a size within the rules' tolerance, so exact fits must survive.
FAITHFUL = {
    "inches": lambda cm: round(cm / 2.54, 9),
    "inches to six places": lambda cm: round(cm / 2.54, 6),
    "yards to six places": lambda cm: round(cm / 91.44, 6),
    "float32 metres": lambda cm: float(np.float32(cm / 100)),
    "an irrational unit": lambda cm: cm * math.pi,
}
# These move a size by more than the tolerance, which can truly spoil an exact fit.
ROUGH = {
    "float32 inches": lambda cm: float(np.float32(cm / 2.54)),
    "inches to four places": lambda cm: round(cm / 2.54, 4),
}


def converted(instance, unit, spare=0.0, stray=None):
    """Sizes of 1 become 40 cm. The hold gets `spare` cm more. An unused `stray` size leaves no step to share."""
    fields = instance.model_dump(exclude_defaults=True)
    for table in ("box_types", "pallet_types", "vehicle_types"):
        for row in fields.get(table, ()):
            for side in (side for side in SIDES if side in row):
                row[side] = unit(40 * row[side] + spare * (table == "vehicle_types" and side in SIDES[:3]))
    if stray:
        table, key = ("box_types", "id") if instance.box_types else ("pallet_types", "product")
        strays = [{key: f"stray {n}", "length": unit(40) * n**0.5, "width": unit(40) * n**0.3} for n in (2, 3, 5)]
        fields[table] = [*fields[table], *(fields[table][0] | row for row in strays)]
    return Instance(**fields)


def verdict(instance):
    """CP-SAT's answer. Its load, and the fast loader's, must pass the validator."""
    loader, stops = loader_of(instance), tuple(range(1, len(instance.customers) + 1))
    if loader.obstacle(0, stops):
        return "impossible"
    route, least = loader._decide(0, stops, NO_LOAD - 1, Budget(repeatable=True).within(5))
    quick = loader.find(0, stops)
    for found in filter(None, (route, quick)):
        validated(instance, assemble(loader, [found], {}))
        assert loader.least_load_cost(0, stops, Budget()) <= found.load_cost >= least
    return (route.load_cost, least) if route else "impossible" if least == NO_LOAD else loader.doubt


def small_loads(count, **rules):
    rng = random.Random(5)
    for _ in range(count):
        boxes = [(rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2)) for _ in range(4)]
        yield with_boxes((3, 2, 3), [boxes[:1], boxes[1:3], boxes[3:]], **rules)


def small_floors(count, rule):
    for seed in range(count):
        fields = tiny_pallet_day(seed, rule).model_dump(exclude_defaults=True)
        for customer in fields["customers"]:
            del customer["window"]
        yield Instance(**fields)


def same_verdicts(instances, stray):
    seen, units = set(), list(FAITHFUL.items())
    for number, instance in enumerate(instances):
        seen.add((expected := verdict(converted(instance, float))) == "impossible")
        for name, unit in (units[number % len(units)], units[(number + 2) % len(units)]):
            assert verdict(converted(instance, unit, stray=stray)) == expected, (number, name)
    assert seen == {True, False}


@pytest.mark.parametrize("stray", [False, True])
@pytest.mark.parametrize("support", [0, 0.7, 1])
@pytest.mark.long(quick=2)
def test_boxes_get_the_same_verdict_in_any_unit(support, stray):
    same_verdicts(small_loads(10, support=support), stray)


@pytest.mark.parametrize("stray", [False, True])
@pytest.mark.parametrize("rule", ["adapted", "straight"])
@pytest.mark.long(quick=2)
def test_pallets_get_the_same_verdict_in_any_unit(rule, stray):
    same_verdicts(small_floors(8, rule), stray)


@pytest.mark.parametrize("name", ROUGH)
def test_rough_sizes_get_the_same_verdict_with_a_millimetre_to_spare(name):
    for number, instance in enumerate([*small_loads(10, support=0.4), *small_floors(15, "adapted")]):
        assert verdict(converted(instance, ROUGH[name], 0.1)) == verdict(converted(instance, float, 0.1)), number


@pytest.mark.parametrize("name", FAITHFUL)
def test_converted_sizes_find_their_old_grid(name):
    sizes = [1360, 245, 120, 80, 100, 33]
    grid = grid_for(map(FAITHFUL[name], sizes))
    assert [grid.cargo(FAITHFUL[name](size)) for size in sizes] == sizes


@pytest.mark.parametrize("unit", [float, *FAITHFUL.values(), *ROUGH.values()])
def test_two_boxes_that_cannot_carry_each_other_are_refuted_in_any_unit(unit):
    hold, *boxes = (tuple(map(unit, size)) for size in ((420, 210, 200), (400, 150, 60), (300, 200, 60)))
    assert stowroute.load(with_boxes(hold, [boxes], support=0.9), [[1]]).routes[0].status == "impossible"
    assert stowroute.load(with_boxes(hold, [boxes], support=0.7), [[1]]).routes[0].status == "loaded"


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(("excess", "status"), [(0.5e-6, "loaded"), (1.9e-6, "not_found"), (5e-6, "impossible")])
def test_a_row_is_impossible_only_beyond_the_tolerance(count, excess, status):
    # Each box may overlap its neighbour by 1e-6, and be placed 1e-6 short.
    box = (math.pi + excess, math.e, 2**0.5, {"rotate": "fixed"})
    route = stowroute.load(with_boxes((count * math.pi, 3.1**1.1, 3**0.5), [[box] * count]), [[1]]).routes[0]
    assert route.status == status
    assert status != "not_found" or "too close to a limit" in route.reason


@pytest.mark.parametrize("name", ROUGH)
@pytest.mark.parametrize(
    "rules", [{"support": 1}, {"stability": "top_only"}, {"reach": 20}, {"unloading": "manual"}, {"side_share": 0.6}]
)
def test_a_bracket_never_refutes_a_load_that_exists(name, rules):
    loaded = 0
    for instance in small_loads(4):
        fields = converted(instance, ROUGH[name], 0.1, stray=True).model_dump(exclude_defaults=True)
        fields["vehicle_types"][0]["max_weight"] = 4
        loader = loader_of(instance := Instance(**fields | {"rules": rules}))
        if route := loader.find(0, (1, 2, 3)):
            validated(instance, assemble(loader, [route], {}))
            assert all(loader.loads._outer(0, (1, 2, 3), steps).solve(Budget()).found for steps in BRACKETS)
            loaded += 1
    assert loaded


PINWHEEL = [(3, 2, 1)] * 4
OPEN = {
    "at most 40 boxes, not 41": with_boxes((3, 3, 40), [[(2, 2, 2)] * 41]),
    "under rules.pattern": with_boxes((5, 5, 1), [PINWHEEL], pattern="walls"),
    "under rules.stacking": with_boxes((1, 1, 3), [[(1, 1, 1, {"bearing": 1.5})] * 3], stacking="bearing"),
}


@pytest.mark.parametrize("words", OPEN)
def test_time_that_was_not_used_is_not_blamed(words):
    route = stowroute.load(OPEN[words], [[1]], time_limit=60).routes[0]
    assert route.status == "not_found"
    assert words in route.reason
    assert "time" not in route.reason


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("weight", [1e-300, 1e-9, 0.1, 1e6 / 3, 1e14 / 7])
@pytest.mark.parametrize("stray", [False, True])
def test_axles_at_their_very_limit_are_not_refuted_at_any_magnitude(weight, stray):
    fields = with_boxes((3, 1, 1), [[(1, 1, 1, {"weight": weight})] * 3]).model_dump(exclude_defaults=True)
    fields = converted(Instance(**fields), float, stray=stray).model_dump(exclude_defaults=True)
    axles = {"wheelbase": 180, "front_axle_to_hold": 0, "max_front_axle": 2 * weight, "max_rear_axle": weight}
    fields["vehicle_types"][0].update(axles, max_weight=3 * weight)
    assert verdict(Instance(**fields | {"rules": {"axles": True, "side_share": 0.5}})) != "impossible"


@pytest.mark.parametrize("power", [-9, 0, 9, 12, 13])
def test_a_tare_that_just_fits_is_not_refuted_at_any_magnitude(power):
    rng = random.Random(power)
    for _ in range(20):
        tare, goods = rng.random() * 10**power, rng.random() * 10**power
        instance = Instance(
            depot={"x": 0, "y": 0},
            customers=[
                {"id": name, "x": 1, "y": 0, "goods": [{"product": "p", "count": 1, "volume": 1, "weight": goods}]}
                for name in "ab"
            ],
            pallet_types=[{"product": "p", "length": 1, "width": 1, "max_volume": 2, "tare": tare}],
            vehicle_types=[{"id": "v", "length": 2, "width": 1, "max_weight": goods + goods + tare}],
        )
        assert verdict(instance) != "impossible"


@pytest.mark.parametrize("volume", [1e-3, 7.7e10, 1e12, 3e14])
def test_a_line_that_just_fills_a_pallet_needs_one_at_any_magnitude(volume):
    for count in (count for count in range(1, 40) if volume / count * count <= volume):
        instance = Instance(
            depot={"x": 0, "y": 0},
            customers=[
                {"id": "a", "x": 1, "y": 0, "goods": [{"product": "p", "count": count, "volume": volume, "weight": 1}]}
            ],
            pallet_types=[{"product": "p", "length": 1, "width": 1, "max_volume": volume}],
            vehicle_types=[{"id": "v", "length": 1, "width": 1}],
        )
        assert loader_of(instance).obstacle(0, (1,)) is None, count
