import random

import pytest

from stowroute import generate
from stowroute.exact.partition import Partition
from stowroute.exact.paths import Paths
from stowroute.exact.proof import Proof
from stowroute.exact.verdicts import Verdicts
from stowroute.heuristics.draft import Draft
from stowroute.loaders.interface import Loaded, Verdict
from stowroute.problem.budget import Budget
from tests.builders import by_weight, loader_of, random_box_day


def begun(seed, **options):
    """The partition of a small day, whose best plan so far serves each customer alone."""
    rng = random.Random(seed)
    loader = loader_of(by_weight([(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.randint(2, 5)) for _ in range(7)]))
    customers = list(range(1, 8))
    proof = Proof(loader, customers, Draft.of(loader, (Loaded(0, (customer,)) for customer in customers)))
    paths = Paths(loader, customers)
    return Partition(proof, paths, paths.columns(Budget()), **options)


def optimum(seed):
    (partition := begun(seed)).solve(Budget())
    assert partition.proof.optimal
    return partition.proof.cost


@pytest.mark.parametrize("seed", range(3))
def test_it_goes_on_where_it_stopped(seed):
    partition, calls = begun(seed), 0
    while not partition.proof.optimal and calls < 200:
        partition.solve(Budget(repeatable=True).within(0.007 + 0.001 * calls))
        calls += 1
    assert calls > 1
    assert (partition.proof.optimal, partition.proof.cost) == (True, pytest.approx(optimum(seed)))


@pytest.mark.parametrize("seed", range(3))
def test_no_bound_passes_what_is_listed(seed):
    listed_below = 0.99 * optimum(seed)
    (partition := begun(seed, listed_below=listed_below)).solve(Budget())
    assert (partition.proof.optimal, partition.proof.goals[-1].bound) == (False, listed_below)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.long(quick=2)
def test_threads_and_quick_verdicts_change_no_optimum(seed):
    def proven(workers, refuting):
        loader, customers = loader_of(random_box_day(4 * seed, size=5)), list(range(1, 6))
        proof, paths, verdicts = (
            Proof(loader, customers, Draft.of(loader, (), customers)),
            Paths(loader, customers),
            Verdicts(loader),
        )
        verdicts.refuters = verdicts.refuters if refuting else None
        Partition(proof, paths, paths.columns(Budget()), verdicts=verdicts).solve(Budget(workers=workers))
        assert proof.optimal
        return len(proof.best.absent), round(proof.cost, 6)

    assert proven(3, refuting=True) == proven(1, refuting=True) == proven(2, refuting=False)


def test_a_floor_that_cp_sat_leaves_open_gets_further_tries(monkeypatch):
    loader, stops = loader_of(generate("food", 8)), (5, 8, 7, 2, 4, 6, 3, 1)
    monkeypatch.setattr(loader, "_decide", lambda *_: Verdict(None, 9))
    verdicts, budget = Verdicts(loader), Budget(repeatable=True)
    assert verdicts.verdict(0, stops, 0, budget, cap=9).route is None
    assert verdicts.verdict(0, stops, 1, budget, cap=9).route.load_cost == 9
