"""Building a pallet again for the picker and for the road: as low as can be found, and then interlocked."""

import math
from collections.abc import Sequence

import numpy as np

from stowroute.loaders.cartons.decks import Builder, Built, Cartons

FIRST_STEP, LEAST_STEP = 0.1, 0.01  # shares of the height, by which a build is asked to be lower
MOST_COMPARED = 1000  # cartons on a pallet whose ties are counted


def finished(builder: Builder, deck: int, drops: Sequence[Cartons], top: int, widths: Sequence[int]) -> Built | None:
    """A pallet of these cartons that is lower than `top`, if beams of these widths find one."""
    decks, best, step = builder.decks, None, FIRST_STEP
    length, width, _ = decks.loads.holds[deck]
    flattest = (min(up for _, _, up in decks.loads.turns[kind]) for own in drops for kind in own)
    least = max(math.ceil(sum(map(decks.volume, drops)) / (length * width) - 1e-9), *flattest)
    for seed, beam in enumerate(widths):
        last_step = LEAST_STEP if beam else FIRST_STEP / 2
        while top > least:
            built = builder.build(deck, drops, beam, seed, height=max(int(top * (1 - step)), least))
            if built.is_whole:
                best, top, step = built, built.top, min(2 * step, 0.5) if not beam else step
            elif step > last_step:
                step = max(step / 2, last_step)
            else:
                break
    return best


def interlocked(builder: Builder, built: Built, drops: Sequence[Cartons], width: int = 0) -> Built:
    """The same cartons layer by layer, if that is no higher and more of them are tied."""
    if not built.rows["z"].any() and (built.rows["top"] == built.rows["up"]).all():
        return built
    other = builder.build(built.deck, drops, width, height=built.top, interlocking=True)
    is_better = other.is_whole and (other.top < built.top or ties(other) > ties(built))
    return other if is_better else built


def ties(built: Built) -> int:
    """The cartons that rest on more than one."""
    if built.rows["boxes"].sum() > MOST_COMPARED:
        return 0
    _, z, _, x, y, along, across, up = np.array(built.one_by_one()).T
    rests = (z[:, None] == z + up) & (x[:, None] < x + along) & (y[:, None] < y + across)
    rests &= (x < (x + along)[:, None]) & (y < (y + across)[:, None])
    return int((rests.sum(axis=1) > 1).sum())
