"""Saving figures."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from stowroute.errors import InputError
from stowroute.formats.saving import PathLike

DPI, MOST_PIXELS = 110, 40e6
STYLE: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "stowroute", "font.size": 8}
_STYLING = threading.RLock()  # Matplotlib's settings are global


def format_of(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".png", ".svg"):
        raise InputError("cannot be written: the name should end in .png or .svg", source=str(path))
    return suffix[1:]


@contextmanager
def styled() -> Iterator[None]:
    with _STYLING, rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def rendered(figure: Figure, kind: str, dpi: float = DPI) -> bytes:
    width, height = figure.get_size_inches()
    dpi = min(dpi, (MOST_PIXELS / width / height) ** 0.5)
    figure.savefig(image := io.BytesIO(), format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return image.getvalue()
