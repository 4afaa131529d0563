"""``capgen fit``."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._analysis import learning
from .._analysis.validation import Outcome, validate
from .._api.table import reading_of
from .._capacities.compact import Output
from .._files import writing
from .._ground import arguments as check
from .._ground.advice import Remarks, option
from .._ground.errors import suggestion
from .._ground.names import Names, picked
from .._presentation import fitted
from .._presentation.text import what_was_read
from .._tables.reading import Reading
from .inputs import posed, request_of
from .output import check_paths, destination, emit, kind_of, note, streams_are_joined

_MOST_ROWS = 200_000


def run(arguments: Namespace) -> int:
    check_paths(arguments)
    kind = kind_of(arguments, ("txt", "json", "csv"))
    seed = check.integer(arguments.seed, "--seed", 0, 2**256)
    if arguments.penalty is not None:
        check.real(arguments.penalty, "--penalty", 0)
    table = _read(arguments)
    features, outcome = _split(table, arguments)
    preferences = () if arguments.preferences is None else Path(arguments.preferences)
    of_features = Namespace(**{**vars(arguments), "minimize": None})
    space, problem = posed(of_features, features, preferences, "2-additive")

    remarks, scaled = Remarks(), problem.table
    for doubt in learning.doubts(scaled.scores, outcome.rising, space.criteria, scaled.minimize):
        remarks.doubt(doubt)
    remarks.raise_warnings()
    problem = replace(problem, warnings=(*problem.warnings, *remarks.doubts))
    penalty = arguments.penalty
    if penalty is None:
        penalty = learning.CLASS_PENALTY if outcome.are_classes else 0.0
    found = validate(problem, outcome, penalty, seed, sys.stderr.isatty())

    if kind == "json":
        for message in (*what_was_read(scaled), *problem.notes):
            note(message)
        emit(json.dumps(fitted.as_dict(found), allow_nan=False), arguments.output)
    elif kind == "csv":
        names = Output.of(problem.region.model, None).column_names(space.criteria)
        with destination(arguments.output) as file:
            writing.write_csv(file, names, [fitted.capacity_row(found)[None]])
        emit(fitted.terminal_text(found, not streams_are_joined()), None)
    else:
        with_warnings = bool(arguments.output) or not streams_are_joined()
        emit(fitted.terminal_text(found, with_warnings), arguments.output)
    return 0


def _read(arguments: Namespace) -> Reading:
    request, target = request_of(arguments), arguments.target
    criteria = None if request.criteria is None else (*request.criteria, target)
    return reading_of(
        arguments.table, replace(request, criteria=criteria, target=target, most_rows=_MOST_ROWS)
    )


def _split(table: Reading, arguments: Namespace) -> tuple[Reading, Outcome]:
    """The criteria, with all their directions, and the column to predict."""
    name = Names(table.criteria, "column").find(arguments.target)
    if name is None:
        raise ValueError(
            f"--target: no column of numbers is called {arguments.target!r}"
            f"{suggestion(arguments.target, table.criteria)}\nIf it holds words, list them from "
            f"the worst to the best: {option('levels', arguments.target + '=bad,fair,good')}"
        )
    target = table.criteria.index(name)
    if len(table.criteria) < 2:
        raise ValueError(f"the table has no column of scores besides {name!r}")
    unknown = [i for (i, j), law in table.laws.items() if j == target and law.kind == "missing"]
    if unknown:
        row = table.alternatives[unknown[0]]
        raise ValueError(f"{name!r} is missing for {row}; drop that row with {option('exclude')}")
    asked = [table.criteria[j] for j in picked(arguments.minimize, table.criteria, "minimize")]
    table = replace(table, minimize=tuple(dict.fromkeys([*table.minimize, *asked])))
    if any(law.varies for law in table.laws.values()):
        means = "Uncertain and missing scores, and levels, were fitted by their means."
        table = replace(table, notes=(*table.notes, means))
    values, has_levels = table.scores[:, target], name in table.ordinal
    if has_levels and name in table.minimize:
        raise ValueError(f"{name!r} has levels from the worst to the best, so do not minimise it")
    are_classes = has_levels or len(np.unique(values)) == 2
    outcome = Outcome(name, values, name in table.minimize, are_classes)
    others = [j for j in range(len(table.criteria)) if j != target]
    return table.part(list(range(len(values))), others), outcome
