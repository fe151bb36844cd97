"""The vehicle that a network is built for. A day has one matrix, so that is the largest of its fleet."""

import math
from pathlib import Path
from string import Template
from typing import NamedTuple

from stowroute.instances.instance import Instance

TONNES = {"kg": 0.001, "t": 1.0, "lb": 0.000_453_592_37, "lbs": 0.000_453_592_37}


class Profile(NamedTuple):
    """In tonnes, metres and km/h. It stands for vehicles that carry up to `payload`. `mode` is OpenStreetMap's word."""

    name: str
    payload: float
    weight: float
    height: float
    width: float
    length: float
    top_speed: int
    mode: str

    def as_lua(self) -> str:
        return Template(Path(__file__).with_name("profile.lua").read_text("utf-8")).substitute(self._asdict())


PROFILES = VAN, LIGHT_LORRY, LORRY, HEAVY_LORRY = (
    Profile("van", 1.6, 3.5, 3.2, 2.1, 7, 110, "goods"),
    Profile("light lorry", 3.5, 7.5, 3.5, 2.45, 8.5, 80, "hgv"),
    Profile("lorry", 10, 18, 4, 2.55, 12, 80, "hgv"),
    Profile("heavy lorry", math.inf, 40, 4, 2.55, 16.5, 80, "hgv"),
)


def profile_for(instance: Instance) -> Profile:
    """A vehicle type whose payload is not known in tonnes counts as a lorry."""
    unit = TONNES.get((instance.units.weight or "").lower())
    heaviest = max(
        (kind.max_weight * unit if unit and kind.max_weight else LORRY.payload for kind in instance.vehicle_types),
        default=LORRY.payload,
    )
    return next(profile for profile in PROFILES if round(heaviest, 6) <= profile.payload)
