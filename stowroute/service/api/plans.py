"""What is answered at once about a plan that comes with the request. Nothing is kept."""

from fastapi import Response
from pydantic import BaseModel

from stowroute import api
from stowroute.errors import blaming
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.records import Flag, Id, Record
from stowroute.planning.edits.moves import Ordinal, RuledOut, Slot
from stowroute.service.api.common import REPORTS, Moves, RawInstance, RawPlan, ReportKind, Service, download, guarded
from stowroute.service.documents import plan_from
from stowroute.service.parts import Parts
from stowroute.validators.check import check
from stowroute.validators.violation import Violation

router = guarded("plans")


class PlanOfDay(Record):
    instance: RawInstance
    plan: RawPlan

    def built(self, service: Parts) -> tuple[Instance, Plan]:
        plan = plan_from(self.plan)
        instance = service.intake.instance_from(self.instance, plan.left is None)
        with blaming("instance"):
            return instance.for_routing() if plan.left is None else instance, plan


class Editing(PlanOfDay):
    moves: Moves


class Placing(PlanOfDay):
    customer: Id
    source: Ordinal | None = None
    """For a split order: the route whose part is to move."""


class Reporting(PlanOfDay):
    kind: ReportKind
    since: RawPlan | None = None
    """An earlier plan. What has changed since is marked."""
    changed_only: Flag = False
    """With `since`: a pdf or a zip has only the changed routes."""


class Verdict(BaseModel):
    valid: bool
    violations: list[Violation]


class Edited(Verdict):
    plan: Plan


class PlacesFound(BaseModel):
    slots: list[Slot]
    ruled_out: list[RuledOut]

    @classmethod
    def of(cls, instance: Instance, plan: Plan, customer: str, source: int | None) -> "PlacesFound":
        found = api.places(instance, plan, customer, source=source)
        return cls(slots=list(found.slots), ruled_out=list(found.ruled_out))


@router.post("/check")
def check_plan(service: Service, request: PlanOfDay) -> Verdict:
    """Every rule that the plan breaks."""
    violations = check(*request.built(service))
    return Verdict(valid=not violations, violations=violations)


@router.post("/edit", response_model_exclude_none=True)
def edit_plan(service: Service, request: Editing) -> Edited:
    """Makes the moves, even those that break a rule."""
    result = api.edit(*request.built(service), request.moves)
    return Edited(valid=result.valid, violations=list(result.violations), plan=result.plan)


@router.post("/places")
def find_places(service: Service, request: Placing) -> PlacesFound:
    """The cheapest places for a customer that really load, and what rules out the nearest other routes."""
    return PlacesFound.of(*request.built(service), request.customer, request.source)


@router.post("/report", response_class=Response, responses=REPORTS)
def make_report(service: Service, request: Reporting) -> Response:
    """The report's file."""
    instance, plan = request.built(service)
    since = None if request.since is None else plan_from(request.since, "since")
    shapes = None if request.kind in ("xlsx", "csv") else service.drawings.shapes(instance, plan)
    options = {"shapes": shapes, "since": since, "changed_only": request.changed_only}
    return download(service.drawings.report(instance, plan, request.kind, **options), "plan", request.kind)
