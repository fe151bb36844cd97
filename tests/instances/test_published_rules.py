"""The presets and the public formats keep their published rules, whatever the defaults are."""

import pytest

import stowroute
from tests.builders import DATA


def new_rules(instance):
    return instance.rules.needs_equilibrium, instance.rules.weight_ratio


@pytest.mark.parametrize("number", range(1, 11))
def test_a_preset_has_neither_equilibrium_nor_a_weight_ratio(number):
    bearing = {"box_types.0.bearing": 1}
    assert new_rules(stowroute.read(DATA / "cases/axles.json", overrides=bearing)) == (True, 10)
    assert new_rules(stowroute.read(DATA / "cases/axles.json", rules=f"P{number}", overrides=bearing)) == (False, None)


def test_public_files_keep_their_rules_when_converted(tmp_path):
    (tmp_path / "container.txt").write_text("1\n1 7\n10 10 10\n1\n1 5 1 5 1 5 1 8\n")
    for path in (DATA / "tiny-krebs.txt", tmp_path / "container.txt"):
        stowroute.write(stowroute.read(path), tmp_path / "day.json")
        for read in (path, tmp_path / "day.json"):
            assert new_rules(stowroute.read(read, overrides={"rules.support": 0.75})) == (False, None)


@pytest.mark.parametrize("stability", ["base", "equilibrium"])
def test_a_day_of_pallets_may_name_the_old_default_or_the_new(stability):
    day = stowroute.read(DATA / "cases/metres.json", overrides={"rules.stability": stability})
    assert day.cargo == "pallets"
