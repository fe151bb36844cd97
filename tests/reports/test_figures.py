import pytest

import stowroute
from tests.builders import DATA, by_weight, changed


def test_the_floor_names_its_parts(tmp_path, five, five_plan):
    stowroute.report(five, five_plan, path := tmp_path / "plan.svg")
    text = path.read_text()
    assert (text.count(">rear door<"), text.count(">side door<"), text.count(">bulkhead<")) == (2, 2, 2)
    assert text.count(">#") == sum(len(route.pallets) for route in five_plan.routes)


def test_fragile_boxes_are_hatched(tmp_path):
    instance = stowroute.read(DATA / "tiny-krebs.txt")
    plan, sturdy = stowroute.solve(instance), [dict(kind) | {"fragile": False} for kind in instance.box_types]
    stowroute.report(instance, plan, tmp_path / "fragile.svg")
    stowroute.report(changed(instance, box_types=sturdy), plan, tmp_path / "sturdy.svg")
    assert ["<pattern" in (tmp_path / f"{name}.svg").read_text() for name in ("fragile", "sturdy")] == [True, False]


@pytest.mark.parametrize("customers", [[], [(1, 1, 99)], [(1, 1, 1, {"id": "$\\frac{ 倉庫"})]])
def test_odd_plans_are_drawn(tmp_path, customers):
    stowroute.report(instance := by_weight(customers), stowroute.solve(instance), path := tmp_path / "plan.png")
    assert path.read_bytes().startswith(b"\x89PNG")


def test_the_plan_of_another_instance_is_refused(tmp_path, five_plan):
    with pytest.raises(stowroute.InputError, match=r"routes\.0: the instance has no vehicle type"):
        stowroute.report(by_weight([]), five_plan, tmp_path / "plan.png")
