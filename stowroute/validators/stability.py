"""Rules that keep a stack from toppling (Krebs, Ehmke and Koch 2021, section 4.2)."""

from collections.abc import Iterator

import numpy as np

from stowroute.instances.records import TOLERANCE
from stowroute.validators.carriers import carriers_of
from stowroute.validators.stack import ACROSS, ALONG, UP, Stack
from stowroute.validators.violation import Violation


def support(stack: Stack) -> Iterator[Violation]:
    if not (wanted := stack.rules.support):
        return
    share = stack.contacts.resting / stack.base
    for i in np.flatnonzero((stack.low[:, UP] > TOLERANCE) & (share < wanted - TOLERANCE)).tolist():
        cause = f"rests on {_short_of(share[i], wanted)} of its base, short of {wanted:.1%}"
        yield stack.broken("support", i, cause, wanted - share[i])


def _short_of(share: float, wanted: float) -> str:
    """With as many decimals as it takes to show a near miss."""
    decimals = next((count for count in range(1, 6) if f"{share:.{count}%}" != f"{wanted:.{count}%}"), 6)
    return f"{share:.{decimals}%}"


def loading_order(stack: Stack) -> Iterator[Violation]:
    if stack.rules.support > 0:
        for i, j in stack.contacts.where(stack.contacts.upper < stack.contacts.lower):
            yield stack.broken("loading_order", i, f"is listed before {stack.name(j)}, on which it rests")


def top_only(stack: Stack) -> Iterator[Violation]:
    if stack.rules.stability != "top_only":
        return
    contacts = stack.contacts
    share = contacts.resting / stack.base
    overhangs = (stack.low[:, UP] > TOLERANCE) & (share < 1 - TOLERANCE)
    for i in np.flatnonzero(overhangs & np.isin(stack.turn, contacts.lower)).tolist():
        cause = f"rests on {_short_of(share[i], 1)} of its base, yet carries {stack.name(contacts.one_on(i))}"
        yield stack.broken("stability", i, cause, 1 - share[i])


def every_level(stack: Stack) -> Iterator[Violation]:
    """The top of each box that carries this one is a plane; the carriers that reach the plane from below count."""
    if stack.rules.stability != "every_level" or not (wanted := stack.rules.support):
        return
    # Each box reaches the planes from `first` up to, but not with, `past`.
    planes, plane_of = np.unique(stack.high[:, UP], return_inverse=True)
    first, past = (np.searchsorted(planes - TOLERANCE, side[:, UP], "right") for side in (stack.low, stack.high))
    in_doubt = _most_uncarried(stack) > (1 - wanted + TOLERANCE / 2) * stack.base
    for i, carriers, under in carriers_of(stack, in_doubt):
        area = stack.shared(i, under, ALONG) * stack.shared(i, under, ACROSS)
        # The share changes only at these planes, however many the whole load has.
        steps, step_of = np.unique(np.concatenate([[0], first[under], past[under]]), return_inverse=True)
        share = np.bincount(step_of, np.concatenate([[0], area, -area])).cumsum() / stack.base[i]
        if share[:-1].min() >= wanted - TOLERANCE:
            continue
        own = plane_of[carriers.all()]
        carried = share[np.searchsorted(steps, own, "right") - 1]
        if (least := carried.min()) < wanted - TOLERANCE:
            height = stack.said(planes[own[carried.argmin()]])
            cause = f"has {_short_of(least, wanted)} of its base carried at height {height}, short of {wanted:.1%}"
            yield stack.broken("stability", i, cause, wanted - least)


def _most_uncarried(stack: Stack) -> np.ndarray:
    """For each box, an upper bound on the area of its base that has no carrier at some level.

    At worst, all that its supports lack lies under it. This clears a well-built load without listing any carriers.
    """
    contacts = stack.contacts
    lacks = np.where(stack.low[:, UP] > TOLERANCE, np.maximum(stack.base - contacts.resting, 0), 0)
    for i in contacts.upwards if lacks.any() else ():
        under = contacts.under(i)
        lacks[i] += np.minimum(lacks[contacts.lower[under]], contacts.area[under]).sum()
    return lacks
