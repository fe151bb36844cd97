"""Saving a plan or an instance in the format that its name asks for."""

import os
from collections.abc import Mapping
from pathlib import Path

from stowroute.errors import InputError, blaming
from stowroute.formats import json_text, krebs_plan
from stowroute.formats.saving import PathLike, write_bytes
from stowroute.formats.tables import csv_folder, spreadsheets
from stowroute.formats.tables.sheet import Table
from stowroute.formats.tables.writing import tables_of
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan

REPORT_SUFFIXES = (".xlsx", ".xls", ".ods", ".csv", ".pdf", ".html", ".htm", ".png", ".svg", ".geojson", ".zip")


def format_for(document_type: type, path: PathLike) -> str:
    """The format that a name asks for: json, xlsx, or csv for a folder."""
    suffix = Path(path).suffix.lower()
    if document_type is Instance and (os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep))):
        return "csv"
    if document_type is Instance and suffix == ".xlsx":
        return "xlsx"
    if suffix not in REPORT_SUFFIXES:
        return "json"
    if document_type is Instance:
        cause = "an instance is saved as .json, as .xlsx, or as a folder of CSV files"
    else:
        cause = "a plan is saved as JSON; a report gives it in other forms"
    raise InputError(f"cannot be written: {cause}", source=str(path))


def write(
    document: Plan | Instance, path: PathLike, *, format: str | None = None, instance: Instance | None = None
) -> None:
    """Saves a plan as JSON, or an instance as JSON, a workbook or a folder of CSV files, by the name in `path`.

    `format` overrules the name: json, xlsx, csv or, for a box plan with its `instance`, krebs.
    """
    with blaming(path):
        format = format or format_for(Instance if isinstance(document, Instance) else Plan, path)
        document = document.as_stored() if isinstance(document, Instance) else document
        if format == "json" and isinstance(document, Plan | Instance):
            write_bytes(path, json_text.render(document).encode(errors="backslashreplace"))
        elif format == "krebs" and isinstance(document, Plan) and instance is not None:
            write_bytes(path, krebs_plan.render(document, instance).encode(errors="backslashreplace"))
        elif format in ("csv", "xlsx") and isinstance(document, Instance):
            write_tables(tables_of(document), path, format)
        else:
            raise InputError(
                "write takes an instance as json, xlsx or csv; a plan as json or, with its instance, krebs"
            )


def write_tables(tables: Mapping[str, Table], path: PathLike, format: str) -> None:
    with blaming(path):
        if format == "csv":
            csv_folder.write(tables, path)
            return
        from stowroute.formats.tables import workbook

        data = workbook.render(tables)
        spreadsheets.ensure_size(data)  # or it could not be read again
        write_bytes(path, data)
