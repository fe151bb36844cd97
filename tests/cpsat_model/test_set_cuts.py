"""Cuts in the choice of routes."""

from itertools import combinations

import numpy as np
import pytest

from stowroute.cpsat_model.route_choice import Columns, Demands, choose, relax
from stowroute.cpsat_model.set_cuts import SetCut, as_bits, violated_triples
from stowroute.problem.budget import Budget

PLACES = (1, 64, 70)  # in two words of bits
NO_START = np.zeros(0, int)


def pairs_and_singles():
    stops = np.array([*combinations(PLACES, 2), *((place, 0) for place in PLACES)])
    columns = Columns(stops, np.zeros(6, int), np.full(6, 10.0))
    return columns, Demands(np.array(PLACES), np.array([3]), 100.0, np.full(71, np.inf))


def test_half_of_each_pair_breaks_a_subset_row_cut():
    columns, demands = pairs_and_singles()
    relaxation = relax(columns, demands, NO_START, Budget())
    assert relaxation.bound == pytest.approx(15)
    assert violated_triples(columns.stops[relaxation.used], relaxation.shares, ()) == [SetCut(PLACES)]


@pytest.mark.parametrize("cut", [SetCut(PLACES), SetCut(PLACES, least=2)])
def test_either_kind_of_cut_closes_the_gap_and_keeps_the_optimum(cut):
    columns, demands = pairs_and_singles()
    relaxation = relax(columns, demands := demands._replace(cuts=(cut,)), NO_START, Budget())
    assert (relaxation.bound, relaxation.binding) == (pytest.approx(20), (cut,))
    assert choose(columns, demands, 30, Budget()).bound == pytest.approx(20)


def test_a_cut_counts_the_routes_that_share_enough_with_it():
    rng = np.random.default_rng(0)
    stops = np.array([rng.choice(130, 25, replace=False) for _ in range(200)])
    for least, enough in ((0, 2), (2, 1)):
        cut = SetCut((3, 63, 129), least)
        assert cut.counts(as_bits(stops, 3)).tolist() == (np.isin(stops, cut.members).sum(axis=1) >= enough).tolist()
