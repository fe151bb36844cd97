"""Amounts that are too unlikely to be in the right unit."""

import pytest

from stowroute import Instance


@pytest.mark.parametrize(("weight", "doubts"), [(7, 0), (700, 1)])
def test_a_cartons_density_is_judged_in_the_unit_of_volume(weight, doubts):
    day = Instance(
        units={"length": "cm", "weight": "kg", "volume": "l"},
        customers=[{"id": "A", "goods": [{"product": "dry", "type": "case", "count": 1}]}],
        box_types=[{"id": "case", "length": 30, "width": 20, "height": 31, "weight": weight}],
        pallet_types=[{"product": "dry", "length": 120, "width": 80, "max_height": 150}],
        vehicle_types=[{"id": "lorry", "length": 720, "width": 240, "max_weight": 8000}],
    )
    assert sum("box type 'case'" in doubt.message for doubt in day.looked_over().doubts) == doubts
