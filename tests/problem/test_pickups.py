"""What each place collects, and what that leaves aboard on each leg."""

from stowroute import Instance
from stowroute.instances.plan import Pallet, Pick
from stowroute.problem.axles import aboard_by_stop, masses_of
from stowroute.problem.problem import Problem
from tests.builders import by_weight


def collecting(*amounts, **extra):
    """Each customer is (weight delivered, weight collected), and the vehicle takes 10."""
    return Problem(by_weight([(1, 0, off, {"collect": {"weight": on}}) for off, on in amounts], **extra))


def cages():
    def line(count, weight):
        return {"product": "cage", "count": count, "weight": weight, "ready": True}

    return Instance(
        depot={"x": 0, "y": 0},
        customers=[
            {"id": "A", "x": 1, "y": 0, "collect": {"weight": 3, "volume": 2, "goods": [line(2, 40)]}},
            {"id": "B", "x": 2, "y": 0, "goods": [line(1, 100)]},
        ],
        pallet_types=[{"product": "cage", "length": 2, "width": 1, "tare": 5}],
        vehicle_types=[{"id": "van", "length": 4, "width": 2}],
    )


def test_a_pickup_weighs_its_pallets_with_their_tare():
    assert Problem(cages()).pickups.tolist() == [(0, 0, 0, 0, 0), (53, 2, 2, 1, 0), (0, 0, 0, 0, 1)]


def test_each_leg_is_weighed_in_the_order_given():
    problem = collecting((0, 6), (5, 0), (0, 4))
    assert problem.aboard("weight", (1, 2, 3)).tolist() == [5, 11, 6, 10]
    assert "after customer 1 the load's weight is 1 over the limit of 10" in problem.misordered(0, (1, 2, 3))
    assert not problem.misordered(0, (3, 2, 1)) and not problem.overload(0, (1, 2, 3))


def test_too_much_to_collect_fits_in_no_order():
    assert "the collected weight is 1 over the limit of 10" in collecting((1, 6), (1, 5)).overload(0, (1, 2))


def test_under_last_only_the_last_delivery_may_also_collect():
    problem = collecting((1, 0), (1, 1), (0, 1), (0, 0), (1, 1), rules={"collections": "last"})
    assert not problem.misordered(0, (1, 2, 3, 4)) and not problem.ban(0, (1, 2, 3, 4))
    assert "delivery to customer 1 follows the collection from customer 2" in problem.misordered(0, (2, 4, 1))
    assert "customers 2 and 5" in problem.ban(0, (2, 3, 5))


def test_collected_pallets_weigh_from_their_stop_to_the_end():
    def cage(customer, x):
        goods = (Pick(customer=customer, line=0, count=1),)
        return Pallet(id=1, product="cage", x=x, y=0, length=2, width=1, goods=goods)

    day = cages()
    masses = masses_of(day, day.customers, [cage("B", 0)], None, [(cage("A", 0), cage("A", 2)), ()])
    assert aboard_by_stop(masses, 2) == [(105, 105), (155, 205), (50, 100)]
