"""Telling a workbook's format from its content, and handing it to the reader of that format."""

import io
import zipfile

from stowroute.errors import InputError
from stowroute.formats.tables.sheet import Sheet

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def recognises(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND_FILE))


def read(data: bytes, source: object) -> dict[str, Sheet]:
    from stowroute.formats.tables import ods, strict_xlsx, workbook, xls  # slow to import

    try:
        if data.startswith(COMPOUND_FILE):
            return xls.read(data, source)
        workbook.ensure_size(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if ods.recognises(archive):
                return ods.read(archive, source)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError("is not an .xlsx, .xls or .ods workbook; save it as one of these")
            if strict_xlsx.recognises(archive):
                data = strict_xlsx.as_transitional(archive)
        return workbook.read(data, source)
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # the libraries let through whatever their parsers raise
        raise InputError(f"is a damaged workbook ({type(error).__name__}: {str(error)[:80]})") from None
