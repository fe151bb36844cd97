"""The doubts that head a summary or a report."""

import textwrap

from stowroute.instances.doubts import Doubt, listed
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.reports.wording import counted, visible

MOST_IN_A_PICTURE = 8
COLOUR = "#b34700"


def doubts_of(instance: Instance, *plans: Plan) -> list[Doubt]:
    """The instance's and those that the plans were made under, except about customers who have left the day."""
    present = {None, *(customer.id for customer in instance.customers)}
    doubts = dict.fromkeys([*instance.doubts, *(doubt for plan in plans for doubt in plan.doubts or ())])
    return [doubt for doubt in doubts if doubt.customer in present]


def heading(doubts: list[Doubt]) -> str:
    return f"Check first: {counted(len(doubts), 'doubt')} about the input"


def for_summary(doubts: list[Doubt]) -> list[str]:
    return [heading(doubts), *(f"  {line}" for line in listed(doubts)), ""] if doubts else []


def for_picture(doubts: list[Doubt], letters: int) -> list[str]:
    """Lines of at most so many letters."""
    texts = [heading(doubts), *listed(doubts, MOST_IN_A_PICTURE)] if doubts else []
    return [
        line for text in texts for line in textwrap.wrap(visible(text), letters, subsequent_indent="    ", max_lines=3)
    ]
