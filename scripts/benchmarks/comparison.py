"""Stowroute against the peer over several sets. Costs differ in scale, so each run counts by its ratio."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import stowroute


class Pair(NamedTuple):
    """The plans for one file and seed. `reference` is the best known cost."""

    name: str
    ours: stowroute.Plan
    peers: stowroute.Plan | None
    reference: float | None


def by_set(pairs: Sequence[Pair]) -> Iterator[str]:
    yield f"{'set':12}{'runs':>6}{'gap':>10}{'peer gap':>10}{'to peer':>10}"
    for name in dict.fromkeys(pair.name for pair in pairs):
        yield _line(name, [pair for pair in pairs if pair.name == name])
    yield _line("all", pairs)


def _line(name: str, pairs: Sequence[Pair]) -> str:
    """A plan that leaves customers unserved is cheap for that reason, so its pair is in no mean."""
    whole = [pair for pair in pairs if not pair.ours.unserved and not (pair.peers and pair.peers.unserved)]
    columns = (
        [pair.ours.cost / pair.reference for pair in whole if pair.reference],
        [pair.peers.cost / pair.reference for pair in whole if pair.peers and pair.reference],
        [pair.ours.cost / pair.peers.cost for pair in whole if pair.peers],
    )
    means = "".join(f"{format(fmean(ratios) - 1, '+.2%') if ratios else '':>10}" for ratios in columns)
    ours, peers = sum(bool(p.ours.unserved) for p in pairs), sum(bool(p.peers and p.peers.unserved) for p in pairs)
    note = f"  left out as incomplete: {ours} of Stowroute's, {peers} of the peer's" if ours or peers else ""
    return f"{name:12}{len(whole):6}{means}{note}"
