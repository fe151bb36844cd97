"""Stowroute plans delivery routes and how each vehicle is loaded, together."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from stowroute.api import load, replan, solve, tradeoff
    from stowroute.batches.batch import batch
    from stowroute.errors import InputError, InputWarning, Interrupted
    from stowroute.formats.export import write
    from stowroute.formats.files import read, read_plan, read_routes
    from stowroute.instances.instance import Instance
    from stowroute.instances.plan import Plan
    from stowroute.planning.progress import Progress
    from stowroute.reports.files import report
    from stowroute.roads.network import with_roads
    from stowroute.simulation.days import generate
    from stowroute.validators.check import check
    from stowroute.validators.violation import Violation

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Plan",
    "Progress",
    "Violation",
    "batch",
    "check",
    "generate",
    "load",
    "read",
    "read_plan",
    "read_routes",
    "replan",
    "report",
    "solve",
    "tradeoff",
    "with_roads",
    "write",
]

# Imported on first use, so that `stowroute --help` is quick.
_MODULES = {
    "api": ("load", "replan", "solve", "tradeoff"),
    "batches.batch": ("batch",),
    "errors": ("InputError", "InputWarning", "Interrupted"),
    "formats.files": ("read", "read_plan", "read_routes"),
    "formats.export": ("write",),
    "instances.instance": ("Instance",),
    "instances.plan": ("Plan",),
    "planning.progress": ("Progress",),
    "reports.files": ("report",),
    "roads.network": ("with_roads",),
    "simulation.days": ("generate",),
    "validators.check": ("check",),
    "validators.violation": ("Violation",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"stowroute.{module}"), name)
    raise AttributeError(f"module 'stowroute' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
