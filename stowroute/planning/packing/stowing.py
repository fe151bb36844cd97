"""The name by which `covering.py` imports a `Pattern`."""

from stowroute.planning.packing.filling import Pattern

Stowage = Pattern
