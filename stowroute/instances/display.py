"""How a notebook is shown an instance or a plan."""

from importlib import import_module


def as_html(view: str, document: object) -> str:
    """The views are reports, which build on these records. So one is looked up by name, only when a notebook asks."""
    return str(getattr(import_module("stowroute.reports.notebook"), view)(document))
