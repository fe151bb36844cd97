"""The web application, and how each kind of failure is answered."""

import mimetypes
import sqlite3
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from stowroute.errors import MOST_FAULTS_SHOWN, InputError
from stowroute.instances.faults import describe
from stowroute.instances.records import Record
from stowroute.service.api import days, handouts, jobs, pages, plans, scenarios
from stowroute.service.parts import Parts
from stowroute.service.refusals import Refusal
from stowroute.version import __version__

DESCRIPTION = (
    "Plans delivery routes and how each vehicle is loaded, together. `jobs` and `plans` are for programs, and take "
    "their instance with each request. `days`, `scenarios` and `handouts` are what the planning board keeps."
)


def application(parts: Parts) -> FastAPI:
    app = FastAPI(
        title="Stowroute",
        version=__version__,
        description=DESCRIPTION,
        docs_url=None,  # these two would load their scripts from another site
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.parts = parts
    for module in (jobs, plans, days, scenarios, handouts, pages):
        app.include_router(module.router)
    mimetypes.add_type("text/javascript", ".js")  # whatever Windows' registry says
    app.mount("/static", StaticFiles(directory=pages.STATIC))
    for kind in (Refusal, InputError, RequestValidationError, HTTPException, sqlite3.OperationalError, Exception):
        app.add_exception_handler(kind, _answer)
    return app


def _answer(_: Request, error: Exception) -> Response:
    response = _refusal(error).response()
    response.headers.update(getattr(error, "headers", None) or {})
    return response


def _refusal(error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case InputError():
            return Refusal(422, *str(error).split("\n"))
        case RequestValidationError():
            return Refusal(422, *(_in_words(fault, error.body) for fault in error.errors()[:MOST_FAULTS_SHOWN]))
        case HTTPException():
            return Refusal(error.status_code, error.detail)
        case sqlite3.OperationalError():
            return Refusal(503, f"nothing was changed, since the service's folder cannot be written: {error}")
    return Refusal(500, f"failed unexpectedly with {type(error).__name__}; the server's output has the details")


def _in_words(fault: Any, body: Any) -> str:
    where, *path = fault["loc"]
    if isinstance(body, dict) and path[:1] == [body.get("task")]:  # pydantic names the member of a union
        path = path[1:]
    return describe(Record, body, fault | {"loc": tuple(path) or (where,)})
