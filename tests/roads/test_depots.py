"""Several depots, on one road network or on several, with the real OSRM."""

import pytest

import stowroute
from tests.builders import changed
from tests.roads.test_snapping import PLACES, day, kinds

pytestmark = pytest.mark.filterwarnings("ignore::stowroute.InputWarning")


@pytest.fixture
def url(serve):
    return serve("coast")[0]


def with_depots(depots, *customers):
    records = [{"id": name, "lat": 1 + PLACES[name][0], "lon": 2 + PLACES[name][1]} for name in depots]
    return changed(day(depots[0], *customers), depot=None, depots=records)


def joined(roads):
    """The places that each depot has roads to and from."""
    distance = roads.travel.distance
    return {
        depot.id: {p.id for to, p in enumerate(roads.places) if to != at and distance[at][to] and distance[to][at]}
        for at, depot in enumerate(roads.depots)
    }


def test_depots_on_one_network_have_the_legs_that_customers_there_would(url):
    roads = stowroute.with_roads(with_depots(["town", "mill"], "shop", "farm"), url)
    assert roads.travel == stowroute.with_roads(day("town", "mill", "shop", "farm"), url).travel
    assert kinds(roads) == {"farm": "far_from_road"}


@pytest.mark.parametrize("depots", [["town", "light"], ["light", "town"]])
def test_an_island_is_served_from_its_own_depot(url, depots):
    roads = stowroute.with_roads(with_depots(depots, "shop", "croft", "mill"), url)
    assert (joined(roads), roads.doubts) == ({"town": {"shop", "mill"}, "light": {"croft"}}, ())


def test_a_customer_is_served_from_a_further_depot_if_the_nearest_has_no_road(url, monkeypatch):
    monkeypatch.setitem(PLACES, "quay", (0, 0.0035))
    monkeypatch.setitem(PLACES, "store", (-0.004, 0.005))
    roads = stowroute.with_roads(with_depots(["mill", "pier"], "quay", "inn", "church", "store"), url)
    assert joined(roads) == {"mill": {"quay"}, "pier": {"inn", "church", "store"}}


@pytest.mark.parametrize("depots", [["town", "yard"], ["yard", "town"]])
def test_a_depot_behind_a_gate_starts_from_the_main_network(url, depots):
    roads = stowroute.with_roads(with_depots(depots, "shop"), url)
    assert joined(roads) == {"town": {"yard", "shop"}, "yard": {"town", "shop"}}
    assert [str(doubt)[:31] for doubt in roads.doubts] == ["depot yard: its road is cut off"]


def test_a_depot_off_the_map_is_named(url):
    with pytest.raises(stowroute.InputError, match=r"depots.1 \(id 'abroad'\): the nearest road is"):
        stowroute.with_roads(with_depots(["town", "abroad"], "shop"), url)


def test_a_shift_needs_a_unit_of_time(url):
    timed = changed(day("town", "shop"), vehicle_types=[{"id": "van", "shift": [0, 8]}])
    with pytest.raises(stowroute.InputError, match=r"units\.time: roads need to know"):
        stowroute.with_roads(timed, url)
