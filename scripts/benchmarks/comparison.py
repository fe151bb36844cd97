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


def vehicles_first(pairs: Sequence[Pair], fewest: Sequence[float | None]) -> Iterator[str]:
    """Distances are compared only where the vehicles are those of the best known plan."""
    known = [(pair, count) for pair, count in zip(pairs, fewest, strict=True) if count and not pair.ours.unserved]
    if not known:
        return
    ours, best = sum(pair.ours.vehicles for pair, _ in known), sum(count for _, count in known)
    yield f"{len(known)} complete plans: {ours} vehicles against the best known {best:.0f}, {ours / best - 1:+.2%}"
    if gaps := [pair.ours.distance / pair.reference - 1 for pair, count in known if pair.ours.vehicles == count]:
        yield f"  {len(gaps)} with as many: distance {fmean(gaps):+.2%} in the mean, and {max(gaps):+.2%} at worst"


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
