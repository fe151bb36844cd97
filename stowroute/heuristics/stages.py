"""A search as a list of stages. Each looks at what is measured of the day, and never at which rules it uses."""

import math
from dataclasses import dataclass

from stowroute.heuristics.annealing import Annealing
from stowroute.heuristics.auction.auctioneer import Auctioneer
from stowroute.heuristics.auction.series import Series, suits_auctions
from stowroute.heuristics.draft import gap_cost
from stowroute.heuristics.lns import Search
from stowroute.heuristics.parameters import SearchParams
from stowroute.heuristics.presuming import PRESUMING_SHARE, presume, suits_presuming
from stowroute.heuristics.sketch import Sketcher, is_starved
from stowroute.heuristics.squeezing import has_few_big_loads, squeezed
from stowroute.heuristics.subproblems.selection import Subproblem, polishing_subproblems
from stowroute.problem.budget import Budget

SETTLED_SECONDS = 300  # a longer run, too, has tried each subproblem by then, and taken the memory that it needs


@dataclass
class Course:
    """What is left of a search, and how it is to anneal. A stage that leaves a good plan has it annealed colder."""

    budget: Budget
    iterations: int | None
    params: SearchParams
    subproblems: list[Subproblem]


def improve(search: Search, budget: Budget, iterations: int | None) -> None:
    course = Course(budget, iterations, search.params, search.subproblems)
    for stage in STAGES:
        if not budget.spent and stage(search, course):
            search.stages.append(stage.__name__)


# Each stage returns whether it was worth its time.


def presuming(search: Search, course: Course) -> bool:
    """Searches with loads that are only presumed, where the loader offers that and there is time to make them after."""
    if not suits_presuming(search, course.budget, course.iterations):
        return False
    work = course.iterations and math.ceil(course.iterations * PRESUMING_SHARE)
    presume(search, improve, course.budget.share(PRESUMING_SHARE), work)
    course.iterations = course.iterations and course.iterations - (work or 0)
    return True


def squeezing(search: Search, course: Course) -> bool:
    """Takes vehicles away one by one, where a few of them carry loads that are slow to make."""
    params = search.tuning.squeeze()
    if not has_few_big_loads(search.loader, params, search.best):
        return False
    for draft in squeezed(search.workers, params, search.best, search.random, course.budget, course.iterations):
        search.offer(draft)
    return True


def sketching(search: Search, course: Course) -> bool:
    """Routes against a quota of each hold, where the loader is too slow to anneal with."""
    params, budget = search.tuning.sketch(), course.budget
    if not (course.params.sketch and is_starved(search.loader, params, search.best, budget, course.iterations)):
        return False
    sketcher = Sketcher(search.workers, params, search.random)
    for draft in sketcher.improving(search.best, budget.share(params.share), course.iterations):
        search.offer(draft)
    course.params = course.params._replace(hot=params.hot, cold=params.cold)
    return True


def auctions(search: Search, course: Course) -> bool:
    """Where floors are full. They follow a short annealing, if that serves everyone and has to mix orders."""
    params, budget, iterations = search.tuning.auction(), course.budget, course.iterations
    if not suits_auctions(search.loader, params, iterations):
        return False
    before, size = search.iterations, search.problem.size
    work = math.ceil(min(params.opening_work * size, params.opening_share * (iterations or math.inf)))
    Annealing(search, search.params, [], budget.share(params.opening_share), work).run()
    done, opening = search.iterations - before, search.best
    has_time = done >= math.floor(params.opening_share * params.least_work * size)
    is_priced = gap_cost(search.loader, opening.routes) <= params.most_unpriced * opening.cost
    if are_held := has_time and is_priced and not opening.unserved and any(route.load_cost for route in opening.routes):
        auctioneer = Auctioneer(search.workers, params, opening, search.random)
        left = iterations and max(int(params.share * (iterations - done)), 1)
        # Whether one thread sees another's bid in the same round depends on how fast they run.
        series = Series(auctioneer, budget.share(params.share), left, lambda: 1 if budget.repeatable else search.cores)
        for draft in series.plans():
            search.offer(draft)
        if series.pays and search.best is not opening:
            course.params = course.params._replace(hot=params.hot, cold=params.cold)
            course.subproblems = polishing_subproblems(course.params)
    course.iterations = iterations and max(iterations + before - search.iterations, 0)
    return are_held


def annealing(search: Search, course: Course) -> bool:
    """Ruin and recreate, with CP-SAT subproblems, for all the time that is left."""
    budget = course.budget
    for subproblem in course.subproblems if not budget.repeatable else ():
        subproblem.due *= min(SETTLED_SECONDS / max(budget.seconds, 1), 1)
    Annealing(search, course.params, course.subproblems, budget, course.iterations).run()
    return True


STAGES = (presuming, squeezing, sketching, auctions, annealing)
