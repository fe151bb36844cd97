"""A proof beside the search: who has the cores, and how each stops the other."""

import threading
import time
from types import SimpleNamespace

import pytest

from stowroute.exact.beside import SideWork, beside
from stowroute.problem.budget import Budget


def until_spent(budget):
    while not budget.spent:
        time.sleep(0.005)


def test_the_search_lends_its_cores_only_while_the_side_works():
    search, lent, go_on = SimpleNamespace(lent=0), [], threading.Event()

    def searching(budget):
        for wanted in (2, 0):
            while search.lent != wanted and not budget.spent:
                time.sleep(0.005)
            lent.append(search.lent)
            go_on.set()

    def work(budget):
        go_on.wait(20)
        lent.append(budget.workers)

    beside(search, searching, SideWork(work, lambda: True), Budget(workers=4).within(20), 0)
    assert lent == [2, 2, 0]


def test_a_finished_proof_ends_the_search_but_not_the_run():
    budget, done = Budget(workers=2).within(20), []
    beside(SimpleNamespace(), until_spent, SideWork(done.append, lambda: True, lambda: bool(done)), budget, 0)
    assert not budget.spent


def test_the_run_s_halt_stops_both():
    budget = Budget(workers=2).within(20)

    def work(own):
        budget.halt.request()
        until_spent(own)

    beside(SimpleNamespace(), until_spent, SideWork(work, lambda: True), budget, 0)
    assert budget.seconds > 0
    assert not budget.halt.running


def test_a_fault_on_the_side_is_raised_at_once():
    budget = Budget(workers=2).within(20)
    with pytest.raises(ZeroDivisionError):
        beside(SimpleNamespace(), until_spent, SideWork(lambda _: 1 / 0, lambda: True), budget, 0)
    assert not budget.spent
