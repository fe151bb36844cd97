"""Which of an export's rows make up each customer of the day. An account is one, unless its transfers need more."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import Any

from stowroute.formats.tables import layout, repeats
from stowroute.formats.tables.exports.collected import Collected
from stowroute.formats.tables.exports.table import ExportTable
from stowroute.formats.tables.exports.transfers import Transfer
from stowroute.formats.tables.names import look
from stowroute.instances.places import TIES


@dataclass
class Stop:
    """`rows` say where and when it is; `delivered` and `collecting` are the rows that give its goods."""

    account: str
    rows: Sequence[int]
    delivered: Sequence[int] = ()
    collecting: Sequence[int] = ()
    transfer: Transfer | None = None


def stops_of(
    accounts: Mapping[str, Sequence[int]], transfers: Sequence[Transfer], collected: Collected, taken: Collection[Any]
) -> dict[str, Stop]:
    """By their ids. `accounts` has the rows of each, and `taken` are the ids of the set-up's customers."""
    if not collected.is_used:
        return {name: Stop(name, rows, rows) for name, rows in accounts.items()}
    arrivals = {row for transfer in transfers for row in transfer.arrivals}
    receivers = dict.fromkeys(transfer.receiver for transfer in transfers)
    sent, stops, names = _by_sender(transfers, collected.table), dict[str, Stop](), {*accounts, *taken}
    for account in {**accounts, **receivers}:
        rows, own = accounts.get(account, ()), sent.get(account, [])
        pickups = {row for transfer in own for row in transfer.pickups}
        delivered = [row for row in rows if collected.delivers(row) and row not in arrivals]
        returns = [row for row in rows if row not in pickups and (collected.whole[row] or collected.has_quantity(row))]
        # A customer has one collection, which goes to one place.
        if not own or (len(own) == 1 and not returns and not _disagree(collected.table, rows)):
            stops[account] = Stop(account, rows, delivered, own[0].carried if own else returns, next(iter(own), None))
            continue
        rest = [row for row in rows if row not in pickups or collected.delivers(row)]
        if rest or account in receivers:
            stops[account] = Stop(account, rest, delivered, returns)
        for transfer in own:
            names.add(name := _free_name(transfer, names))
            stops[name] = Stop(account, transfer.pickups, (), transfer.carried, transfer)
    return stops


def _by_sender(transfers: Sequence[Transfer], table: ExportTable) -> dict[str, list[Transfer]]:
    """The orders from one place to one receiver travel as one, where they are picked up on the same terms."""
    between: dict[tuple[str, str], list[Transfer]] = {}
    for transfer in transfers:
        between.setdefault((transfer.sender, transfer.receiver), []).append(transfer)
    sent: dict[str, list[Transfer]] = {}
    for (sender, _), alike in between.items():
        parts = ("pickups", "arrivals", "carried")
        rows: dict[str, Any] = {part: sorted({row for one in alike for row in getattr(one, part)}) for part in parts}
        sent.setdefault(sender, []).extend(alike if _disagree(table, rows["pickups"]) else [replace(alike[0], **rows)])
    return sent


def _disagree(table: ExportTable, rows: Sequence[int]) -> bool:
    """Whether the rows cannot be one stop, as with a pickup that has a window of its own."""
    for name in (name for name in layout.OF_CUSTOMER if name in table.values and name not in repeats.ADDED_UP):
        given = [value for row in rows if (value := table.values[name][row]) is not None]
        if any(not repeats.same(value, given[0]) for value in given):
            return True
    return False


def _free_name(transfer: Transfer, names: Collection[Any]) -> str:
    which = "pickup" if transfer.receiver == transfer.sender else f"to {transfer.receiver}"
    numbered = (f"{transfer.sender} ({which}, {number})" for number in count(2))
    return next(name for name in chain([f"{transfer.sender} ({which})"], numbered) if name not in names)


def join_parts(customers: Sequence[dict[str, Any]], stops: Mapping[str, Stop]) -> None:
    """The customers that one account has become are one site, and a rule that names the account holds for each."""
    parts: dict[str, list[str]] = {}
    for name, stop in stops.items():
        parts.setdefault(stop.account, []).append(name)
    parted = {look(account): names for account, names in parts.items() if names != [account]}
    for customer, stop in zip(customers, stops.values(), strict=True) if parted else ():
        if look(stop.account) in parted and not customer.keys() & layout.PLACE:  # which would make them one
            customer.setdefault("site", stop.account)
        for rule in (rule for rule in ("apart_from", *TIES) if isinstance(customer.get(rule), list)):
            customer[rule] = [part for name in customer[rule] for part in parted.get(look(str(name)), [name])]
