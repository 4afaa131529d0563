"""From pandas, polars, Arrow or a dict of columns to a grid whose first row is the header."""

from __future__ import annotations

import contextlib
import datetime
import decimal
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._ground.names import Names
from ..._ground.remarks import Remarks
from ..._ground.subsets import default_names
from ..cells import laws, numbers, uncertain
from ..grid import Grid, collect
from ..request import Request

_SOURCE = "table"


class _Column(NamedTuple):
    label: Any
    values: Sequence[Any]
    # The categories from the least up, if they are ordered.
    order: Sequence[Any] | None = None


class FrameCells(NamedTuple):
    grid: Grid
    # Whole numbers that label the rows. They name them only if no column does.
    row_labels: list[str] | None


def is_frame(table: Any) -> bool:
    if isinstance(table, np.ndarray):
        return table.dtype.names is not None
    if isinstance(table, list | tuple):
        return bool(table) and all(isinstance(record, Mapping) for record in table)
    return (
        isinstance(table, Mapping) or hasattr(table, "collect_schema") or hasattr(table, "columns")
    )


def columns_of_cells(table: Any, request: Request) -> dict[str, list[Any]] | None:
    """The columns of an array that holds more than numbers: distributions, levels or gaps."""
    if is_frame(table) or not isinstance(table, np.ndarray | list | tuple):
        return None
    with contextlib.suppress(ValueError):
        array = np.asarray(table)
        is_plain = array.dtype.kind in "biuf" and not request.levels and request.missing == "error"
        if is_plain or array.ndim != 2 or not array.size:
            return None
        cells = np.array(table, dtype=object)
        is_uncertain = (
            laws.is_distribution(cell)
            or (isinstance(cell, str) and uncertain.parse(cell) != numbers.parse(cell))
            for cell in cells.flat
        )
        if request.levels or request.missing != "error" or any(is_uncertain):
            columns = cells if request.transpose else cells.T
            return dict(zip(default_names(len(columns)), columns.tolist(), strict=True))
    return None


def read_frame(table: Any, request: Request, remarks: Remarks) -> FrameCells:
    index = None
    if hasattr(table, "itertuples"):
        columns, labels = _from_pandas(table, request)
        if table.index.name is None and table.index.dtype.kind in "iu":
            index = None if labels == [str(i) for i in range(len(labels))] else labels
        else:
            columns.insert(0, _Column(_joined(table.index.names), labels))
    elif isinstance(table, Mapping | np.ndarray | list | tuple):
        columns = _from_builtins(table)
    else:
        columns = _from_others(table, request)
    has_index = hasattr(table, "itertuples") and len(columns) > table.shape[1]
    header = [_joined(column.label) for column in columns]
    if [column.label for column in columns[has_index:]] == list(range(len(columns) - has_index)):
        header[has_index:] = default_names(len(columns) - has_index)
    if has_index and request.names == () and not request.transpose:
        # A blank corner makes even numbers name the alternatives.
        header[0] = ""
    _check_height(max((len(column.values) for column in columns), default=0), request)
    lines = zip(*(_cells(column, request, remarks) for column in columns), strict=True)
    return FrameCells(
        Grid.of(_SOURCE, collect(enumerate([header, *lines]), _SOURCE, request)), index
    )


def _check_height(count: int, request: Request) -> None:
    # One more row may give the directions.
    if count > request.most_rows + 1:
        raise ValueError(f"table has {count:,} alternatives; the limit is {request.most_rows:,}")


def _joined(label: Any) -> str:
    parts = label if isinstance(label, tuple | list) else [label]
    return " ".join(str(part) for part in parts if part is not None).strip()


def _from_pandas(frame: Any, request: Request) -> tuple[list[_Column], list[str]]:
    _check_height(len(frame), request)
    columns = []
    for label, series in frame.items():
        order = list(series.dtype.categories) if getattr(series.dtype, "ordered", False) else None
        columns.append(
            _Column(label, series.astype(object).where(series.notna(), None).tolist(), order)
        )
    return columns, list(map(_joined, frame.index))


def _from_others(table: Any, request: Request) -> list[_Column]:
    import narwhals.stable.v2 as narwhals

    if hasattr(table, "to_struct_array") and not hasattr(table, "to_batches"):
        # An Arrow record batch, which narwhals takes only as part of a table.
        frame: Any = narwhals.from_arrow(table, backend="pyarrow")
    else:
        frame = narwhals.from_native(table)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.head(request.most_rows + 2).collect()
    _check_height(len(frame), request)

    def levels(series: Any) -> list[Any] | None:
        if isinstance(series.dtype, narwhals.Enum):
            # Older versions of narwhals ask polars for these by a method that it has dropped.
            return list(series.dtype.categories)
        is_ordered = narwhals.is_ordered_categorical(series)
        return series.cat.get_categories().to_list() if is_ordered else None

    columns = [_Column(each.name, each.to_list(), levels(each)) for each in frame.iter_columns()]
    # What was pandas' index comes last, under a name of its own. Text there names the rows.
    index = [column for column in columns if re.fullmatch(r"__index_level_\d+__", column.label)]
    names = [c._replace(label="") for c in index if any(isinstance(v, str) for v in c.values)]
    return [*names, *(column for column in columns if not any(column is c for c in index))]


def _from_builtins(table: Any) -> list[_Column]:
    if isinstance(table, np.ndarray):
        return [_Column(name, table[name].tolist()) for name in table.dtype.names or ()]
    if not isinstance(table, Mapping):
        labels = dict.fromkeys(label for record in table for label in record)
        return [_Column(label, [record.get(label) for record in table]) for label in labels]
    if table and all(hasattr(column, "keys") for column in table.values()):
        return _matched_by_label(table)
    for label, column in table.items():
        if isinstance(column, str) or not isinstance(column, Iterable):
            raise TypeError(f"table: the column {label!r} must be a sequence of scores")
    columns = [_Column(label, list(column)) for label, column in table.items()]
    for column in columns:
        if len(column.values) != len(columns[0].values):
            raise ValueError(
                f"table: the columns {columns[0].label!r} and {column.label!r} differ in length"
            )
    return columns


def _matched_by_label(table: Mapping[Any, Any]) -> list[_Column]:
    """For columns that label their rows, such as Series."""
    pairs = {label: list(column.items()) for label, column in table.items()}
    keys = [[key for key, _ in column] for column in pairs.values()]
    rows = keys[0]
    if all(labels == rows for labels in keys):
        matched = [_Column(label, [value for _, value in items]) for label, items in pairs.items()]
    elif any(len(set(labels)) < len(labels) for labels in keys):
        raise ValueError("table: the columns label their rows differently, and repeat a label")
    else:
        rows = list(dict.fromkeys(key for labels in keys for key in labels))
        matched = [
            _Column(label, list(map(dict(items).get, rows))) for label, items in pairs.items()
        ]
    is_numbered = rows == list(range(len(rows)))
    return matched if is_numbered else [_Column("", list(map(_joined, rows))), *matched]


def _rises(levels: Sequence[Any]) -> bool:
    """Numbers in their own order need no recoding."""
    are_numbers = all(isinstance(level, int | float | np.number) for level in levels)
    return are_numbers and list(levels) == sorted(levels)


def _cells(column: _Column, request: Request, remarks: Remarks) -> list[Any]:
    values, name = column.values, _joined(column.label)
    is_ordinal = any(Names([name], "column").find(key) for key in request.levels)
    if column.order is not None and not is_ordinal and not _rises(column.order):
        steps = {level: place for place, level in enumerate(column.order)}
        values = [steps.get(value) for value in values]
        remarks.note(
            f"{name!r} counts its ordered categories from 0: {' < '.join(map(str, column.order))}."
        )
    if any(isinstance(value, datetime.timedelta | np.timedelta64) for value in values):
        remarks.note(f"The durations of {name!r} were read in seconds.")
    return list(map(_plain_value, values))


def _plain_value(value: Any) -> Any:
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if isinstance(value, bool | np.bool_ | np.number | decimal.Decimal):
        value = float(value)
    return "n/a" if value is None or (isinstance(value, float) and np.isnan(value)) else value
