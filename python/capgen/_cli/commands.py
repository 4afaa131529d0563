"""One function for each subcommand. Each returns the exit status."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .._analysis.problem import Problem
from .._analysis.run import analyse
from .._api.audit import audit as run_audit
from .._api.smaa import pose
from .._api.space import Space, region_of, with_preferences
from .._capacities.transforms import in_binary_order
from .._files.atomic import replacing
from .._geometry.outer import essential_pairs
from .._ground import arguments as check
from .._ground import subsets
from .._ground.libraries import optional
from .._ground.names import counted, printable
from .._presentation import report, text
from .._presentation.data import as_json, plain_data
from .._presentation.figures import render
from .._sampling.methods import Choice
from .._sampling.supply import Supply
from .._tables import samples
from .._tables.tables import read_table
from .output import check_paths, destination, emit, kind_of, note


def _family(arguments: Namespace) -> list[str]:
    return [name.strip() for names in arguments.family or ["general"] for name in names.split(",")]


def _problem(arguments: Namespace) -> tuple[Space, Problem]:
    reading = {
        name: getattr(arguments, name) for name in ("criteria", "encoding", "decimal", "sheet")
    }
    table = read_table(arguments.table, **reading)
    if arguments.n not in (None, len(table.criteria)):
        raise ValueError(f"-n is {arguments.n}, but the table has {len(table.criteria)} criteria")
    return pose(
        Space(table.criteria, family=_family(arguments), epsilon=arguments.epsilon),
        table,
        () if arguments.preferences is None else Path(arguments.preferences),
        minimize=arguments.minimize,
        scale=arguments.scale,
        encoding=arguments.encoding,
    )


def _space(arguments: Namespace, default_n: int | None = None) -> Space:
    if arguments.table is not None:
        space, problem = _problem(arguments)
        notes = list(problem.notes)
    else:
        n = default_n if arguments.n is None else arguments.n
        if n is None:
            raise ValueError("give the number of criteria with -n, or a table with --table")
        for name in ("criteria", "minimize", "sheet", "decimal"):
            if getattr(arguments, name):
                raise ValueError(f"--{name} needs --table")
        space, notes = Space(n, family=_family(arguments), epsilon=arguments.epsilon), []
        if arguments.preferences is not None:
            space, notes = with_preferences(
                space, Path(arguments.preferences), {}, arguments.encoding
            )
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
    choice = Choice.of(
        arguments.method,
        thin=arguments.thin,
        steps=arguments.steps,
        rank_table=arguments.rank_table,
    )
    supply = Supply.open(
        region_of(space),
        choice,
        options["rng"],
        workers=arguments.workers,
        compact=arguments.compact,
        effort=arguments.effort,
    )
    plan, pieces = supply.plan, supply.pieces(arguments.size, options["progress"])
    seed = options["rng"]
    note(f"method {plan.method} ({plan.algorithm}), guarantee {plan.guarantee}, seed {seed}")
    names = supply.output.column_names(space.criteria)
    with destination(arguments.output) as file:
        if kind == "csv":
            samples.write_csv(file, names, pieces)
        elif kind == "npy":
            samples.write_npy(file, (arguments.size, len(names)), pieces)
        else:
            head = {"criteria": space.criteria, "columns": names, "method": plan.method}
            head |= {"guarantee": plan.guarantee, "seed": options["rng"]}
            key = "mu" if supply.output.order is None else "masses"
            file.write(f'{json.dumps(head)[:-1]}, "{key}": '.encode())
            samples.write_json_rows(file, pieces, len(names))
            file.write(f', "diagnostics": {json.dumps(supply.diagnostics())}}}\n'.encode())
    found = supply.diagnostics()
    if "ess" in found:
        note(f"effective sample size {found['ess']:,.0f}, R-hat {found['rhat']:.3f}")
    if arguments.output:
        made = counted(arguments.size, "capacity", "capacities")
        made += f" on {counted(space.n, 'criterion', 'criteria')}"
        if space.constraints:
            made += f" that fit {counted(len(space.constraints), 'statement')}"
        note(f"wrote {made} to {arguments.output}, one to a row")
    return 0


def smaa(arguments: Namespace) -> int:
    check_paths(arguments)
    kind, options = kind_of(arguments, ("csv", "json")), _drawing(arguments)
    if arguments.report:
        optional("matplotlib", "plot")
    if arguments.relations and kind != "json":
        raise ValueError("--relations needs --json")
    found = analyse(_problem(arguments)[1], arguments.size, **options)
    if arguments.report:
        emit(report.page(found).rstrip(), arguments.report)
    if kind == "json":
        for message in (*found.notes, text.provenance(found)):
            note(message)
        emit(as_json(found, arguments.relations), arguments.output)
        return 0
    if arguments.output:
        table = text.csv_text(found)
        with replacing(arguments.output) as file:
            # Excel takes a file without the mark for its own code page.
            file.write(table.encode("utf-8" if table.isascii() else "utf-8-sig"))
    emit(text.terminal_text(found), None)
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
        optional("matplotlib", "plot")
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
