"""The coordinates that a packing needs: pushed towards the origin, everything stands at a sum of sizes."""

from collections.abc import Iterable

from ortools.sat.python import cp_model

MOST_POSITIONS = 1500


def sums(choices: Iterable[Iterable[int]], most: int) -> list[int] | None:
    """Every total up to `most` of at most one size from each choice; None if they are too many to list."""
    totals = {0}
    for sizes in choices:
        totals |= {total + size for size in sizes for total in totals if total + size <= most}
        if len(totals) > MOST_POSITIONS:
            return None
    return sorted(totals)


def multiples(sizes: Iterable[int], most: int) -> list[int] | None:
    """As `sums`, with each size any number of times."""
    return sums(([size << k] for size in set(sizes) for k in range((most // size).bit_length())), most)


def domain(positions: list[int] | None, most: int) -> cp_model.Domain:
    if positions is None:
        return cp_model.Domain(0, most)
    return cp_model.Domain.from_values([position for position in positions if position <= most])
