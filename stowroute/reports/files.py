"""Writing a report in the form that its name asks for."""

from pathlib import Path

from stowroute.errors import InputError, blaming
from stowroute.formats.saving import PathLike, write_bytes
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.reports import geojson
from stowroute.reports.revision import Revision
from stowroute.reports.tours import Day, Shapes
from stowroute.validators.check import check

KINDS = ("html", "pdf", "xlsx", "csv", "geojson", "png", "svg", "zip")


def kind_of(path: PathLike, instance: Instance) -> str:
    with blaming(path):
        if (kind := Path(path).suffix.lower()[1:]) not in KINDS:
            raise InputError(f"cannot be written: a report's name ends in one of .{', .'.join(KINDS)}")
        if kind == "geojson":
            geojson.ensure_suitable(instance)
    return kind


def report(
    instance: Instance,
    plan: Plan,
    path: PathLike,
    *,
    shapes: Shapes | None = None,
    since: Plan | None = None,
    changed_only: bool = False,
) -> None:
    """Writes the plan as .html, .pdf, .xlsx, .csv, .geojson, .png or .svg. One that breaks a rule is marked as invalid.

    A .zip holds a phone page for each driver. With `shapes`, from `road_shapes`, its map follows the roads.
    It marks what has changed `since` an earlier plan; `changed_only` then limits a .pdf or .zip to the changed routes.
    """
    kind = kind_of(path, instance)
    if changed_only and since is None:
        raise InputError("changed_only: needs since, the plan that the routes have changed from")
    if not isinstance(since, Plan | None):
        raise InputError(f"since: should be a Plan, as read_plan gives, not {since!r:.40}")
    revision = Revision(instance, since, plan, changed_only) if since else None
    day = Day(instance, plan, check(instance, plan), shapes, revision)
    with blaming(path):
        write_bytes(path, _rendered(day, kind))


def _rendered(day: Day, kind: str) -> bytes:
    """Each form's libraries are slow to import, so only the one that is needed is."""
    if kind == "html":
        from stowroute.reports.web.page import render
    elif kind == "zip":
        from stowroute.reports.web.driver import render
    elif kind == "pdf":
        from stowroute.reports.paper.document import render
    elif kind == "xlsx":
        from stowroute.reports.spreadsheet import render
    elif kind == "csv":
        from stowroute.reports.orders_csv import render
    elif kind == "geojson":
        from stowroute.reports.geojson import render
    else:
        from stowroute.reports import figures

        return figures.render(day, kind)
    return render(day)
