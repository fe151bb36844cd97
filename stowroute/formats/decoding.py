"""The one place where files become text."""

import re
from pathlib import Path
from typing import NamedTuple

import chardet

from stowroute.errors import InputError, warn
from stowroute.formats.saving import PathLike
from stowroute.instances.limits import MOST_FILE_BYTES, ensure_size

_EVIDENT = ("ascii", "utf-8", "utf-16", "utf-32")  # the bytes show these, but never which code page they are in


class Decoded(NamedTuple):
    """`guess` says in words how the text was read, if its encoding was guessed."""

    text: str
    guess: str | None = None


def read_bytes(path: PathLike, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            ensure_size(size := Path(path).stat().st_size, most)
            data = file.read(size + 1 if size else most + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    ensure_size(len(data), most)
    return data


def read_text(path: PathLike) -> str:
    return text_of(read_bytes(path), path)


def text_of(data: bytes, path: PathLike) -> str:
    text, guess = decoded(data)
    if guess:
        warn(f"{guess}; if that is wrong, save the file as UTF-8", path)
    return text


def known_encoding(name: object) -> str:
    try:
        "a".encode(str(name))
    except (LookupError, ValueError):
        raise InputError(f"encoding: should be a name such as cp1252 or shift_jis, not {name!r:.40}") from None
    return str(name)


def decoded(data: bytes, stated: str | None = None) -> Decoded:
    """With plain line ends. The `stated` encoding takes the place of a guess, so a file in Unicode stays that."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or an archive, not a text file")
    found = chardet.detect(
        data,
        max_bytes=len(data) + 1,
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        prefer_superset=False,
        compat_names=False,
    )["encoding"]
    is_evident = bool(found and found.startswith(_EVIDENT))
    if not (encoding := found if is_evident else stated or found):
        raise InputError("is not a text file")
    try:
        text = data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: is not in the encoding {encoding}; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError("is not a text file")
    if not text or text.isspace():
        raise InputError("is empty")
    return Decoded(text, None if is_evident or stated else _guess(text, encoding))


def _guess(text: str, encoding: str) -> str:
    """It shows a few letters and no whole cell, since a doubt is printed for drivers too."""
    letters = " ".join(list(dict.fromkeys(re.findall(r"[^\0-\x7f]", text)))[:12])
    return f"its encoding was guessed to be {encoding}, which gives the letters {letters}"
