"""Saving figures, and the colours that they share."""

import io
import warnings
from pathlib import Path
from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure

from stowroute.errors import InputError
from stowroute.instances.text import PathLike, write_bytes

DPI, MOST_PIXELS = 110, 40e6
STYLE: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "stowroute", "font.size": 8}


def format_of(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".png", ".svg"):
        raise InputError("cannot be written: the name should end in .png or .svg", source=str(path))
    return suffix[1:]


def save(figure: Figure, path: PathLike) -> None:
    width, height = figure.get_size_inches()
    image, kind = io.BytesIO(), format_of(path)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        dpi = min(DPI, (MOST_PIXELS / width / height) ** 0.5)
        figure.savefig(image, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    write_bytes(path, image.getvalue())


def stop_colour(position: int, stops: int) -> Any:
    """From red at the first stop to blue at the last, light enough to write on."""
    return tuple(0.3 + 0.7 * part for part in colormaps["turbo"](0.9 - 0.8 * position / max(stops - 1, 1))[:3])
