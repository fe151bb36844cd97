import random

import numba
import pytest

from stowroute.loaders.choice import loader_for
from stowroute.loaders.pallets.parameters import LOOSE_GOODS, READY
from stowroute.problem.problem import Problem
from tests.builders import by_weight, random_pallet_day
from tests.loaders.test_loaders import validate

LOOSE_DAY, READY_DAY = random_pallet_day(1, "adapted"), random_pallet_day(5, "adapted")


@pytest.mark.parametrize(("day", "defaults"), [(LOOSE_DAY, LOOSE_GOODS), (READY_DAY, READY)])
def test_an_override_changes_its_own_field_and_compiles_nothing(day, defaults):
    plain, tuned = loader_for(Problem(day)), loader_for(Problem(day), {"tries": 7.0, "noise": 1})
    assert plain.cargo.params == defaults
    assert tuned.fork().cargo.layout.params == defaults._replace(tries=7, noise=1.0)
    assert tuned.tries == 7
    assert numba.typeof(tuned.cargo) == numba.typeof(plain.cargo)


def test_both_sets_of_defaults_have_the_declared_types():
    for params in (LOOSE_GOODS, READY):
        assert {name: type(value) for name, value in params._asdict().items()} == type(params).__annotations__


def test_a_misspelt_parameter_is_named():
    with pytest.raises(ValueError, match="no parameter nois"):
        loader_for(Problem(LOOSE_DAY), {"nois": 1})


def test_other_cargo_has_no_use_for_the_pallet_parameters():
    assert loader_for(Problem(by_weight([(1, 1, 1)])), {"tries": 7}).tries == 0


@pytest.mark.parametrize("seed", range(4))
def test_other_parameters_give_other_loads_that_are_valid(seed):
    rng, differing = random.Random(seed), 0
    values = {name: value * rng.uniform(0.5, 2) for name, value in LOOSE_GOODS._asdict().items()}
    plain, tuned = loader_for(Problem(LOOSE_DAY)), loader_for(Problem(LOOSE_DAY), values)
    for _ in range(15):
        stops = tuple(rng.sample(range(1, 15), 4))
        if not tuned.obstacle(0, stops) and (route := tuned.find(0, stops)):
            assert validate(tuned, route).mixed_orders == route.load_cost
            usual = plain.find(0, stops)
            differing += not usual or plain.load(usual) != tuned.load(route)
    assert differing


def test_forks_share_the_lengths_that_they_have_found():
    loader = loader_for(Problem(LOOSE_DAY))
    loader.fork().attempt(0, (1, 2), 0)
    assert loader.cargo.known_lengths["length"].any()
