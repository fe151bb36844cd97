"""Small phrases that every report uses."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stowroute.reports.bounds import above_the_best

if TYPE_CHECKING:  # `--help` imports this file, and must stay quick
    from stowroute.instances.plan import Plan

MEANINGS = {
    "optimal": "The plan keeps every rule, and it is proven that none is cheaper.",
    "feasible": "The plan keeps every rule; a cheaper one may exist.",
    "incomplete": "The routes keep every rule, but some customers are not served.",
}
MEANINGS_PACKED = {
    "optimal": "The loads keep every rule, and it is proven that none are cheaper.",
    "feasible": "The loads keep every rule; cheaper ones may exist.",
    "incomplete": "The loads keep every rule, but some goods are left.",
}


def meaning(plan: "Plan") -> str:
    if plan.status == "invalid":
        return "The plan is invalid: it breaks a rule."
    if excess := excess_of(plan):
        kept = "The plan keeps every rule, and its" if plan.left is None else "The loads keep every rule, and their"
        return f"{kept} cost is {excess}."
    return (MEANINGS if plan.left is None else MEANINGS_PACKED)[plan.status]


def excess_of(plan: "Plan") -> str | None:
    return above_the_best(plan.cost, plan.bound) if plan.status == "feasible" else None


def percent(share: float | None, decimals: int = 0) -> str:
    return "" if share is None else f"{share:.{decimals}%}"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 'es' if thing == 'box' else 's'}"


def route_numbers(numbers: Sequence[int], noun: str = "route") -> str:
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def stops_in_short(stops: Sequence[int]) -> str:
    """For a pallet's label, from positions that count from 0."""
    if len(stops) > 3:
        return f"{len(stops)} stops"
    return "stop " * (len(stops) == 1) + "+".join(str(stop + 1) for stop in stops)


def cut(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1].rstrip() + "\u2026"


def money(value: float, unit: str | None = None) -> str:
    return with_unit(f"{value:z,.2f}", unit)


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def visible(text: str) -> str:
    """With each character that would steer a terminal, or turn the text after it round, spelt out. Line ends stay."""
    steering = r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
    return re.sub(steering, lambda match: ascii(match[0])[1:-1], text)


def short(value: float) -> str:
    """A size or a weight, without needless decimals."""
    return f"{value:,.{1 + (abs(value) < 100) + (abs(value) < 10)}f}".rstrip("0").rstrip(".") if value else "0"
