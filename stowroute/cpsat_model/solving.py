"""Running CP-SAT: within a budget, and so that another thread can stop it."""

from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from stowroute.problem.budget import Budget


class Answer(NamedTuple):
    """`proven`: the solution is optimal or, if none was found, none exists."""

    solver: cp_model.CpSolver
    found: bool
    proven: bool
    started: bool = True


def solved(model: cp_model.CpModel, budget: Budget, **parameters: Any) -> Answer:
    solver = cp_model.CpSolver()
    if budget.spent:
        return Answer(solver, False, False, started=False)
    settings = {
        "catch_sigint_signal": False,
        "num_workers": 1 if budget.repeatable else budget.workers,
        "max_time_in_seconds": max(budget.seconds, 0),
        "max_deterministic_time": budget.effort,
    }
    for name, value in (settings | parameters).items():
        setattr(solver.parameters, name, value)
    with budget.halt.lock:
        budget.halt.running.add(solver)
    try:
        status = solver.solve(model)
    finally:
        with budget.halt.lock:
            budget.halt.running.discard(solver)
    budget.charge(solver.response_proto.deterministic_time + 0.005)  # building a model takes time too
    return Answer(
        solver, status in (cp_model.OPTIMAL, cp_model.FEASIBLE), status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    )
