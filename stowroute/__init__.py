"""Stowroute plans delivery routes and how each vehicle is loaded, together."""

import lazy_loader

from stowroute.instances import display as _display
from stowroute.version import __version__ as __version__

# Each name in `__init__.pyi` is imported on first use, so that `stowroute --help` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _draw(view: str, document: object) -> str:
    from stowroute.reports import notebook

    return str(getattr(notebook, view)(document))


_display.draw = _draw
