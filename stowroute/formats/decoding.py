"""The one place where files become text."""

import codecs
import re
from pathlib import Path

from stowroute.errors import InputError, warn
from stowroute.formats.saving import PathLike
from stowroute.instances.limits import MOST_FILE_BYTES, ensure_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western words have no long run of accented letters, and none of the byte pairs of UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|[\x81\x8d\x8f\x90\x9d]")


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
    return as_text(read_bytes(path), path)


def as_text(data: bytes, source: object) -> str:
    """With plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or an archive, not a text file")
    text = _decode(data, source).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("is not a text file")
    if not text or text.isspace():
        raise InputError("is empty")
    return text


def _decode(data: bytes, source: object) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    encoding = encodings[0] if encodings else "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        if 0 in data and not encodings:
            raise InputError("is not a text file") from None
        if encodings or _NOT_WESTERN.search(data):
            raise InputError(f"line {line}: is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8") from None
        # No file names its code page, and detectors are often wrong on a few accents, so the reading is shown.
        text = data.decode("cp1252")
        sample = text[max(error.start - 12, text.rfind("\n", 0, error.start) + 1) : error.start + 12].splitlines()[0]
        warn(f"line {line}: is not UTF-8, and was read as Windows-1252: {sample!r}", source)
        return text
