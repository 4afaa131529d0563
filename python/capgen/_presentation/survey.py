"""The cells of a file with the role of each row and column, cut down to what fits on a screen."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from .._tables.cells.numbers import text_of
from .._tables.contents import OUTSIDE, Role
from .._tables.trail import Trail

# Of a long run with one role, so many are shown at its start and at its end.
_ROWS_SHOWN, _COLUMNS_SHOWN = (8, 2), (7, 2)
# Of a table that could not be read, all is shown unless it is far too large for a screen.
_ALL_ROWS, _ALL_COLUMNS = (180, 20), (50, 10)
_MOST_RUNS, _MOST_BLOCKS = 24, 12


@dataclass(frozen=True, eq=False)
class Survey:
    """Some of a file's cells. Rows and columns come with their number and their role, and a number
    of None stands for several that are left out."""

    rows: list[tuple[int | None, Role]]
    columns: list[tuple[int | None, Role]]
    cells: list[list[str]]
    # For each block of numbers: its cells, such as "B3:F12", its count of them, and its first text.
    blocks: list[tuple[str, int, str]]


def survey_of(trail: Trail, is_read: bool) -> Survey | None:
    """Roles are left out where the table could not be read."""
    grid = trail.grid
    if grid is None or not grid.height:
        return None
    roles = trail.roles if is_read else {}
    rest = Role(OUTSIDE if is_read else "")
    used = np.flatnonzero(grid.filled.any(axis=0)).tolist()
    of_rows = {i: roles.get(grid.row_name(i), rest) for i in range(grid.height)}
    of_columns = {j: roles.get(grid.column_name(j), rest) for j in used}
    rows = _shown(of_rows, *(_ROWS_SHOWN if is_read else _ALL_ROWS))
    columns = _shown(of_columns, *(_COLUMNS_SHOWN if is_read else _ALL_COLUMNS))
    blocks = [block for block in trail.blocks if block.numeric.any()][:_MOST_BLOCKS]
    return Survey(
        [(None if i is None else int(grid.rows[i]), role) for i, role in rows],
        [(None if j is None else int(grid.columns[j]), role) for j, role in columns],
        [
            [
                "..." if i is None or j is None else text_of(grid.cells[i, j])[:200]
                for j, _ in columns
            ]
            for i, _ in rows
        ],
        [(block.extent, int(block.numeric.sum()), block.first_text(0)[:40]) for block in blocks],
    )


def _shown(roles: dict[int, Role], head: int, tail: int) -> list[tuple[int | None, Role]]:
    """None stands for those left out, and says how many they are."""
    shown: list[tuple[int | None, Role]] = []
    runs = [list(run) for _, run in itertools.groupby(roles.items(), key=lambda item: item[1])]
    for run in runs[:_MOST_RUNS]:
        hidden = len(run) - head - tail
        shown += (
            run if hidden < 2 else [*run[:head], (None, Role(f"{hidden:,} more")), *run[-tail:]]
        )
    if rest := sum(map(len, runs[_MOST_RUNS:])):
        shown.append((None, Role(f"{rest:,} more")))
    return shown
