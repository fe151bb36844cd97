"""What all requests share: how their JSON is read, and the shapes of documents and refusals."""

import json
import re
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from pydantic import BaseModel, Field, PlainValidator, Strict

from stowroute.errors import InputError, blaming
from stowroute.formats import json_text
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.records import Id
from stowroute.planning.edits.moves import MOST_MOVES, Edit
from stowroute.service.documents import ListedRoute
from stowroute.service.limits import LONGEST_NAME
from stowroute.service.parts import Parts

MEDIA = {
    "html": "text/html",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "png": "image/png",
    "svg": "image/svg+xml",
    "zip": "application/zip",
}
ReportKind = Literal["html", "pdf", "xlsx", "csv", "geojson", "png", "svg", "zip"]
REPORTS: dict[int | str, Any] = {200: {"content": {media: {} for media in MEDIA.values()}}}


def _only(*kinds: type, cause: str) -> Callable[[object], object]:
    def checked(value: object) -> object:
        if not isinstance(value, kinds):
            raise ValueError(f"should be {cause}, not {value!r:.40}")
        return value

    return checked


# Documents stay raw until a thread builds them: that takes time, and gives their faults as the commands do.
_an_object = _only(dict, cause="an object with named fields")
RawInstance = Annotated[Any, PlainValidator(_an_object, json_schema_input_type=Instance)]
RawPlan = Annotated[Any, PlainValidator(_an_object, json_schema_input_type=Plan)]
RawRoutes = Annotated[
    Any,
    PlainValidator(
        _only(dict, list, cause="a plan or a list of routes"),
        json_schema_input_type=Plan | list[ListedRoute | list[Id]],
    ),
]
Moves = Annotated[list[Annotated[Edit, Field(discriminator="move")]], Field(max_length=MOST_MOVES)]
Name = Annotated[str, Strict(), Field(min_length=1, max_length=LONGEST_NAME)]


class Refused(BaseModel, use_attribute_docstrings=True):
    faults: list[str]
    """Each names a place and a cause."""
    version: int | None = None
    """With a 409: the version that is current."""
    job: str | None = None
    """With a 409: the job that is in the way."""


_REFUSALS = {
    401: "The token is missing or wrong",
    403: "The request has another site's host or origin",
    404: "There is no such thing",
    409: "It was changed meanwhile, or a limit on what is kept is reached",
    413: "The body is too large",
    422: "Bad input",
    429: "The queue is full",
}


class _Parsed(Request):
    content: Any

    async def json(self) -> Any:
        return self.content


class _JsonRoute(APIRoute):
    """Reads JSON as a file is read, within the same limits and whatever type the caller has stated."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def with_json(request: Request) -> Response:
            if self.body_field:
                headers = [(b"content-type", b"application/json"), *request.scope["headers"]]
                request = parsed = _Parsed({**request.scope, "headers": headers}, request.receive)
                parsed.content = await run_in_threadpool(_parse, await parsed.body())
            return await handle(request)

        return with_json


def _parse(body: bytes) -> Any:
    with blaming("body"):
        try:
            content = json_text.parse(text := body.decode("utf-8-sig"))
            if re.search(r"\\u[dD]", text):  # half a surrogate pair can be neither kept nor sent
                json.dumps(content, ensure_ascii=False).encode()
        except UnicodeError:
            raise InputError("should be valid Unicode, in UTF-8") from None
    return content


def guarded(tag: str) -> APIRouter:
    """The guard has checked the token. It is named here for the OpenAPI document."""
    refusals: dict[int | str, Any] = {code: {"model": Refused, "description": why} for code, why in _REFUSALS.items()}
    token = Depends(HTTPBearer(auto_error=False))
    return APIRouter(prefix="/api", tags=[tag], route_class=_JsonRoute, responses=refusals, dependencies=[token])


async def _parts(request: Request) -> Parts:
    return request.app.state.parts


Service = Annotated[Parts, Depends(_parts)]


def download(content: bytes, name: str, kind: str) -> Response:
    """Always to be saved: a report's own script is not to run on the board's origin."""
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", name))[:80] or "plan"
    headers = {"Content-Disposition": f'attachment; filename="{stem}.{kind}"'}
    return Response(content, media_type=MEDIA.get(kind, "application/json"), headers=headers)
