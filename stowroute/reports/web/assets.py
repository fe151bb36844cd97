"""The views' script and style, and the templates that put them into one file."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

# Each after those that it imports. Joined, they share one scope, so no two may declare the same name.
VIEWS = (
    "dom",
    "selection",
    "markers",
    "map",
    "timeline",
    "stops",
    "search",
    "floor",
    "raster",
    "hold",
    "pallet",
    "load",
)


def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _joined(*names: str) -> str:
    return "\n".join(re.sub(r"(?m)^import .*\n", "", _text(name)) for name in names)


@cache
def script() -> str:
    """All the views as one JavaScript module."""
    return _joined(*(f"views/{view}.js" for view in VIEWS))


@cache
def style() -> str:
    return _text("views/views.css")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_text), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def filled(name: str, **values: Any) -> bytes:
    """The page of this name. Users' text reaches it only escaped, or as JSON that the script sets as text."""
    code = script() + _joined("frame.js", f"{name}.js")
    template = _templates().get_template(f"{name}.html")
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    page = template.render(values, style=style() + _text("frame.css"), script=code, script_hash=digest)
    return page.encode(errors="backslashreplace")
