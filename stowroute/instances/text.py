"""The one place where files become text, and text becomes files."""

import codecs
import os
import secrets
from pathlib import Path

from stowroute.errors import InputError

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: PathLike) -> str:
    """The file's text with plain line ends, from UTF-8, UTF-16 or UTF-32."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("is not a text file")
    if not text.strip():
        raise InputError("is empty")
    return text


def _decode(data: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    encoding = encodings[0] if encodings else "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:  # a code page cannot be told from the bytes, and a wrong guess changes ids
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"line {line}: is not UTF-8 text; save the file as UTF-8") from None


def ensure_writable(path: PathLike, *inputs: PathLike) -> None:
    """Refuses an output path before any time is spent on what would go there."""
    target = Path(path).resolve()
    if target.is_dir():
        cause = "it is a folder"
    elif not target.parent.is_dir():
        cause = "its folder does not exist"
    elif target.exists() and any(Path(source).exists() and target.samefile(source) for source in inputs):
        cause = "it is an input of this command"
    elif not os.access(target if target.exists() else target.parent, os.W_OK):
        cause = "permission denied"
    else:
        return
    raise InputError(f"cannot be written: {cause}", source=str(path))


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replaces the file in one step, so that a reader never meets half of it."""
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe must not be replaced
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=str(path)) from None
