"""Fonts for any script: DejaVu, which comes with Matplotlib, and this machine's own for the letters that it lacks."""

from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_FOLDER = Path(matplotlib.get_data_path()) / "fonts/ttf"
REGULAR, BOLD = _FOLDER / "DejaVuSans.ttf", _FOLDER / "DejaVuSans-Bold.ttf"
_UNSUITABLE = ("emoji", "lastresort", "bold", "italic", "oblique", "thin", "light", "black")


def lacking(font: Path | str, letters: set[str]) -> set[str]:
    face = FT2Font(str(font))
    return {letter for letter in letters if not face.get_char_index(ord(letter))}


def fallbacks(letters: set[str]) -> tuple[list[str], set[str]]:
    """Font files for the letters that DejaVu lacks, and the letters that none of them has."""
    chosen, missing = list[str](), lacking(REGULAR, letters) | lacking(BOLD, letters)
    installed = font_manager.findSystemFonts() if missing else []
    for file in [str(REGULAR), *sorted(installed, key=lambda file: ("sans" not in Path(file).name.lower(), file))]:
        if not missing or any(word in Path(file).name.lower() for word in _UNSUITABLE):
            continue
        try:
            left = lacking(file, missing) if FT2Font(file).scalable else missing
        except (OSError, RuntimeError):
            continue
        if left != missing:
            chosen, missing = [*chosen, file], left
    return chosen, missing
