"""What a plan says of itself is true: its bound, its status, and its reasons."""

import random

import pytest

import stowroute
from stowroute import Instance
from tests.builders import DATA, by_weight, changed, fields, with_boxes

CASES = DATA / "defaults"
PROVEN = "proven that none is cheaper"


def case(name):
    return stowroute.read(CASES / f"{name}.json"), stowroute.read(CASES / f"{name}.plan.json")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_bound_allows_for_splits_that_its_own_plan_does_not_make(workers):
    day, known = case("free-split")
    assert stowroute.check(day, known) == []
    assert 0 < stowroute.solve(day, iterations=1000, bound=True, workers=workers).bound <= known.cost


def test_nothing_is_proven_where_a_collection_might_have_a_visit_of_its_own():
    day = fields(with_boxes((2, 1, 1), [[(1, 1, 1)], [(1, 1, 1)]], split="free"))
    day["customers"][0]["collect"] = {"weight": 1}
    assert stowroute.solve(Instance(**day), iterations=20).status == "feasible"


def page_of(day, plan, tmp_path):
    stowroute.report(day, plan, tmp_path / "page.html")
    return (tmp_path / "page.html").read_text("utf-8")


def test_a_proof_is_repeated_only_for_the_day_that_it_is_of(tmp_path):
    day, untied = case("stale")
    stowroute.write(stowroute.solve(day), tmp_path / "plan.json")
    plan = stowroute.read(tmp_path / "plan.json")
    assert PROVEN in page_of(day, plan, tmp_path)
    looser = stowroute.read(CASES / "stale.json", overrides={"vehicle_types.0.max_stops": 2})
    assert PROVEN not in page_of(looser, plan, tmp_path)
    assert untied.status == "optimal" and PROVEN not in page_of(looser, untied, tmp_path)


def test_a_bound_is_not_repeated_for_another_day_or_an_edited_plan(tmp_path):
    day = by_weight([(10, 0, 6), (11, 0, 6), (0, 9, 6)])
    plan = stowroute.solve(day, method="lns", iterations=20, bound=True, workers=1)
    assert "above the best possible" in page_of(day, plan, tmp_path)
    roomier = changed(day, vehicle_types=[day.vehicle_types[0].model_copy(update={"max_weight": 20})])
    assert "above the best possible" not in page_of(roomier, plan, tmp_path)
    assert PROVEN not in page_of(day, plan.model_copy(update={"status": "optimal"}), tmp_path)


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day/"])
def test_a_proof_outlives_saving_its_day_and_renaming_it(name, five, five_plan, tmp_path):
    stowroute.write(changed(five, name="Tuesday"), f"{tmp_path}/{name}")
    assert PROVEN in page_of(stowroute.read(tmp_path / name), five_plan, tmp_path)


def test_a_replan_and_a_packing_keep_their_own_proofs(five, five_plan, tmp_path):
    assert PROVEN in page_of(five, stowroute.replan(five, five_plan).plan, tmp_path)
    day = with_boxes((2, 1, 1), [[(1, 1, 1), (1, 1, 1)]])
    assert "proven that none are cheaper" in page_of(day, stowroute.pack(day, 1), tmp_path)


def test_boxes_that_need_another_customers_are_served_on_them():
    day, known = case("supported")
    plan = stowroute.solve(day, method="lns", iterations=300, workers=1)
    assert (plan.unserved, plan.cost) == ((), known.cost)


def test_failing_alone_is_no_proof_where_others_might_give_support():
    day, _ = case("supported")
    apart = changed(day, customers=[day.customers[0].model_copy(update={"apart_from": ("c2",)}), *day.customers[1:]])
    (entry,) = stowroute.solve(apart, method="lns", iterations=50, workers=1).unserved
    assert "cannot be served" not in entry.reason and "might carry" in entry.reason
    (entry,) = stowroute.solve(changed(day, customers=day.customers[:1]), method="lns", iterations=5).unserved
    assert entry.reason.startswith("cannot be served even alone: no arrangement")


def crates(customer=None, **vehicle):
    return Instance(
        customers=[{"id": "A", "boxes": [{"type": "crate", "count": 3}]} | (customer or {})],
        box_types=[{"id": "crate", "length": 1, "width": 1, "height": 1, "weight": 40}],
        vehicle_types=[{"id": "van", "count": 1, "length": 4, "width": 1, "height": 1} | vehicle],
    )


@pytest.mark.parametrize(
    ("day", "count", "words"),
    [
        (crates(max_weight=100), 1, "in use (1 van), and one more would be over the weight limit"),
        (crates(max_weight=30), 3, "the weight of one is 10 over the limit of 30"),
        (crates(max_volume=2), 1, "over the volume limit"),
        (crates({"needs": ["tail lift"]}), 3, "needs tail lift"),
        (crates(length=2), 1, "no room was found"),
        (crates(height=0.5), 3, "fits the hold in no allowed turn"),
    ],
)
def test_pack_says_why_goods_are_left(day, count, words, tmp_path):
    plan = stowroute.pack(day, 0.2, workers=1)
    (left,) = plan.left
    assert left.count == count and words in left.reason
    stowroute.report(day, plan, tmp_path / "orders.csv")
    shown = page_of(day, plan, tmp_path).split('id="left"')[1].split("</details>")[0]
    for text in (shown, (tmp_path / "orders.csv").read_text("utf-8")):
        assert words.split("'")[0] in text and ("no room" in text) == ("no room" in words)


def day_with_splits(seed):
    rng = random.Random(f"splits {seed}")
    places = [(rng.randint(-40, 40), rng.randint(-40, 40), rng.randint(3, 13)) for _ in range(rng.randint(3, 8))]
    van = {"fixed_cost": rng.choice([0, 30, 100]), "max_trips": rng.choice([1, 1, 2])}
    fleet = [van, {"max_weight": 6, "fixed_cost": 20, "count": 2}][: rng.randint(1, 2)]
    costs = {"extra_visit": rng.choice([0, 0, 4])}
    return by_weight(places, fleet, rules={"split": rng.choice(["free", "free", "forced"])}, costs=costs)


TRIALS = 12


@pytest.mark.long(quick=3)
def test_no_bound_is_above_the_plan_of_a_longer_run_with_splits(trial):
    day, iterations = day_with_splits(trial), random.Random(trial).choice([0, 30, 300])
    plans = [stowroute.solve(day, method="lns", iterations=iterations, bound=True, workers=n) for n in (1, 2)]
    plans.append(stowroute.solve(day, method="lns", iterations=4000, seed=1, workers=1))
    assert max(plan.bound for plan in plans[:2]) <= min(plan.cost for plan in plans) + 1e-6
