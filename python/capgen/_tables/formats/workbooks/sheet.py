"""What the reader of each format hands over."""

from __future__ import annotations

import contextlib
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ...grid import CellsByRow

_MOST_UNPACKED_BYTES = 200 << 20

# Takes numbered rows of values, and keeps those that are wanted, within the limits on size.
Collector: TypeAlias = Callable[[Iterable[tuple[int, Sequence[Any]]]], CellsByRow]


@dataclass
class Content:
    rows: CellsByRow = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # Cells whose 0 may stand in for a value that was never calculated.
    unsure: list[str] = field(default_factory=list)
    # The rows and the columns of each set of merged cells.
    merged: list[tuple[range, range]] = field(default_factory=list)


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    # It must be called, if at all, before the next sheet is taken.
    read: Callable[[Collector], Content]


class Book(NamedTuple):
    size: int
    sheets: Iterable[Sheet]


class DamagedError(Exception):
    pass


@contextlib.contextmanager
def expecting_damage() -> Iterator[None]:
    """Damage can surface from zipfile, zlib or a parser as nearly any exception."""
    try:
        yield
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        raise DamagedError(str(error) or type(error).__name__) from error


def open_archive(data: bytes) -> zipfile.ZipFile:
    with expecting_damage():
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise DamagedError(f"it unpacks to more than the limit of {_MOST_UNPACKED_BYTES >> 20} MiB")
    return archive
