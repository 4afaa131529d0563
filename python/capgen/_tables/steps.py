"""One pass over a table, in steps that each return a value: cells, the block, its header, the role
of each row and column, and then the numbers."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._ground import arguments as check
from .._ground.names import numbered, picked
from .._ground.remarks import listed, opening, option
from .._ground.subsets import default_names
from .cells.numbers import text_of
from .contents import Reading, Role
from .formats import frames
from .formats.files import read_grid
from .grid import Grid
from .layout import blocks, directions, reshaping
from .layout.directions import DirectionCells
from .layout.header import Headed, find_header
from .layout.notation import Notation
from .request import Request
from .roles import assignment, columns, rows, weights
from .roles.assignment import Roles
from .scores.column import read_column
from .scores.oddities import odd_scores
from .scores.target import check_target
from .trail import Offer, RefusalError, Trail


class File(NamedTuple):
    """Read once, since a pipe cannot be read again."""

    path: str
    data: bytes


def attempt(table: Any, request: Request, remarks: Trail) -> Reading:
    """``table`` is a file, a frame, an array or an earlier reading."""
    if isinstance(table, File):
        return _read_file(table, request, remarks)
    if request.window or not request.header:
        raise ValueError(f"{'cells' if request.window else 'header'} applies only to files")
    if not isinstance(table, Reading) and (cells := frames.columns_of_cells(table, request)):
        return _read_cells(cells, request, remarks)
    if frames.is_frame(table):
        return _read_frame(table, request, remarks)
    return _narrowed(table if isinstance(table, Reading) else _of_array(table), request)


def _read_file(file: File, request: Request, remarks: Trail) -> Reading:
    grid, delimiter = read_grid(file.data, file.path, request, remarks)
    remarks.grid = grid = _with_levels(grid, request)
    _require_numbers(grid)
    block, others = (grid.compacted(), []) if request.window else blocks.split(grid, remarks)
    remarks.blocks = remarks.blocks or [block]
    if request.transpose:
        block, titles = _upright(block)
        others += titles
    block = _with_levels(reshaping.with_ranges(block, request, remarks), request)
    _require_numbers(block)
    table = find_header(block, request, remarks)
    reading = _interpret(table, others, None, delimiter, request, remarks)
    return replace(reading, file=os.path.basename(file.path))


def _read_frame(table: Any, request: Request, remarks: Trail) -> Reading:
    grid, index = frames.read_frame(table, request, remarks)
    remarks.grid = grid = _with_levels(grid, request)
    _require_numbers(grid)
    if request.transpose:
        grid, index = _with_levels(grid.transposed(), request), None
        if grid.numeric[0, 1:].all() and grid.cells[0, 0]:
            raise ValueError(
                "table: to be transposed, a frame needs the criteria's names in its index or first "
                "column"
            )
    grid = _with_levels(reshaping.with_ranges(grid, request, remarks), request)
    return _interpret(Headed.at(grid, 0), [], index, ",", request, remarks)


def _read_cells(cells: dict[str, list[Any]], request: Request, remarks: Trail) -> Reading:
    """In an array every row is an alternative and every column a criterion, so nothing is
    questioned."""
    plain = replace(request, criteria=tuple(cells), names=(), exclude=(), transpose=False)
    grid = _with_levels(frames.read_frame(cells, plain, remarks).grid, plain)
    table = replace(Headed.at(grid, 0), ordinal=plain.ordinal(list(cells)))
    every, names = list(range(table.body.height)), list(numbered(table.body.height))
    found = Roles(
        every, names, [], list(range(len(cells))), None, Notation(request.decimal, set(), ",")
    )
    return _narrowed(
        _assembled(table, found, tuple(names), {}, plain, remarks),
        replace(request, transpose=False, levels={}),
    )


def _with_levels(grid: Grid, request: Request) -> Grid:
    return grid.with_levels(level for levels in request.levels.values() for level in levels)


def _require_numbers(grid: Grid) -> None:
    if not grid.numeric.any():
        raise ValueError(
            f"{grid.source} holds no table of scores: it has no numbers. Words can be scores with "
            f"{option('levels')}"
        )


def _upright(block: Grid) -> tuple[Grid, list[Grid]]:
    """Titles and footnotes are taken off first, or they would turn into columns."""
    is_full = (block.filled.sum(axis=1) > 1) | block.numeric.any(axis=1)
    first, last = np.flatnonzero(is_full)[[0, -1]].tolist()
    margins = [block.part(slice(first)), block.part(slice(last + 1, None))]
    inner = block.part(slice(first, last + 1)).compacted()
    return inner.transposed(), [margin.compacted() for margin in margins if margin.height]


def _interpret(
    table: Headed,
    others: list[Grid],
    index: list[str] | None,
    delimiter: str,
    request: Request,
    remarks: Trail,
) -> Reading:
    source = table.body.source
    if not table.body.height:
        raise ValueError(f"{source}: no alternatives follow the header")
    if (wide := reshaping.widened(table, request, remarks)) is not table:
        table, index = replace(wide, body=_with_levels(wide.body, request)), None
    table = replace(table, ordinal=request.ordinal(table.labels))
    found = assignment.by_text(table, index, delimiter, request, remarks)
    found, unexplained = _with_outside_directions(table, found, others, remarks)
    found = assignment.by_numbers(table, found, request, remarks)
    if not found.rows:
        raise ValueError(f"{source}: no alternatives follow the header")
    _check_height(len(found.rows), source, request)
    columns.check_titles(table, found.criteria, found.rows)
    is_numbered = not (found.naming or index or request.exclude)
    if found.naming and request.target and not rows.have_own_names(found.rows, found.names):
        titles = listed([repr(table.handle(j)) for j in found.naming])
        remarks.note(f"Set aside as text that does not tell the rows apart: {titles}.")
        is_numbered = True
    signs = _signs(table, found, request, remarks)
    names = numbered(len(found.rows))
    if not is_numbered:
        column = found.naming[0] if found.naming else None
        names = rows.distinct_names(table, found.rows, found.names, column, remarks)
    stated = weights.find(table, found, others, remarks)
    unexplained = [block for block in unexplained if not _is_explained(block, remarks)]
    known = {*names, *map(table.body.first_text, found.rows)}
    blocks.account_for(unexplained, table.extent, known, remarks)
    _mark_roles(table, found, signs, remarks)
    return replace(
        _assembled(table, found, names, signs, request, remarks),
        weights=stated,
        excluded_scores=assignment.excluded_scores(table, found),
        full_names=columns.full_names(table, found.rows, found.naming, found.criteria, names),
        places={table.labels[j]: table.body.column_name(j) for j in found.criteria},
    )


def _is_explained(block: Grid, trail: Trail) -> bool:
    """Whether all its numbers are weights."""
    scored = np.flatnonzero(block.numeric.any(axis=1)).tolist()
    return bool(scored) and all(
        trail.roles.get(block.row_name(row)) == Role("weights") for row in scored
    )


def _mark_roles(table: Headed, found: Roles, signs: dict[int, int], trail: Trail) -> None:
    """Those of the rows and columns that no step has had anything to say about."""
    body, roles = table.body, trail.roles
    roles[table.origin] = Role("header")
    if found.stated:
        roles.setdefault(found.stated.origin.partition(" of ")[0], Role("directions"))
    for row in found.rows:
        name = body.row_name(row)
        if name not in roles or roles[name].name not in ("alternative?", "one score"):
            roles[name] = Role("alternative")
    for j in found.naming:
        roles[body.column_name(j)] = Role("names")
    for j in found.criteria:
        roles.setdefault(
            body.column_name(j), Role("criterion (min)" if signs.get(j) == -1 else "criterion")
        )


def _assembled(
    table: Headed,
    found: Roles,
    names: tuple[str, ...],
    signs: dict[int, int],
    request: Request,
    remarks: Trail,
) -> Reading:
    if request.target:
        check_target(table, found, names, request, request.target)
    read = [
        read_column(table, found.rows, j, found.notation, request, remarks) for j in found.criteria
    ]
    for j, column in zip(found.criteria, read, strict=True):
        for positions, what in () if request.window or column.words else odd_scores(column):
            odd = [found.rows[k] for k in positions]
            remarks.question(
                f"{opening(table.body.place(odd[0], j))} ({table.labels[j]!r} of "
                f"{names[positions[0]]!r}): {text_of(table.body.cells[odd[0], j])} {what}.",
                Offer("To drop the row", "exclude", list(map(table.body.row_name, odd))),
                Offer("To confirm the score", "cells", table.extent),
            )
    return Reading(
        names,
        tuple(table.labels[j] for j in found.criteria),
        np.column_stack([column.values for column in read]),
        tuple(table.labels[j] for j in found.criteria if signs.get(j) == -1),
        tuple(remarks.notes),
        tuple(remarks.warnings),
        tuple(column.unit for column in read),
        bool(signs),
        {(i, j): law for j, column in enumerate(read) for i, law in column.laws.items()},
        ordinal=tuple(table.labels[j] for j in found.criteria if j in table.ordinal),
        words={
            table.labels[j]: column.words
            for j, column in zip(found.criteria, read, strict=True)
            if column.words
        },
    )


def _with_outside_directions(
    table: Headed, found: Roles, others: list[Grid], remarks: Trail
) -> tuple[Roles, list[Grid]]:
    """Also returns the blocks that are still unaccounted for."""
    above = table.above
    if above.height:
        titles = [
            f"{above.row_name(row)} ({above.first_text(row)[:40]!r})" for row in range(above.height)
        ]
        remarks.note(f"Above the header, and no part of the scores: {listed(titles)}.")
    worded = [row for row in range(above.height) if directions.is_worded(above, row)]
    labels = {j: table.labels[j] for j in found.criteria}
    for block in [above, *others[:20]] if found.stated is None else []:
        stated = (
            directions.beside_table(block, labels, table.body.columns.tolist())
            if block.height
            else None
        )
        if stated is None and block is above and worded:
            stated = directions.in_row(above, worded[-1])
        if stated:
            return replace(found, stated=stated), [other for other in others if other is not block]
    return found, others


def _signs(table: Headed, found: Roles, request: Request, remarks: Trail) -> dict[int, int]:
    labels = {j: table.labels[j] for j in found.criteria}
    signs = _stated_signs(table, found.stated, found.criteria) if found.stated else {}
    if found.stated:
        remarks.note(f"The directions are those in {found.stated.origin}.")
        for j in directions.contradicted(labels, signs):
            remarks.warn(
                f"The header of {table.column_title(j)} gives another direction than "
                f"{found.stated.origin}, which was followed. Make them agree."
            )
        return signs
    mentioned = request.mentioned(list(labels.values()))
    signs = directions.in_header(labels, {j for j in labels if labels[j] in mentioned}, remarks)
    if signs:
        remarks.note("The directions are those in the header.")
    return signs


def _stated_signs(table: Headed, stated: DirectionCells, criteria: list[int]) -> dict[int, int]:
    signs = {}
    for j in criteria:
        cell = stated.cells.get(j, "")
        sign = directions.sign_of(cell)
        if sign is None:
            problem = f"{cell!r} is not min, max, 1 or -1"
            if cell == "":
                problem = "the row of directions is incomplete. Give every criterion its min or max"
            raise RefusalError(
                f"{table.body.source}, {stated.origin}, {table.column_title(j)}: {problem}",
                Offer("To drop the column", "exclude", table.handle(j)),
            )
        signs[j] = sign
    return signs


def _of_array(table: Any) -> Reading:
    values = check.floats(table, "table")
    if values.ndim not in (2, 3) or not values.size:
        raise ValueError(f"table must have rows and columns, but has shape {values.shape}")
    if np.abs(values).max() > 1e100:
        raise ValueError("table must hold scores below 1e100 in size")
    labels = numbered(values.shape[-2]), default_names(values.shape[-1])
    if values.ndim == 2 or (values == values[0]).all():
        return Reading(*labels, values if values.ndim == 2 else values[0])
    return Reading(*labels, values.mean(axis=0), joint=values)


def _narrowed(reading: Reading, request: Request) -> Reading:
    """The options that still apply once a table is only labels and numbers."""
    if request.names or request.levels:
        raise ValueError(
            f"{'names' if request.names else 'levels'} applies only where a table is first read"
        )
    if request.transpose:
        if reading.laws or reading.joint is not None:
            raise ValueError("uncertain scores can be transposed only where they are first read")
        is_bare = reading.alternatives == numbered(len(reading.scores))
        turned = reading.scores.T
        reading = (
            _of_array(turned)
            if is_bare
            else Reading(reading.criteria, reading.alternatives, turned)
        )
    labels = (*reading.alternatives, *reading.criteria)
    dropped = (
        {labels[k] for k in picked(request.exclude, labels, "exclude", "row or column")}
        if request.exclude
        else set()
    )
    kept = (
        range(len(reading.criteria))
        if request.criteria is None
        else picked(request.criteria, reading.criteria, "criteria")
    )
    narrowed = reading.part(
        [i for i, name in enumerate(reading.alternatives) if name not in dropped],
        [j for j in kept if reading.criteria[j] not in dropped],
    )
    if not narrowed.scores.size:
        raise ValueError("exclude leaves no scores")
    _check_height(len(narrowed.scores), "table", request)
    return narrowed


def _check_height(count: int, source: str, request: Request) -> None:
    if count > request.most_rows:
        raise ValueError(f"{source} has {count:,} alternatives; the limit is {request.most_rows:,}")
