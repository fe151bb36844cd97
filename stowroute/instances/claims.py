"""`optimal` and a `bound` are proven of one day. A plan carries a digest, so that they are repeated for no other."""

import hashlib
import json
from typing import Any

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan


def proven_for(instance: Instance, plan: Plan) -> Plan:
    """For a plan whose claims, if it has any, have just been proven of this instance."""
    return plan.model_copy(update={"proven_for": _digest(instance, plan) if _has_claims(plan) else None})


def as_proven(instance: Instance, plan: Plan) -> Plan:
    """The plan, without any claim that was not proven of this instance."""
    if not _has_claims(plan) or (plan.proven_for and plan.proven_for == _digest(instance, plan)):
        return plan
    status = "feasible" if plan.status == "optimal" else plan.status
    return plan.model_copy(update={"status": status, "bound": None, "proven_for": None})


def _has_claims(plan: Plan) -> bool:
    return plan.status == "optimal" or plan.bound is not None


def _digest(instance: Instance, plan: Plan) -> str:
    """Of all that a proof can depend on, and of the claim itself, so that an edited plan does not inherit it."""
    if not instance.service_time:  # no `service` then means 0
        stated = tuple(customer.model_copy(update={"service": customer.service}) for customer in instance.customers)
        instance = instance.model_copy(update={"customers": stated})
    day = _without_details(instance.model_dump(mode="json", exclude_none=True, exclude={"name", "doubts", "travel"}))
    for kind in (kind for kind in day["pallet_types"] if not kind["overhang"]):
        del kind["overhang"]  # an unused field leaves the digest of a stored plan as it was
    if not instance.costs.extra_visit and not instance.service_time:  # sites then make no difference
        for customer in day["customers"]:
            customer.pop("site", None)
    claim = [plan.status, plan.bound and float(plan.bound), float(plan.cost), plan.vehicles, plan.left is None]
    digest = hashlib.sha256(json.dumps([day, claim]).encode())
    digest.update(instance.travel.model_dump_json().encode() if instance.travel else b"")
    return digest.hexdigest()[:32]


def _without_details(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without_details(entry) for name, entry in value.items() if name not in ("details", "lines")}
    return list(map(_without_details, value)) if isinstance(value, list) else value
