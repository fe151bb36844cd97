"""The ten sets of box rules of Krebs, Ehmke and Koch (2021)."""

from typing import Any

from stowroute.errors import InputError
from stowroute.instances.instance import Instance

# No published set of boxes has the rules `equilibrium` and `weight_ratio`.
AS_PUBLISHED: dict[str, Any] = {"stability": "base", "weight_ratio": None}
BASIC: dict[str, Any] = {
    "unloading": "straight",
    "support": 0.75,
    **AS_PUBLISHED,
    "stacking": "fragility",
    "reach": None,
    "axles": False,
    "side_share": None,
}
PRESETS: dict[str, dict[str, Any]] = {  # `reach` is in metres
    "P1": {},
    "P2": {"unloading": "manual"},
    "P3": {"stability": "every_level"},
    "P4": {"stability": "top_only"},
    "P5": {"stacking": "bearing_simple"},
    "P6": {"stacking": "bearing"},
    "P7": {"reach": 0.5},
    "P8": {"axles": True},
    "P9": {"side_share": 0.7},
    "P10": {"stability": "top_only", "stacking": "bearing", "reach": 0.5, "axles": True, "side_share": 0.7},
}
PER_METRE = {"m": 1, "dm": 10, "cm": 100, "mm": 1000, "in": 1 / 0.0254, "ft": 1 / 0.3048}


def preset_rules(name: str, instance: Instance) -> dict[str, Any]:
    if not isinstance(name, str) or name.upper() not in PRESETS:
        raise InputError(f"the preset of rules should be one of {', '.join(PRESETS)}, not {name!r}")
    if instance.cargo != "boxes":
        raise InputError(f"{name} is a preset for boxes, and the instance has none")
    rules = BASIC | PRESETS[name.upper()]
    if rules["reach"]:
        if (scale := _per_metre(instance)) is None:
            known = ", ".join(PER_METRE)
            raise InputError(f"units.length: the reach of {name} needs one of {known}, not {instance.units.length!r}")
        rules["reach"] = round(rules["reach"] * scale, 2)
    return rules


def preset_of(instance: Instance) -> str | None:
    """The preset whose rules the instance has, if any."""
    if instance.rules.lift or instance.rules.loading_reach is not None:
        return None
    if any(kind.max_top_load is not None or kind.vertical not in (None, ("height",)) for kind in instance.box_types):
        return None
    rules = dict(instance.rules) | {"unloading": instance.unloading}
    names = (name for name, own in PRESETS.items() if "reach" not in own or _per_metre(instance))
    return next((name for name in names if preset_rules(name, instance).items() <= rules.items()), None)


def _per_metre(instance: Instance) -> float | None:
    """With no unit given, the hold's height tells: one digit is metres, two are dm, three cm, and more mm."""
    if instance.units.length:
        return PER_METRE.get(instance.units.length.lower())
    height = max(vehicle.height or 0 for vehicle in instance.vehicle_types)
    return 10 ** min(len(str(int(height))) - 1, 3)
