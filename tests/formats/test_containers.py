import pytest

import stowroute
from stowroute import InputError, InputWarning
from tests.builders import DATA, FIVE

SAMPLE = DATA / "containers.txt"
UNSEEDED = "1\n4\n10 6 16\n1\n1 {} 20\n"


def written(tmp_path, text):
    (path := tmp_path / "no-suffix").write_text(text)
    return path


def test_a_problem_with_a_seed_fills_one_container():
    day = stowroute.read(SAMPLE, problem=1)
    assert [(kind.length, kind.width, kind.height, kind.weight, kind.vertical) for kind in day.box_types] == [
        (11, 8, 3, 0, ("height",)),
        (9, 7, 5, 0, ("length", "height")),
    ]
    assert [(line.type, line.count) for line in day.customers[0].boxes] == [("1", 40), ("2", 33)]
    hold = day.vehicle_types[0]
    assert (hold.length, hold.width, hold.height, hold.count) == (60, 24, 22, 1)
    assert (day.name, day.rules.support, day.rules.stacking) == ("containers, problem 1", 0, "none")
    assert stowroute.read_instance(SAMPLE, problem=2).vehicle_types[0].length == 30


def test_a_problem_without_a_seed_counts_containers(tmp_path):
    hold = stowroute.read(written(tmp_path, UNSEEDED.format("2 1 6 1 8 1"))).vehicle_types[0]
    assert (hold.count, hold.fixed_cost) == (None, 1)


def test_only_the_second_flag_may_be_missing(tmp_path):
    with pytest.warns(InputWarning, match="line 5: the width has no flag"):
        kind = stowroute.read(written(tmp_path, UNSEEDED.format("6 0 9 12 1"))).box_types[0]
    assert (kind.length, kind.width, kind.height, kind.vertical) == (6, 9, 12, ("width", "height"))
    for sizes in ("6 9 1 12 1", "6 1 9 1 12", "6 1 9 1 1"):
        with pytest.raises(InputError, match="line 5: has 7 values"):
            stowroute.read(written(tmp_path, UNSEEDED.format(sizes)))


@pytest.mark.parametrize(
    ("path", "problem", "message"),
    [
        (SAMPLE, None, "holds 2 problems, numbered 1 to 2; choose one"),
        (SAMPLE, 0, "has no problem 0; it holds 2 problems"),
        (SAMPLE, "1", "should be a whole number"),
        (FIVE, 1, "has no numbered problems"),
    ],
)
def test_a_problem_must_be_chosen(path, problem, message):
    with pytest.raises(InputError, match=message):
        stowroute.read(path, problem=problem)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 2\n 1 7", " 3\n 1 7", "line 1: announces 3 problems, but the file has 2"),
        (" 2 8\n", " 1 8\n", "line 7: problem 1 is already on line 2"),
        ("22\n 2", "22\n 3", "line 7: has 2 values, where 8"),
        ("22\n 2", "22\n 1", "line 6: should begin a problem"),
        ("22\n 2", "22\n 100001", "line 4: has 100,001 box types; the limit"),
        ("10\n 1", "10\n 2", "line 7: the file ends within"),
        ("3 1 40", "3 2 40", "line 5: the flag after the height should be 0 or 1"),
        ("3 1 40", "3 0 40", "line 5: no edge may stand vertical"),
        ("1 11 0", "1 0 0", "line 5: length should be above 0"),
        ("1 40", "1 4000000", "the limit is 250,000"),
    ],
)
def test_faults_name_their_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        stowroute.read(written(tmp_path, SAMPLE.read_text().replace(old, new)), problem=1)
