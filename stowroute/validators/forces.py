"""The linear program of `equilibrium`: forces at the corners of the contacts, which balance weights and moments."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
from ortools.linear_solver import pywraplp

from stowroute.instances.records import TOLERANCE
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack

NOISE = 1e-9  # of the solver: as a share of a box's load, or of that times its side


def unbalanced(stack: Stack, bearers: Mapping[int, Sequence[int]]) -> int | None:
    """The box that is furthest from balance; None if all can be balanced.

    `bearers` has, for each box to balance, those on which it rests. Any other box among them can take any force.
    """
    loads = _typical_loads(stack, bearers)
    solver = pywraplp.Solver.CreateSolver("GLOP")
    # The rows are scaled already. Among very unequal weights, the solver's own scaling and presolve lose the answer.
    solver.SetSolverSpecificParametersAsString("use_scaling: false use_preprocessing: false")
    # For each box: its moment along the hold, that across it, and its weight. Each may be missed, at a price.
    sums, misses = {}, {}
    for box, load in loads.items():
        sums[box] = [solver.Constraint(due, due) for due in (0, 0, stack.kinds[box].weight / load)]
        misses[box] = [solver.NumVar(0, solver.infinity(), "") for _ in range(5)]
        for miss, (row, sign) in zip(misses[box], [*product((ALONG, ACROSS), (1, -1)), (UP, 1)], strict=True):
            sums[box][row].SetCoefficient(miss, sign)
            solver.Objective().SetCoefficient(miss, 1)
    middle = {box: ((stack.low[box] + stack.high[box]) / 2).tolist() for box in loads}
    size = {box: stack.size[box].tolist() for box in loads}
    for upper, lower in ((box, bearer) for box in loads for bearer in bearers[box]):
        low = np.maximum(stack.low[upper], stack.low[lower]) - TOLERANCE
        high = np.minimum(stack.high[upper], stack.high[lower]) + TOLERANCE
        felt = {upper: 1.0}
        if lower in loads and loads[upper] > NOISE * loads[lower]:  # a lesser force would only upset the solver
            felt[lower] = -loads[upper] / loads[lower]
        for corner in product(*zip(low[:UP].tolist(), high[:UP].tolist(), strict=True)):
            force = solver.NumVar(0, solver.infinity(), "")
            for box, push in felt.items():
                sums[box][UP].SetCoefficient(force, push)
                for axis in (ALONG, ACROSS):
                    sums[box][axis].SetCoefficient(force, push * (corner[axis] - middle[box][axis]) / size[box][axis])
    if solver.Solve() != pywraplp.Solver.OPTIMAL:  # what cannot be shown to stand does not pass
        return next(iter(loads))
    missed = {box: sum(miss.solution_value() for miss in own) for box, own in misses.items()}
    return max(missed, key=missed.__getitem__) if max(missed.values(), default=0) > NOISE else None


def _typical_loads(stack: Stack, bearers: Mapping[int, Sequence[int]]) -> dict[int, float]:
    """Roughly what each box weighs with all that it carries, for those where that is anything.

    A box's forces count in this unit, so that a feather is judged as finely as a safe.
    """
    loads = {box: stack.kinds[box].weight for box in sorted(bearers, key=lambda box: (-stack.low[box, UP], box))}
    for box in loads:
        for lower in (lower for lower in bearers[box] if lower in loads):
            loads[lower] += loads[box] / len(bearers[box])
    return {box: load for box, load in loads.items() if load}
