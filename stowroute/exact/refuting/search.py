"""A complete search over how boxes lie to each other: each step is taken, and if that leads nowhere, denied."""

from stowroute.exact.refuting.branching import APART, BEARER, SHIFT, TURN, choose_step
from stowroute.exact.refuting.deducing import deduce, keep_to_turns, rest_on
from stowroute.exact.refuting.state import BEARS_NOT, MOST_DEPTH, Branch, Layout, Y, limit, opposite, set_resting, undo
from stowroute.jit.compiling import inlined, kernel

REFUTED, UNREFUTED, UNFINISHED = range(3)
AGEING = 1.05  # each dead end counts so much more than the one before
MOST_BLAME = 1e100


@kernel
def search(layout: Layout, nodes: int) -> int:
    """Goes on for about so many nodes. After UNFINISHED it can be called again."""
    totals, is_alive = layout.totals[0], True
    end = totals.nodes + nodes
    while totals.nodes < end or not is_alive:
        totals.nodes += 1
        is_alive = is_alive and deduce(layout)
        if totals.is_overrun or totals.depth == MOST_DEPTH:
            return UNREFUTED
        if is_alive:
            step = layout.steps[totals.depth]
            if not choose_step(layout, step):
                return UNREFUTED
            totals.depth += 1
            is_alive = _take(layout, step)
        elif _back_up(layout):
            is_alive = _deny(layout, layout.steps[totals.depth - 1])
        else:
            return REFUTED
    return UNFINISHED


@inlined
def _back_up(layout: Layout) -> bool:
    """From a dead end to just before the last step that has not been denied. False if there is none."""
    totals = layout.totals[0]
    if totals.depth:
        _blame(layout, layout.steps[totals.depth - 1])
    while totals.depth and layout.steps[totals.depth - 1].is_denied:
        totals.depth -= 1
    if not totals.depth:
        return False
    step = layout.steps[totals.depth - 1]
    undo(layout, step.changes)
    totals.unmet, totals.is_symmetric = step.unmet, step.is_symmetric
    return True


@inlined
def _blame(layout: Layout, step: Branch) -> None:
    totals = layout.totals[0]
    if step.kind == APART:
        layout.separations[step.subject].blame += totals.blame
    elif step.kind == TURN:
        layout.boxes[step.subject].turn_blame += totals.blame
    else:
        layout.boxes[step.subject].support_blame += totals.blame
    totals.blame *= AGEING
    if totals.blame > MOST_BLAME:  # scales all down, and none to 0, which would hide it from `choose_step`
        totals.blame /= MOST_BLAME
        for number in range(len(layout.separations)):
            layout.separations[number].blame = (layout.separations[number].blame + 1) / MOST_BLAME
        for box in range(totals.boxes):
            layout.boxes[box].turn_blame = (layout.boxes[box].turn_blame + 1) / MOST_BLAME
            layout.boxes[box].support_blame = (layout.boxes[box].support_blame + 1) / MOST_BLAME


@inlined
def _take(layout: Layout, step: Branch) -> bool:
    totals = layout.totals[0]
    step.is_denied, step.changes, step.unmet, step.is_symmetric = 0, totals.changes, totals.unmet, totals.is_symmetric
    if step.kind == TURN:
        return keep_to_turns(layout, step.one, 1 << step.other)
    if step.kind == BEARER:
        return rest_on(layout, step.one, step.other, 0.0)
    if step.axis == Y:
        totals.is_symmetric = 0
    return limit(layout, step.axis, step.one, step.other, step.most)


@inlined
def _deny(layout: Layout, step: Branch) -> bool:
    totals = layout.totals[0]
    step.is_denied = 1
    if step.kind == TURN:
        return keep_to_turns(layout, step.one, layout.turns_left[step.one] & ~(1 << step.other))
    if step.kind == BEARER:
        set_resting(layout, step.one, step.other, BEARS_NOT)
        return True
    if step.axis == Y and step.kind == SHIFT:
        totals.is_symmetric = 0
    # With the two boxes side by side the other way round, a load would be the mirror image of one just ruled out.
    if step.axis == Y and totals.is_symmetric and not limit(layout, Y, opposite(step.one), opposite(step.other), -1):
        return False
    return limit(layout, step.axis, step.other, step.one, -step.most - 1)
