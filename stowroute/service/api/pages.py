"""What needs no token: the board's own files, a driver's page, and the sign of life."""

from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, HTMLResponse
from pydantic import BaseModel

from stowroute.reports.web import assets
from stowroute.reports.web.driver import driver_page
from stowroute.service.api.common import Service
from stowroute.service.refusals import Refusal
from stowroute.version import __version__

STATIC = Path(__file__).parent.parent / "static"
NOTICE = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    "<title>Stowroute</title><p>{}</p></html>"
)

router = APIRouter(tags=["open"])


class Health(BaseModel):
    status: str = "ok"
    version: str = __version__


@router.get("/health")
async def health() -> Health:
    return Health()


@router.get("/", include_in_schema=False)
async def board() -> Response:
    return FileResponse(STATIC / "index.html")


@router.get("/views.js", include_in_schema=False)
def views_script() -> Response:
    return Response(assets.script(), media_type="text/javascript")


@router.get("/views.css", include_in_schema=False)
def views_style() -> Response:
    return Response(assets.style(), media_type="text/css")


@router.get("/driver/{key}", response_class=HTMLResponse, responses={404: {"content": {"text/html": {}}}})
def get_drivers_page(service: Service, key: str) -> Response:
    """One vehicle's stops and load, with no other route and no costs."""
    try:
        scenario, vehicle = service.links.opened_by(key)
        step = service.scenarios.step(service.scenarios.row(scenario)["step"])
    except Refusal:
        return HTMLResponse(NOTICE.format("This link opens no page. Ask your planner for a new one."), 404)
    if not (trips := service.drawings.of(step).duties.get(vehicle)):
        return HTMLResponse(NOTICE.format("This vehicle has no route in the plan as it now stands."))
    # The page has a policy of its own, which lets its one script run.
    return HTMLResponse(driver_page(trips), headers={"Content-Security-Policy": "frame-ancestors 'none'"})
