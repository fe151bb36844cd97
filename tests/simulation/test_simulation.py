import pytest

import stowroute


@pytest.mark.parametrize(("kind", "cargo"), [("food", "pallets"), ("appliances", "boxes")])
def test_a_simulated_day_repeats_and_can_be_served(kind, cargo, command, tmp_path):
    assert command("generate", kind, "--customers", 25, "--seed", 4, "-o", tmp_path / "day.json")[0] == 0
    day = stowroute.read(tmp_path / "day.json")
    assert day == stowroute.generate(kind, 25, 4)
    assert day.customers != stowroute.generate(kind, 25, 5).customers
    assert (day.cargo, len(day.customers), day.name.startswith("simulated")) == (cargo, 25, True)
    assert stowroute.solve(day, iterations=20, workers=1).unserved == ()


@pytest.mark.parametrize("arguments", [("fish", 5), ("food", 0), ("food", 10**9), ("food", 2.5), ("food", 5, -1)])
def test_bad_arguments(arguments):
    with pytest.raises(stowroute.InputError, match="should be"):
        stowroute.generate(*arguments)
