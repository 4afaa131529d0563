"""One function for each subcommand. Each returns the exit status."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import _arguments as check
from .. import _subsets as subsets
from .._audit.audit import audit as run_audit
from .._capacities.transforms import in_binary_order
from .._figures import render
from .._files import samples
from .._files.atomic import replacing
from .._files.names import printable
from .._files.statements import with_file
from .._files.tables import read_table
from .._model.outer import essential_pairs
from .._model.space import Space
from .._sampling.sampler import Sampler
from .._smaa import text
from .._smaa.problem import Problem
from .._smaa.result import plain_data
from .._smaa.run import analyse
from .output import check_paths, destination, emit, kind_of, note


def _family(arguments: Namespace) -> list[str]:
    return [name.strip() for names in arguments.family or ["general"] for name in names.split(",")]


def _problem(arguments: Namespace) -> Problem:
    reading = {
        name: getattr(arguments, name) for name in ("criteria", "encoding", "decimal", "sheet")
    }
    table = read_table(arguments.table, **reading)
    if arguments.n not in (None, len(table.criteria)):
        raise ValueError(f"-n is {arguments.n}, but the table has {len(table.criteria)} criteria")
    return Problem.of(
        table,
        () if arguments.preferences is None else Path(arguments.preferences),
        family=_family(arguments),
        minimize=arguments.minimize,
        scale=arguments.scale,
        epsilon=arguments.epsilon,
        encoding=arguments.encoding,
    )


def _space(arguments: Namespace, default_n: int | None = None) -> Space:
    if arguments.table is not None:
        problem = _problem(arguments)
        space, notes = problem.space, list(problem.notes)
    else:
        n = default_n if arguments.n is None else arguments.n
        if n is None:
            raise ValueError("give the number of criteria with -n, or a table with --table")
        for name in ("criteria", "minimize", "sheet", "decimal"):
            if getattr(arguments, name):
                raise ValueError(f"--{name} needs --table")
        space, notes = Space(n, family=_family(arguments), epsilon=arguments.epsilon), []
        if arguments.preferences is not None:
            space, notes = with_file(space, arguments.preferences, {}, arguments.encoding)
    for message in notes:
        note(message)
    return space


def _drawing(arguments: Namespace) -> dict[str, Any]:
    check.integer(arguments.size, "--size")
    seed = check.generator(None).integers(2**32) if arguments.seed is None else arguments.seed
    shown = sys.stderr.isatty() if arguments.progress is None else arguments.progress
    options = {name: getattr(arguments, name) for name in ("method", "workers", "effort")}
    return options | {"rng": check.integer(seed, "--seed", 0, 2**256), "progress": shown}


def sample(arguments: Namespace) -> int:
    check_paths(arguments)
    kind, options = kind_of(arguments, ("csv", "npy", "json")), _drawing(arguments)
    space = _space(arguments)
    options |= {
        name: getattr(arguments, name) for name in ("compact", "thin", "steps", "rank_table")
    }
    sampler = Sampler(space, **options)
    sampler._announce(arguments.size)
    note(
        f"method {sampler.method} ({sampler.diagnostics['algorithm']}), guarantee "
        f"{sampler.guarantee}, seed {options['rng']}"
    )
    names = sampler._output.column_names(space.criteria)
    pieces = sampler._pieces(arguments.size)
    with destination(arguments.output) as file:
        if kind == "csv":
            samples.write_csv(file, names, pieces)
        elif kind == "npy":
            samples.write_npy(file, (arguments.size, len(names)), pieces)
        else:
            head = {"criteria": space.criteria, "columns": names, "method": sampler.method}
            head |= {"guarantee": sampler.guarantee, "seed": options["rng"]}
            key = "mu" if sampler._output.order is None else "masses"
            file.write(f'{json.dumps(head)[:-1]}, "{key}": '.encode())
            samples.write_json_rows(file, pieces, len(names))
            file.write(f', "diagnostics": {json.dumps(sampler.diagnostics)}}}\n'.encode())
    found = sampler.diagnostics
    if "ess" in found:
        note(f"effective sample size {found['ess']:,.0f}, R-hat {found['rhat']:.3f}")
    return 0


def smaa(arguments: Namespace) -> int:
    check_paths(arguments)
    kind, options = kind_of(arguments, ("csv", "json")), _drawing(arguments)
    if arguments.report:
        check.optional("matplotlib", "plot")
    if arguments.relations and kind != "json":
        raise ValueError("--relations needs --json")
    result = analyse(_problem(arguments), arguments.size, executor=None, **options)
    if arguments.report:
        result.to_html(arguments.report)
    if kind == "json":
        for message in (*result.notes, text.provenance(result)):
            note(message)
        emit(result.to_json(relations=arguments.relations), arguments.output)
        return 0
    if arguments.output:
        table = text.csv_text(result)
        with replacing(arguments.output) as file:
            # Excel takes a file without the mark for its own code page.
            file.write(table.encode("utf-8" if table.isascii() else "utf-8-sig"))
    emit(str(result), None)
    return 0


def _bounds_text(space: Space) -> str:
    outer, n = space.outer(), space.n
    masks = subsets.by_cardinality(n, n - 1).tolist()
    names = {s: str(space.mu(*subsets.members(s))) for s in masks}
    lines = [f"{outer.lower[s]:9.6g} <= {names[s]} <= {outer.upper[s]:.6g}" for s in masks]
    pairs = [(s, t) for i, s in enumerate(masks) for t in masks[i + 1 :]]
    if n > 4:
        note("differences that follow from the others are left out; --json has them all")
        essential = set(map(frozenset, essential_pairs(outer.difference).tolist()))
        pairs = [pair for pair in pairs if frozenset(pair) in essential]
    lines += [
        f"{0.0 - outer.difference[t, s]:9.6g} <= {names[s]} - {names[t]} "
        f"<= {outer.difference[s, t]:.6g}"
        for s, t in pairs
    ]
    return printable("\n".join(lines))


def bounds(arguments: Namespace) -> int:
    check_paths(arguments)
    kind, space = kind_of(arguments, ("txt", "json")), _space(arguments)
    outer = space.outer()
    data = {"criteria": space.criteria, **plain_data(outer)}
    emit(
        json.dumps(data) if kind == "json" else _bounds_text(space),
        arguments.output,
    )
    return 0


def audit(arguments: Namespace) -> int:
    check_paths(arguments)
    kind, picture = (
        kind_of(arguments, ("txt", "json")),
        Path(arguments.plot or "").suffix.lower()[1:],
    )
    if arguments.plot and picture not in ("png", "svg", "pdf"):
        raise ValueError("--plot writes .png, .svg or .pdf")
    if arguments.plot:
        check.optional("matplotlib", "plot")
    values = check.floats(
        samples.read_samples(arguments.file, arguments.encoding), arguments.file, finite=False
    )
    mu = in_binary_order(values, arguments.layout)
    note(f"columns were read in the layout {arguments.layout!r}")
    space = _space(arguments, mu.shape[-1].bit_length() - 1)
    result = run_audit(
        values, layout=arguments.layout, space=space, level=arguments.level, rng=arguments.seed
    )
    if arguments.plot and result.valid:
        with replacing(arguments.plot) as file:
            file.write(render(result.plot(), picture))
    emit(
        json.dumps(plain_data(result)) if kind == "json" else printable(str(result)),
        arguments.output,
    )
    return 0
