import copy
import pickle

import pytest

import stowroute
from stowroute import Customer, Goods, InputError, Instance
from stowroute.instances.shares import with_counts

ODD = {'Bay "4"\\': "=1+1 " * 40, "address": "1 High St\n<b>Leeds</b>"}


def day():
    line = {"product": "dry", "count": 4, "volume": 8, "weight": 8, "details": {"sku": "A1"}}
    return Instance(
        depot={"x": 0, "y": 0},
        customers=[{"id": "a", "x": 1, "y": 1, "goods": [line], "details": ODD}],
        vehicle_types=[{"id": "van", "length": 9, "width": 9, "details": {"driver": "A"}}],
        pallet_types=[{"product": "dry", "length": 1, "width": 1}],
    )


def test_records_with_details_are_frozen_and_hashable():
    assert len({day(), day(), copy.deepcopy(day()), pickle.loads(pickle.dumps(day()))}) == 1
    with pytest.raises(TypeError):
        day().customers[0].details["address"] = "elsewhere"


def test_details_survive_json_and_are_not_written_where_unused(tmp_path):
    stowroute.write(day(), tmp_path / "day.json")
    assert stowroute.read(tmp_path / "day.json") == day()
    assert "details" not in Goods(product="a", count=1, volume=1, weight=1).model_dump(exclude_defaults=True)


def test_details_survive_splitting():
    share = with_counts(day(), day().customers[0], [1])
    assert (share.details, share.goods[0].details) == (ODD, {"sku": "A1"})


@pytest.mark.parametrize(
    "details", [["a"], {"a": 1.5}, {"": "a"}, {"a": "x" * 5001}, {"a" * 201: ""}, {str(n): "" for n in range(101)}]
)
def test_bad_details_are_refused(details):
    with pytest.raises(InputError, match="details"):
        Customer(id="a", details=details)
