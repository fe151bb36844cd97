"""Rules that keep a stack from toppling (Krebs, Ehmke and Koch 2021, section 4.2)."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE, figure
from stowroute.validators.stack import Stack
from stowroute.validators.violation import Violation


def support(stack: Stack) -> Iterator[Violation]:
    wanted = stack.trip.instance.rules.support
    share = stack.contact.sum(axis=1) / stack.base
    for i in np.flatnonzero((stack.low[:, 2] > TOLERANCE) & (share < wanted - TOLERANCE)).tolist():
        yield stack.broken(
            "support", i, f"rests on {share[i]:.1%} of its base, short of {wanted:.1%}", wanted - share[i]
        )
    if wanted > 0:
        for i, j in np.argwhere(np.triu(stack.rests_on, 1)):
            yield stack.broken("loading_order", i, f"is listed before {stack.name(j)}, on which it rests")


def top_only(stack: Stack) -> Iterator[Violation]:
    if stack.trip.instance.rules.stability != "top_only":
        return
    share = stack.contact.sum(axis=1) / stack.base
    overhangs = (stack.low[:, 2] > TOLERANCE) & (share < 1 - TOLERANCE)
    for i in np.flatnonzero(overhangs & stack.rests_on.any(axis=0)).tolist():
        cause = f"rests on {share[i]:.1%} of its base, yet carries {stack.name(int(stack.rests_on[:, i].argmax()))}"
        yield stack.broken("stability", i, cause, 1 - share[i])


def every_level(stack: Stack) -> Iterator[Violation]:
    """The top of each box that carries this one is a plane; the carriers that reach the plane from below count."""
    rules = stack.trip.instance.rules
    if rules.stability != "every_level":
        return
    for i, carriers in enumerate(stack.carriers()):
        bottom, top = stack.low[carriers, 2], stack.high[carriers, 2]
        under = np.maximum(stack.shared[0][i, carriers], 0) * np.maximum(stack.shared[1][i, carriers], 0)
        reaches = (bottom < top[:, None] - TOLERANCE) & (top >= top[:, None] - TOLERANCE)
        share = reaches @ under / stack.base[i]
        if len(share) and (least := share.min()) < rules.support - TOLERANCE:
            height = figure(top[share.argmin()])
            cause = f"has {least:.1%} of its base carried at height {height}, short of {rules.support:.1%}"
            yield stack.broken("stability", i, cause, rules.support - least)
