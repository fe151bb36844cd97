"""`--bound` reaches the solver from every command that takes it, and the others refuse it."""

import csv

import pytest

import stowroute
from stowroute import InputError
from stowroute.batches import processes
from stowroute.batches.runs import perform
from stowroute.instances.claims import proven_for
from stowroute.planning.engine import Engine
from tests.builders import by_weight

DAY = by_weight([(3, 4, 6), (6, 8, 6)], [{"count": 2}])
QUICKLY = ("--method", "lns", "--iterations", 5, "--workers", 1)
SAID = "at most 25.0% above the best possible"


@pytest.fixture
def day(tmp_path, monkeypatch):
    """In the current folder. A run that is asked for a bound gives 80% of its cost, so that the words are known."""
    run = Engine.run

    def with_a_known_bound(engine):
        plan = run(engine)
        bound = 0.8 * plan.cost if engine.options.bound and not plan.unserved else None
        claims = {"bound": bound, "status": "incomplete" if plan.unserved else "feasible"}
        return proven_for(engine.instance, plan.model_copy(update=claims))

    monkeypatch.setattr(Engine, "run", with_a_known_bound)
    monkeypatch.chdir(tmp_path)
    stowroute.write(DAY, "day.json")
    return "day.json"


def test_solve_replan_and_tradeoff(command, day):
    replan = ["replan", day, "p.json", "--free"]
    for words in (["solve", day, "-o", "p.json"], replan, ["tradeoff", day, "--vary", "weight_gap"]):
        assert "best possible" not in command(*words, *QUICKLY)[1]
        status, output, _ = command(*words, *QUICKLY, "--bound")
        assert (status, SAID in output) == (0, True), output
    plan, options = stowroute.read_plan("p.json"), {"method": "lns", "iterations": 5, "workers": 1, "bound": True}
    assert (
        plan.bound == stowroute.solve(DAY, **options).bound == stowroute.replan(DAY, plan, **options).plan.bound == 24
    )


def test_an_incomplete_plan_says_why_it_has_none(command, day):
    status, output, _ = command("solve", day, *QUICKLY, "--bound", "--set", "vehicle_types.0.count=1")
    assert (status, "no bound: there is none for a plan that leaves a customer unserved" in output) == (1, True)


def test_it_is_refused_where_it_has_no_meaning(command, day):
    command("solve", day, *QUICKLY, "-o", "p.json")
    status, _, errors = command("replan", day, "p.json", "--loaded", 1, "--bound")
    assert (status, "bound: none can be given while route 1 is loaded" in errors) == (2, True)
    for words in (["load", day, "p.json"], ["pack", day], ["check", day, "p.json"]):
        status, _, errors = command(*words, "--bound")
        assert (status, "--bound" in errors) == (2, True)


@pytest.mark.parametrize("value", ["no", 1, 0.05, None])
def test_it_is_true_or_false(value, tmp_path):
    with pytest.raises(InputError, match="bound: should be True or False"):
        stowroute.solve(DAY, bound=value)
    with pytest.raises(InputError, match="bound: should be True or False"):
        stowroute.batch(["day.json"], tmp_path, bound=value)


def test_a_batch(command, day, monkeypatch):
    sent = []

    def in_this_process(_, __, runs):
        for run in runs:
            sent.append(run.options)
            yield run, perform(run)

    monkeypatch.setattr(processes, "completed", in_this_process)

    def table(*flags):
        output = command("batch", day, "-o", "out", *QUICKLY, *flags)[1]
        with open("out/results.csv", encoding="utf-8-sig") as file:
            return output, next(csv.DictReader(file))

    assert "bound" not in table()[1]
    for _ in range(2):  # the second is skipped
        output, row = table("--bound")
        assert (SAID in output, row["bound"], row["proven"], len(sent)) == (True, "24", SAID, 2)
