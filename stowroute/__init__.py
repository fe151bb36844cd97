"""Stowroute plans delivery routes and how each vehicle is loaded, together."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stowroute.version import __version__ as __version__

if TYPE_CHECKING:
    from stowroute.api import load, pack, replan, solve, tradeoff
    from stowroute.batches.batch import batch
    from stowroute.batches.results import BatchResult
    from stowroute.errors import InputError, InputWarning
    from stowroute.formats.export import write
    from stowroute.formats.files import from_frames, read, read_instance, read_plan, read_routes
    from stowroute.instances.doubts import Doubt
    from stowroute.instances.given import GivenRoute
    from stowroute.instances.instance import (
        BoxLine,
        BoxType,
        Break,
        Collection,
        Costs,
        Customer,
        Depot,
        Goods,
        Instance,
        Lift,
        PalletType,
        Rest,
        Rules,
        Traffic,
        Travel,
        Units,
        VehicleType,
    )
    from stowroute.instances.plan import (
        AxleLoads,
        Box,
        Left,
        Move,
        Pallet,
        Pause,
        Pick,
        Plan,
        Route,
        Status,
        Stop,
        Unserved,
    )
    from stowroute.instances.prices import Price
    from stowroute.planning.options import Method
    from stowroute.planning.progress import Phase, Progress
    from stowroute.planning.results import (
        Change,
        Interrupted,
        LoadResult,
        LoadStatus,
        ReplanResult,
        RouteVerdict,
        TradeoffPoint,
    )
    from stowroute.reports.files import report
    from stowroute.reports.frames import to_frames
    from stowroute.roads.network import with_roads
    from stowroute.roads.shapes import road_shapes
    from stowroute.simulation.days import generate
    from stowroute.validators.check import check
    from stowroute.validators.violation import Violation

__all__ = [
    "AxleLoads",
    "BatchResult",
    "Box",
    "BoxLine",
    "BoxType",
    "Break",
    "Change",
    "Collection",
    "Costs",
    "Customer",
    "Depot",
    "Doubt",
    "GivenRoute",
    "Goods",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Left",
    "Lift",
    "LoadResult",
    "LoadStatus",
    "Method",
    "Move",
    "Pallet",
    "PalletType",
    "Pause",
    "Phase",
    "Pick",
    "Plan",
    "Price",
    "Progress",
    "ReplanResult",
    "Rest",
    "Route",
    "RouteVerdict",
    "Rules",
    "Status",
    "Stop",
    "TradeoffPoint",
    "Traffic",
    "Travel",
    "Units",
    "Unserved",
    "VehicleType",
    "Violation",
    "batch",
    "check",
    "from_frames",
    "generate",
    "load",
    "pack",
    "read",
    "read_instance",
    "read_plan",
    "read_routes",
    "replan",
    "report",
    "road_shapes",
    "solve",
    "to_frames",
    "tradeoff",
    "with_roads",
    "write",
]

# Imported on first use, so that `stowroute --help` is quick.
_MODULES = {
    "api": ("load", "pack", "replan", "solve", "tradeoff"),
    "batches.batch": ("batch",),
    "batches.results": ("BatchResult",),
    "errors": ("InputError", "InputWarning"),
    "formats.export": ("write",),
    "formats.files": ("from_frames", "read", "read_instance", "read_plan", "read_routes"),
    "instances.doubts": ("Doubt",),
    "instances.given": ("GivenRoute",),
    "instances.instance": (
        "BoxLine",
        "BoxType",
        "Break",
        "Collection",
        "Costs",
        "Customer",
        "Depot",
        "Goods",
        "Instance",
        "Lift",
        "PalletType",
        "Rest",
        "Rules",
        "Traffic",
        "Travel",
        "Units",
        "VehicleType",
    ),
    "instances.plan": (
        "AxleLoads",
        "Box",
        "Left",
        "Move",
        "Pallet",
        "Pause",
        "Pick",
        "Plan",
        "Route",
        "Status",
        "Stop",
        "Unserved",
    ),
    "instances.prices": ("Price",),
    "planning.options": ("Method",),
    "planning.progress": ("Phase", "Progress"),
    "planning.results": (
        "Change",
        "Interrupted",
        "LoadResult",
        "LoadStatus",
        "ReplanResult",
        "RouteVerdict",
        "TradeoffPoint",
    ),
    "reports.files": ("report",),
    "reports.frames": ("to_frames",),
    "roads.network": ("with_roads",),
    "roads.shapes": ("road_shapes",),
    "simulation.days": ("generate",),
    "validators.check": ("check",),
    "validators.violation": ("Violation",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"stowroute.{module}"), name)
        raise AttributeError(f"module 'stowroute' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
