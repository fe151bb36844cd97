"""Instances, plans and routes: from a request's JSON, and to and from the bytes that are kept."""

import json
import zlib
from typing import Any

from stowroute.errors import InputError, blaming
from stowroute.instances.given import GivenRoute, Routes
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.records import Count, Id, Record

Json = dict[str, Any]


class ListedRoute(Record):
    """A route without its load."""

    stops: tuple[Id, ...]
    """The customers' ids, in visiting order."""
    vehicle_type: Id | None = None
    """Default: the cheapest that takes the load."""
    vehicle: Count | None = None
    """A number from 1. Routes with the same one are the trips of one vehicle."""
    vehicle_name: Id | None = None
    """One of its type's `names`."""


def plan_from(fields: Json, label: str = "plan") -> Plan:
    with blaming(label):
        return Plan(**fields)


def routes_from(given: Json | list[Any], label: str) -> Routes:
    if isinstance(given, dict):
        return plan_from(given, label)
    with blaming(label):
        return [GivenRoute(**dict(ListedRoute(**route))) if isinstance(route, dict) else route for route in given]


def compressed(text: str) -> bytes:
    return zlib.compress(text.encode(), 1)


def expanded(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))


def kept_instance(instance: Instance) -> bytes:
    try:
        return compressed(instance.model_dump_json(exclude_defaults=True))
    except ValueError:
        raise InputError("holds text that is not valid Unicode") from None
