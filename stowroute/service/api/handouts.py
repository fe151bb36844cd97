"""What leaves the board: reports, files and drivers' links; and the roads beneath its map."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import Query, Response
from pydantic import BaseModel

from stowroute.formats import json_text
from stowroute.reports.web.overview import label_of
from stowroute.roads import backdrop
from stowroute.roads.source import is_map
from stowroute.service.api.common import REPORTS, ReportKind, Service, download, guarded
from stowroute.service.api.scenarios import LARGEST, Version

router = guarded("handouts")

Latitude = Annotated[float, Query(ge=-90, le=90)]
Longitude = Annotated[float, Query(ge=-180, le=180)]


class DriversLink(BaseModel, use_attribute_docstrings=True):
    label: str
    routes: list[int]
    """Their numbers, from 1."""
    path: str
    """On this service. It needs no token, and opens nothing else."""


class Backdrop(BaseModel, use_attribute_docstrings=True):
    roads: list[tuple[str, list[tuple[float, float]]]]
    """Each with its class, as a line of (lat, lon)."""
    credit: str | None
    """To be shown with them. Null where the service has no map file."""


@router.get("/scenarios/{id}/reports/{kind}", response_class=Response, responses=REPORTS)
def get_report(
    service: Service,
    id: str,
    kind: ReportKind,
    since: Annotated[int | None, Query(ge=1, le=LARGEST, description="A step, to mark what has changed since")] = None,
    changed_only: bool = False,
    version: Version = None,
) -> Response:
    """With `since` and `changed_only`, a pdf or a zip has only the changed routes."""
    row = service.scenarios.row(id, version)
    step = service.scenarios.step(row["step"])
    old = service.scenarios.step_of_day(row["day"], since).plan if since else None
    options = {"shapes": service.drawings.of(step).shapes, "since": old, "changed_only": changed_only}
    content = service.drawings.report(step.instance, step.plan, kind, **options)
    return download(content, f"{service.days.row(row['day'])['name']} {row['name']}", kind)


@router.get("/scenarios/{id}/files/{document}")
def get_document(service: Service, id: str, document: Literal["plan", "instance"], version: Version = None) -> Response:
    """Its plan, or its instance with the board's rules, as the commands read them."""
    row = service.scenarios.row(id, version)
    step = service.scenarios.step(row["step"])
    text = json_text.render(step.plan if document == "plan" else step.instance.as_stored())
    return download(text.encode(), f"{service.days.row(row['day'])['name']} {document}", "json")


@router.post("/scenarios/{id}/links")
def make_links(service: Service, id: str) -> list[DriversLink]:
    """One for each vehicle that has a route. A vehicle keeps its link, which always shows the current plan."""
    duties = service.drawings.of(service.scenarios.step(service.scenarios.row(id)["step"])).duties
    keys = service.links.keys(id, duties)
    return [
        DriversLink(label=label_of(trips[0]), routes=[trip.number for trip in trips], path=f"/driver/{keys[vehicle]}")
        for vehicle, trips in duties.items()
    ]


@router.delete("/scenarios/{id}/links", status_code=204)
def withdraw_links(service: Service, id: str) -> None:
    """None of them opens any more."""
    service.links.withdraw(service.scenarios.row(id)["id"])


@router.get("/backdrop")
def get_backdrop(service: Service, south: Latitude, west: Longitude, north: Latitude, east: Longitude) -> Backdrop:
    """The roads of `--map` within these bounds, simplified to suit their size."""
    if not ((roads := service.settings.roads) and is_map(roads)):
        return Backdrop(roads=[], credit=None)
    return Backdrop(roads=backdrop.backdrop(Path(roads), (south, west, north, east)), credit=backdrop.CREDIT)
