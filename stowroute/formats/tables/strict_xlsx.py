"""Excel's "Strict Open XML", rewritten as the usual kind of .xlsx, which alone openpyxl reads.

For a table's cells, the two differ in their namespaces, and in that Strict spells times out as ISO 8601.
"""

import io
import re
import zipfile
from datetime import datetime

from stowroute.formats.tables.tabs import DAY_ZERO, iso_duration

STRICT, TRANSITIONAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"
# Only as an attribute's value, so that a cell which holds such an address keeps it.
_NAMESPACE = re.compile(rb"""(\s(?:xmlns(?::\w+)?|Type)=["'])""" + re.escape(STRICT) + rb"(\w+)/(?=[^<>]{0,2000}>)")
# openpyxl drops a duration's days and long fractions of seconds, and takes the day after day zero for no day at all.
_TIME = re.compile(rb"""(\st=["']d["'][^<>]{0,200}>(?:<f[^<]*(?:</f>)?)?<v>)(P[\dDTHMS.]+|1899-12-3[01][T\d:.]*)""")


def recognises(archive: zipfile.ZipFile) -> bool:
    return STRICT + b"spreadsheetml/main" in archive.read("xl/workbook.xml")


def as_transitional(archive: zipfile.ZipFile) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as rewritten:
        for name in set(archive.namelist()):
            part = archive.read(name)
            if name.endswith((".xml", ".rels")):
                part = _TIME.sub(_in_seconds, _NAMESPACE.sub(rb"\1" + TRANSITIONAL + rb"\2/2006/", part))
            rewritten.writestr(name, part)
    return packed.getvalue()


def _in_seconds(cell: re.Match[bytes]) -> bytes:
    stored = cell[2].decode()
    span = iso_duration(stored) if stored.startswith("P") else datetime.fromisoformat(stored) - DAY_ZERO
    return cell[1] + f"PT{span.total_seconds():.3f}S".encode()
