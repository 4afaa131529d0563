"""``capgen smaa``."""

from __future__ import annotations

import codecs
from argparse import Namespace

from .._decisions.findings import Findings
from .._decisions.run import analyse
from .._files.atomic import replacing
from .._ground.libraries import optional
from .._presentation import report, text
from .._presentation.data import json_pieces
from .inputs import drawing_of, problem_of
from .output import check_paths, emit, emit_pieces, kind_of, note, streams_are_joined


def run(arguments: Namespace) -> int:
    kind, options = check_outputs(arguments), drawing_of(arguments)
    show(analyse(problem_of(arguments)[1], arguments.size, **options), kind, arguments)
    return 0


def check_outputs(arguments: Namespace) -> str:
    """Refuses what could not be written, before any work is done. Gives the format of -o."""
    check_paths(arguments)
    kind = kind_of(arguments, ("csv", "json"))
    if arguments.report:
        report.check_name(arguments.report)
        optional("matplotlib", "plot")
    if arguments.relations and kind != "json":
        raise ValueError("--relations needs --json")
    return kind


def show(found: Findings, kind: str, arguments: Namespace) -> None:
    if arguments.report:
        emit(report.page(found).rstrip(), arguments.report)
    if kind == "json":
        for message in (
            *text.what_was_read(found.problem.table),
            *text.notes(found),
            text.provenance(found),
        ):
            note(message)
        emit_pieces(json_pieces(found, arguments.relations), arguments.output)
        return
    if arguments.output:
        with replacing(arguments.output) as file:
            # Excel takes a file without the mark for its own code page.
            if not all(map(str.isascii, found.alternatives)):
                file.write(codecs.BOM_UTF8)
            file.writelines(line.encode() for line in text.csv_lines(found))
    # The warnings went to standard error as they arose, but a saved result needs them too.
    emit(text.terminal_text(found, with_warnings=not streams_are_joined()), None)
