"""What is said of a bound is true as printed, and is said everywhere."""

import random
import re
from fractions import Fraction

import openpyxl
import pytest

import stowroute
from stowroute import BatchResult, Progress
from stowroute.batches.results import beside_bounds
from stowroute.cli.progress import ProgressDisplay
from stowroute.instances.claims import proven_for
from stowroute.reports import summary
from stowroute.reports.bounds import above_the_best, rounded_down
from stowroute.reports.notebook import plan_html
from tests.builders import by_weight, changed
from tests.reports.test_paper import pages

DAY = by_weight([(3, 4, 1)])
SAID = "at most 3.1% above the best possible"


def plan_with(bound, status="feasible", day=DAY):
    routes = [{"vehicle_type": "v0", "stops": [{"customer": "1"}]}]
    return proven_for(day, stowroute.Plan(status=status, cost=10, distance=10, vehicles=1, routes=routes, bound=bound))


@pytest.mark.parametrize(
    ("cost", "bound", "share"),
    [(103.01, 100, "3.1"), (110, 100, "10.0"), (200, 100, "100.0"), (100.00001, 100, "0.1"), (5, 5, "0.0")],
)
def test_the_excess_is_a_share_of_the_bound_rounded_up(cost, bound, share):
    assert above_the_best(cost, bound) == f"at most {share}% above the best possible"


@pytest.mark.parametrize("bound", [None, 0, -1, float("inf"), float("nan")])
def test_there_is_no_share_without_a_bound_above_0(bound):
    assert above_the_best(10, bound) is None


def test_the_figures_are_true_and_tight_at_any_size():
    rng = random.Random(0)
    for _ in range(300):
        bound = 10 ** rng.uniform(-6, 12)
        cost = bound * (1 + 10 ** rng.uniform(-9, 3))
        share = Fraction(re.search(r"[\d,.]+", above_the_best(cost, bound))[0].replace(",", "")) / 100
        assert share - Fraction(1, 1000) < Fraction(cost) / Fraction(bound) - 1 <= share
        assert bound - 0.011 < rounded_down(bound) <= bound


def test_every_report_says_it(tmp_path):
    plan = plan_with(9.709)
    for name in ("plan.html", "plan.xlsx"):
        stowroute.report(DAY, plan, tmp_path / name)
    texts = [summary.of_plan(DAY, plan), summary.of_tradeoff(DAY, "weight_gap", [(0, plan)]), plan_html(plan)]
    texts += [(tmp_path / "plan.html").read_text("utf-8"), " ".join(pages(DAY, plan, tmp_path)[0].split())]
    assert all("at most 3.0% above the best possible" in text for text in texts)
    assert "no plan costs less than 9.70 (gap 2.91%)" in texts[0]
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["bound"].values)
    assert rows[1] == (10, 9.7, "at most 3.0% above the best possible")


@pytest.mark.parametrize("plan", [plan_with(None), plan_with(0), plan_with(10, "optimal"), plan_with(11)])
def test_no_report_says_it_of_another_plan(plan, tmp_path):
    for name in ("plan.html", "plan.xlsx"):
        stowroute.report(DAY, plan, tmp_path / name)
    assert "best possible" not in (tmp_path / "plan.html").read_text("utf-8")
    assert "bound" not in openpyxl.load_workbook(tmp_path / "plan.xlsx")


def test_where_vehicles_come_first_a_larger_fleet_may_cost_less():
    day = changed(DAY, costs={"fewest_vehicles": True})
    assert "no plan with as few vehicles costs less than 9.70" in summary.of_plan(day, plan_with(9.7, day=day))


@pytest.mark.parametrize("bound", [None, 0])
def test_a_bound_that_was_asked_for_is_missed(bound):
    assert "no bound: this run proved none above 0" in summary.of_plan(DAY, plan_with(bound), True)
    assert "feasible, no bound" in summary.of_tradeoff(DAY, "weight_gap", [(0, plan_with(bound))], True)
    assert "bound" not in summary.of_plan(DAY, plan_with(bound))


@pytest.mark.parametrize("plan", [plan_with(9.7), plan_with(10, "optimal")])
def test_check_repeats_no_claim_that_it_cannot_verify(plan):
    text = summary.of_check(DAY, plan, stowroute.check(DAY, plan))
    assert text == "The plan is valid: cost 10.00, distance 10.00, 1 vehicle"


def test_the_progress_line_says_it(capsys):
    ProgressDisplay().show(Progress("searching", 1, 0.5, 9, 10, 0, 9.7))
    assert capsys.readouterr().err == f" 50% searching, 1 s, best cost 10.00, bound 9.70, {SAID}\n"


def test_a_batch_has_the_columns_only_where_they_say_something():
    runs = [("optimal", 10), ("feasible", None), ("feasible", 9.7)]
    results = [BatchResult("day", "", 0, status, cost=10, bound=bound) for status, bound in runs]
    assert beside_bounds(["seed"], [[0]] * 2, results[:2], False) == (["seed"], [[0]] * 2)
    header, rows = beside_bounds(["seed"], [[0]] * 3, results, True)
    assert (header, rows) == (["seed", "bound", "proven"], [[0, 10, None], [0, None, "no bound"], [0, 9.7, SAID]])
