"""pandas DataFrames as tables, so that they are read just as a workbook's sheets are."""

from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from stowroute.errors import InputError
from stowroute.formats.tables import layout
from stowroute.formats.tables.cells import written_names
from stowroute.formats.tables.sheet import Sheet, filled_rows
from stowroute.instances import limits
from stowroute.instances.faults import suggestion


def is_frame(value: object) -> bool:
    """Told without importing pandas, which is optional."""
    return any(kind.__name__ == "DataFrame" and kind.__module__.startswith("pandas") for kind in type(value).__mro__)


def sheets_of(frames: Mapping[str, Any]) -> dict[str, Sheet]:
    sheets = {}
    for name, frame in frames.items():
        if not (table := layout.table_named(name)):
            raise InputError(f"{name}: unknown table{suggestion(name, layout.TABLES)}")
        if table == "settings" and isinstance(frame, Mapping):
            rows = [["setting", "value"], *([str(key), _setting(str(key), value)] for key, value in frame.items())]
        elif is_frame(frame):
            limits.ensure_within(frame.size, limits.MOST_CELLS, f"cells in {name}")
            limits.ensure_rows("orders" if table == "customers" else table, name, len(frame))
            rows = _rows(frame, is_matrix=table in layout.MATRICES)
        else:
            raise InputError(f"{name}: should be a pandas DataFrame, not a {type(frame).__name__}")
        sheets[table] = Sheet(name, filled_rows(name, enumerate(rows, 1)))
    return sheets


def _setting(name: str, value: Any) -> Any:
    """None lifts a limit, as it does in an instance, where an empty cell would keep the default."""
    is_limit = name in layout.SETTINGS and layout.SETTINGS[name].kind == "limit"
    return layout.NO_LIMIT if value is None and is_limit else _cell(value)


def _rows(frame: Any, is_matrix: bool) -> list[list[Any]]:
    """An index counts as a column if it has a name. That of a square matrix always does."""
    if any(frame.index.names) or (is_matrix and frame.shape[0] == frame.shape[1]):
        frame = frame.reset_index(allow_duplicates=True)
    header = [" ".join(map(str, title)) if isinstance(title, tuple) else _cell(title) for title in frame.columns]
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [header, *([cell if type(cell) is str else _cell(cell) for cell in row] for row in cells)]


def _cell(value: Any) -> Any:
    """As one of the types that a workbook holds."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple | set | np.ndarray):
        return written_names(tuple(map(str, value)))
    if isinstance(value, Decimal):
        return float(value)
    return value if value is None or isinstance(value, str | int | float | date | time | timedelta) else str(value)
