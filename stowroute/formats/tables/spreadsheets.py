"""Telling a workbook's format from its content, and handing it to the reader of that format."""

import io
import zipfile

from stowroute.errors import InputError
from stowroute.formats.tables.sheet import Sheet
from stowroute.instances import limits

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def recognises(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND_FILE))


def ensure_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
    limits.ensure_size(unpacked, limits.MOST_TABLE_BYTES, " when unpacked")


def read(data: bytes, source: object) -> dict[str, Sheet]:
    from stowroute.formats.tables import ods, xls, xlsx  # slow to import

    try:
        if data.startswith(COMPOUND_FILE):
            return xls.read(data, source)
        ensure_size(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return ods.read(archive, source) if ods.recognises(archive) else xlsx.read(data, archive, source)
    except (InputError, MemoryError, Warning):
        raise
    except BaseException as error:  # the libraries let through whatever their parsers raise
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # calamine's, from Rust
            raise
        raise InputError(f"is a damaged workbook ({type(error).__name__}: {str(error)[:80]})") from None
