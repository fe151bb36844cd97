"""When a run ends: by itself on an easy day, and with time kept back to finish its plan."""

import math
import random
import time

import pytest

import stowroute
from stowroute.planning.clock import Clock
from stowroute.problem.budget import Budget
from tests import builders

LONG_BEFORE_THE_MINUTE = 0.9  # as a run's own `fraction`


def round_of(size, seed=0):
    rng = random.Random(seed)
    places = [(rng.uniform(-30, 30), rng.uniform(-30, 30), rng.randint(1, 9)) for _ in range(size)]
    return builders.by_weight(places, [{"max_weight": 40, "fixed_cost": 20}])


def last_fraction(job, day):
    seen = []
    return job(day, workers=1, on_progress=lambda progress: seen.append(progress.fraction)), seen[-1]


def test_with_no_limit_a_day_of_thirteen_is_proven():
    assert stowroute.solve(round_of(13)).status == "optimal"


def test_with_no_limit_an_easy_day_settles_on_the_cost_of_a_long_search():
    plan, fraction = last_fraction(stowroute.solve, day := round_of(27))
    assert fraction < LONG_BEFORE_THE_MINUTE
    assert plan.cost <= stowroute.solve(day, iterations=500_000, workers=1, seed=5).cost + 1e-6


def test_a_small_pack_that_cannot_take_everything_ends_by_itself():
    day = builders.fields(builders.with_boxes((10, 10, 10), [[(6, 6, 6)] * 3]))
    day["vehicle_types"][0]["count"] = 1
    plan, fraction = last_fraction(stowroute.pack, stowroute.Instance(**day))
    assert fraction < LONG_BEFORE_THE_MINUTE and len(plan.left) == 2


def test_more_time_is_kept_back_for_more_pieces_but_never_most_of_it():
    small, large = (stowroute.generate("appliances", size) for size in (10, 1000))
    now = time.monotonic()
    ends = [Clock(day, now, 100).for_looking(Budget()).deadline - now for day in (small, large)]
    assert 90 < ends[1] < ends[0] < 100
    assert Clock(large, now, 2).for_looking(Budget()).deadline >= now + 1.2
    assert Clock(large, now, math.inf).for_looking(Budget()).deadline == math.inf


def test_a_run_whose_limit_went_on_starting_up_still_has_some_time():
    clock = Clock(round_of(5), time.monotonic() - 10, 1)
    assert not clock.for_looking(Budget()).spent and not clock.has_time_for_a_snapshot


@pytest.mark.parametrize("kind", ["food", "appliances"])
def test_loads_that_there_is_no_time_to_tidy_are_valid(kind, monkeypatch):
    monkeypatch.setattr("stowroute.planning.engine.assemble", untidy := _without_time_to_tidy())
    plan = stowroute.solve(day := stowroute.generate(kind, 30), iterations=20, workers=1)
    assert untidy.calls and not plan.unserved and not stowroute.check(day, plan)


def _without_time_to_tidy():
    from stowroute.planning.assembly import assemble

    def untidy(*arguments):
        untidy.calls += 1
        return assemble(*arguments[:-1], Budget(deadline=0.0))

    untidy.calls = 0
    return untidy


def test_a_replan_with_no_time_to_finish_a_new_plan_keeps_a_valid_old_one():
    day = stowroute.generate("appliances", 400)
    old = stowroute.solve(day, iterations=0, workers=1)
    result = stowroute.replan(day, old, 0.01)
    assert result.plan.routes == old.routes and not stowroute.check(day, result.plan)
    more = builders.changed(day, customers=[*day.customers, day.customers[0].model_copy(update={"id": "late"})])
    assert not stowroute.replan(more, old, 0.01).plan.unserved
