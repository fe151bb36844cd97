"""The key under which each column of details is kept. Titles come by their columns, and columns go by their keys."""

from collections import Counter
from collections.abc import Collection, Mapping

from stowroute.formats.tables.readings import USUAL, detail_ranks
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.limits import LONGEST_DETAIL_NAME

Titles = Mapping[int, str]


def known(named: Titles, spare: Titles, naming: Titles, unsettled: Collection[int]) -> dict[str, int]:
    """The keys that are `named` outright, and then each known detail for the `unsettled` column that suits it best.

    `spare` columns are no field. The `naming` ones give an id, and are a detail too only under a usual word for it.
    """
    details = {key: at for at, key in reversed(list(named.items()))}
    claims = [
        (rank, at, KNOWN_DETAILS.index(key), key)
        for at, title in {**spare, **naming}.items()
        if at in unsettled
        for key, rank in detail_ranks(title).items()
        if at in spare or rank <= USUAL
    ]
    for _, at, _, key in sorted(claims):
        if key not in details and at not in details.values():
            details[key] = at
    return details


def with_others(keyed: Mapping[str, int], spare: Titles) -> dict[str, int]:
    """Adds each other spare column under its title. The known details come first, and then the rest from the left."""
    details, taken, repeats = dict(keyed), set(keyed.values()), Counter(list(keyed))
    for at, title in spare.items():
        if at not in taken:
            repeats[key := title[: LONGEST_DETAIL_NAME - 10]] += 1
            details[key if repeats[key] == 1 else f"{key} ({repeats[key]})"] = at
    first = {key: details[key] for key in KNOWN_DETAILS if key in details}
    return first | dict(sorted(details.items(), key=lambda detail: detail[1]))
