"""The flags of `edit`, as the moves that they stand for. It imports nothing heavy, so that `--help` is quick."""

import re
from argparse import Action, ArgumentError, ArgumentParser, Namespace
from typing import Any

# By flag: its words, the fields that it always sets, and its help.
FLAGS: dict[str, tuple[tuple[str, ...], dict[str, object], str]] = {
    "--put": (("CUSTOMER", "ROUTE[:POSITION]"), {"move": "put"}, "without a position, at the best one"),
    "--take-off": (("CUSTOMER",), {"move": "take_off"}, "leave it unserved, or skipped"),
    "--start-route": (("CUSTOMER", "VEHICLE"), {"move": "start_route"}, "by name or number, or a type for a free one"),
    "--give-route": (("ROUTE", "VEHICLE"), {"move": "give_route"}, "give a route to another vehicle"),
    "--reverse": (("ROUTE",), {"move": "reverse"}, "reverse the order of its stops"),
    "--loaded": (("ROUTE",), {"move": "mark_loaded"}, "mark it as loaded, so that it stays as it is"),
    "--unloaded": (("ROUTE",), {"move": "mark_loaded", "loaded": False}, "take that mark away"),
    "--source": (("SOURCE",), {}, "after --put or --start-route, for a split order: the route whose part moves"),
    "--trip": (("TRIP",), {}, "after --start-route or --give-route: which of the vehicle's trips it becomes"),
}
TEXTS = ("CUSTOMER", "VEHICLE")  # the other words are numbers


class _AddMove(Action):
    def __call__(self, parser: ArgumentParser, arguments: Namespace, words: Any, flag: str | None = None) -> None:
        labels, fields, _ = FLAGS[self.option_strings[0]]
        moves = list(arguments.moves)
        if not (fields or moves):
            raise ArgumentError(self, "should follow the move that it belongs to")
        move = dict(fields or moves.pop())
        for label, word in zip(labels, words, strict=True):
            names = re.findall(r"\w+", label.lower())
            if label in TEXTS:
                move[names[0]] = word
            elif re.fullmatch(r"\d{1,9}" + r"(:\d{1,9})?" * (len(names) - 1), word):
                move |= zip(names, map(int, word.split(":")), strict=False)
            else:
                raise ArgumentError(
                    self, f"should be a number{', or two such as 3:1' * (len(names) - 1)}, not {word!r}"
                )
        arguments.moves = [*moves, move]


def add_moves(command: ArgumentParser) -> None:
    group = command.add_argument_group("moves, which are made in turn; routes keep their numbers until the last")
    for flag, (labels, _, summary) in FLAGS.items():
        group.add_argument(
            flag, action=_AddMove, dest="moves", default=[], nargs=len(labels), metavar=labels, help=summary
        )
