"""Saying no to a request. Bad input is an `InputError`, as everywhere else."""

import json

from starlette.responses import Response

RETRY_SECONDS = 5


class Refusal(Exception):
    """`more` are further fields of the answer."""

    def __init__(self, status: int, *faults: str, **more: object) -> None:
        super().__init__(*faults)
        self.status, self.faults, self.more = status, faults, more

    def response(self) -> Response:
        headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": str(RETRY_SECONDS)}}.get(self.status)
        return Response(json.dumps({"faults": self.faults, **self.more}), self.status, headers, "application/json")


def missing(thing: str) -> Refusal:
    return Refusal(404, f"there is no such {thing}")


def ensure_current(thing: str, seen: int, version: int) -> None:
    """A change names the version that its author saw."""
    if seen != version:
        cause = f"{thing} is at version {version}, not {seen}: it was changed meanwhile; look at it, and try again"
        raise Refusal(409, cause, version=version)
