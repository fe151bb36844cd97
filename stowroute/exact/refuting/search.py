"""A complete search over how boxes lie to each other: each step is taken, and if that leads nowhere, denied."""

from stowroute.exact.refuting.branching import APART, BEARER, SHIFT, TURN, choose_step
from stowroute.exact.refuting.deducing import deduce, keep_to_turns, rest_on
from stowroute.exact.refuting.state import BEARS_NOT, MOST_DEPTH, Layout, Step, Y, limit, opposite, set_resting, undo
from stowroute.jit.compiling import inlined, kernel

REFUTED, UNREFUTED, UNFINISHED = range(3)
AGEING = 1.05  # each dead end counts so much more than the one before
MOST_BLAME = 1e100


@kernel
def search(layout: Layout, nodes: int) -> int:
    """Goes on for about so many nodes. After UNFINISHED it can be called again."""
    tally, is_alive = layout.tally[0], True
    end = tally.nodes + nodes
    while tally.nodes < end or not is_alive:
        tally.nodes += 1
        is_alive = is_alive and deduce(layout)
        if tally.is_overrun or tally.depth == MOST_DEPTH:
            return UNREFUTED
        if is_alive:
            step = layout.steps[tally.depth]
            if not choose_step(layout, step):
                return UNREFUTED
            tally.depth += 1
            is_alive = _take(layout, step)
        elif _back_up(layout):
            is_alive = _deny(layout, layout.steps[tally.depth - 1])
        else:
            return REFUTED
    return UNFINISHED


@inlined
def _back_up(layout: Layout) -> bool:
    """From a dead end to just before the last step that has not been denied. False if there is none."""
    tally = layout.tally[0]
    if tally.depth:
        _blame(layout, layout.steps[tally.depth - 1])
    while tally.depth and layout.steps[tally.depth - 1].is_denied:
        tally.depth -= 1
    if not tally.depth:
        return False
    step = layout.steps[tally.depth - 1]
    undo(layout, step.changes)
    tally.unmet, tally.is_symmetric = step.unmet, step.is_symmetric
    return True


@inlined
def _blame(layout: Layout, step: Step) -> None:
    tally = layout.tally[0]
    if step.kind == APART:
        layout.separations[step.subject].blame += tally.blame
    elif step.kind == TURN:
        layout.boxes[step.subject].turn_blame += tally.blame
    else:
        layout.boxes[step.subject].support_blame += tally.blame
    tally.blame *= AGEING
    if tally.blame > MOST_BLAME:  # scales all down, and none to 0, which would hide it from `choose_step`
        tally.blame /= MOST_BLAME
        for number in range(len(layout.separations)):
            layout.separations[number].blame = (layout.separations[number].blame + 1) / MOST_BLAME
        for box in range(tally.boxes):
            layout.boxes[box].turn_blame = (layout.boxes[box].turn_blame + 1) / MOST_BLAME
            layout.boxes[box].support_blame = (layout.boxes[box].support_blame + 1) / MOST_BLAME


@inlined
def _take(layout: Layout, step: Step) -> bool:
    tally = layout.tally[0]
    step.is_denied, step.changes, step.unmet, step.is_symmetric = 0, tally.changes, tally.unmet, tally.is_symmetric
    if step.kind == TURN:
        return keep_to_turns(layout, step.one, 1 << step.other)
    if step.kind == BEARER:
        return rest_on(layout, step.one, step.other, 0.0)
    if step.axis == Y:
        tally.is_symmetric = 0
    return limit(layout, step.axis, step.one, step.other, step.most)


@inlined
def _deny(layout: Layout, step: Step) -> bool:
    tally = layout.tally[0]
    step.is_denied = 1
    if step.kind == TURN:
        return keep_to_turns(layout, step.one, layout.turns_left[step.one] & ~(1 << step.other))
    if step.kind == BEARER:
        set_resting(layout, step.one, step.other, BEARS_NOT)
        return True
    if step.axis == Y and step.kind == SHIFT:
        tally.is_symmetric = 0
    # With the two boxes side by side the other way round, a load would be the mirror image of one just ruled out.
    if step.axis == Y and tally.is_symmetric and not limit(layout, Y, opposite(step.one), opposite(step.other), -1):
        return False
    return limit(layout, step.axis, step.other, step.one, -step.most - 1)
