"""Deciding which rows are alternatives and which columns are criteria."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._ground.advice import Remarks, opening, option
from ..._ground.names import Names
from ..._ground.types import Floats
from ..cells import numbers
from ..layout import directions
from ..layout.directions import Stated
from ..layout.header import Headed
from ..layout.notation import Notation, estimates
from ..request import Request
from . import columns, odd_columns, odd_rows, orientation, rows


@dataclass(frozen=True)
class Roles:
    rows: list[int]
    # For every row of the body, whether it is kept or not.
    names: list[str]
    naming: list[int]
    criteria: list[int]
    stated: Stated | None
    notation: Notation
    # Rows that their label or their numbers showed to be no alternatives.
    aside: tuple[int, ...] = ()


def by_text(
    table: Headed, index: list[str] | None, delimiter: str, request: Request, remarks: Remarks
) -> Roles:
    """The roles that the caller's options and the kinds of the cells give."""
    body, telling = table.body, rows.telling(table)
    found = columns.assign(
        table,
        columns.kinds_of(table, telling, table.ordinal),
        telling,
        set(),
        replace(request, criteria=None),
    )
    handles = [
        [name, body.first_text(row)] for row, name in enumerate(_names(table, found.naming, index))
    ]
    dropped_rows, dropped_columns = columns.excluded_by_label(table, handles, request)
    if request.exclude:
        remarks.note(f"Excluded as asked: {', '.join(request.exclude)}.")
    kept = rows.without_remarks(
        table, [row for row in range(body.height) if row not in dropped_rows], remarks
    )
    if not kept:
        raise ValueError(f"{body.source}: no alternatives follow the header")
    telling = sorted(set(telling) & set(kept)) or kept
    found = columns.assign(
        table, columns.kinds_of(table, telling, table.ordinal), telling, dropped_columns, request
    )
    if not found.criteria:
        columns.check_titles(table, found.criteria, kept)
    unused = set(range(body.width)) - {*found.naming, *found.criteria, *dropped_columns}
    columns.account_for(table, found, telling, sorted(unused), request, remarks)

    labels = _labels(table, found.naming)
    row, stated = rows.find_directions(table, kept, labels, found.criteria, bool(found.naming)) or (
        None,
        None,
    )
    kept = rows.without_text(
        table, [other for other in kept if other != row], labels, found.criteria, request, remarks
    )
    proved = numbers.decimal_marks(body.numbers[np.ix_(kept, found.criteria)].flat)
    names = _names(table, found.naming, index)
    return Roles(
        kept,
        names,
        found.naming,
        found.criteria,
        stated,
        Notation(request.decimal, proved, delimiter),
    )


def _names(table: Headed, naming: Sequence[int], index: list[str] | None) -> list[str]:
    body = table.body
    if naming:
        return [columns.name_of(table, row, naming) for row in range(body.height)]
    if index:
        return [index[number - 1] for number in body.rows]
    return [f"a{count}" for count in np.cumsum(body.numeric.any(axis=1))]


def _labels(table: Headed, naming: Sequence[int]) -> list[str]:
    """A row's name, or else the text that it starts with, as a total under a column of numbers."""
    body = table.body
    return [
        columns.name_of(table, row, naming)
        or (numbers.text_of(body.cells[row, 0]) if body.numbers[row, 0] is None else "")
        for row in range(body.height)
    ]


def by_numbers(table: Headed, roles: Roles, request: Request, remarks: Remarks) -> Roles:
    """Sets aside or questions what the numbers show to be no alternative or no criterion."""
    values = estimates(table.body, roles.criteria, roles.notation)
    is_settled = request.transpose or request.names or request.criteria is not None or roles.stated
    sign = (
        None
        if is_settled
        else orientation.sign_of_transposition(
            table, roles.rows, roles.criteria, values[roles.rows]
        )
    )
    if sign:
        remarks.doubt(
            f"The criteria may be in rows, since {sign}, but each row was read as an alternative. "
            f"If they are, give {option('transpose', True)}; if not, confirm with "
            f"{option('names', table.handle(0))}."
        )
    # Counters and ranks go on beside a row of totals, so each judgement leaves out the other's
    # finds.
    labels = _labels(table, roles.naming)
    plain = [
        k
        for k, j in enumerate(roles.criteria)
        if not (odd_columns.is_labelled(table.labels[j]) or j in table.ordinal)
    ]
    kept = _keep_rows(table, roles, labels, values[:, plain or slice(None)], request, remarks)
    roles = replace(roles, rows=kept, aside=tuple(sorted(set(roles.rows) - set(kept))))
    if sign or request.criteria is not None or not kept:
        return roles
    return replace(roles, criteria=_keep_columns(table, roles, values[kept], request, remarks))


def _keep_rows(
    table: Headed,
    roles: Roles,
    labels: list[str],
    values: Floats,
    request: Request,
    remarks: Remarks,
) -> list[int]:
    def title(row: int) -> str:
        return table.body.row_name(row) + (f" ({labels[row][:40]!r})" if labels[row] else "")

    given = [labels[row] or ("" if roles.naming else None) for row in roles.rows]
    aside, doubted = set(), []
    for finding in odd_rows.examine(values[roles.rows], given):
        row = roles.rows[finding.row]
        if not finding.is_doubtful:
            aside.add(row)
            remarks.note(
                f"{opening(title(row))} {finding.reason}, so it is no alternative and was set "
                "aside."
            )
        elif request.window:
            remarks.note(
                f"{opening(title(row))} {finding.reason}, but was kept as one of the cells asked "
                "for."
            )
        elif finding.is_set_aside:
            aside.add(row)
            remarks.doubt(
                f"{opening(title(row))} {finding.reason}, and was set aside, though its numbers do "
                f"not prove it. Confirm with {option('exclude', labels[row])}, or keep it with "
                f"{option('cells', table.extent)}."
            )
        else:
            doubted.append((row, finding.reason))
    if doubted:
        reasons = "; ".join(f"{title(row)} {reason}" for row, reason in doubted)
        handles = [labels[row] or table.body.row_name(row) for row, _ in doubted]
        remarks.doubt(
            f"Not every row may be an alternative: {reasons}. To drop "
            f"{'them' if doubted[1:] else 'it'}, give {option('exclude', handles)}; to keep all "
            f"rows, {option('cells', table.extent)}."
        )
    return [row for row in roles.rows if row not in aside]


def _keep_columns(
    table: Headed, roles: Roles, values: Floats, request: Request, remarks: Remarks
) -> list[int]:
    labels = [table.labels[j] for j in roles.criteria]
    vouched = request.mentioned(labels)
    leads = not roles.naming or roles.criteria[0] < roles.naming[0]
    aside = set()
    # The others are meant to explain a target, so it is no evidence against any of them.
    target = request.target and Names(filter(None, labels), "column").find(request.target)
    values = np.where([label == target for label in labels], np.nan, values)
    for finding in odd_columns.examine(values, labels, leads):
        j, label = roles.criteria[finding.column], labels[finding.column]
        has_direction = roles.stated and directions.sign_of(roles.stated.cells.get(j, ""))
        if label in vouched or has_direction or directions.has_marker(label) or not label:
            continue
        what = f"{opening(table.column_title(j))} {finding.reason}"
        if finding.is_set_aside:
            aside.add(j)
            remarks.note(f"{what}, so it is no criterion and was set aside.")
        elif request.window:
            remarks.note(f"{what}, but was kept as one of the cells asked for.")
        else:
            remedy = option(
                "names" if finding.could_name and not roles.naming else "exclude", label
            )
            remarks.doubt(
                f"{what}, but was read as a criterion where more is better. If it is none, give "
                f"{remedy}; if it is, name it in {option('criteria')} or {option('minimize')}."
            )
    return [j for j in roles.criteria if j not in aside]
