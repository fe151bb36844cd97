from typing import NamedTuple

import pytest

from stowroute.problem.parameters import changed


class Constants(NamedTuple):
    tries: int = 3
    noise: float = 0.5
    width: int = 8


def test_changed_fields_keep_their_types_and_the_others_their_values():
    record = changed(Constants(width=9), {"tries": 7.0, "noise": 1})
    assert record == Constants(7, 1.0, 9)
    assert [type(value) for value in record] == [int, float, int]


@pytest.mark.parametrize("name", ["nois", "count"])  # every tuple has a method `count`
def test_a_name_that_is_no_field_is_refused(name):
    with pytest.raises(ValueError, match=f"^Constants has no parameter {name}$"):
        changed(Constants(), {"tries": 1, name: 1})
