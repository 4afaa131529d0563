"""The options that say what to assume of a person."""

from __future__ import annotations

import argparse
import re
from typing import Any

from .._ground.names import NUMBER

_WEIGHT = rf"[-+]?(?:\d+,\d+|{NUMBER})\s*%?"


def add_options(parser: argparse.ArgumentParser, takes_family: bool) -> None:
    group = parser.add_argument_group("the person")
    weights = group.add_mutually_exclusive_group()
    weights.add_argument(
        "--weights",
        action=_Weights,
        metavar="Rent=3,Area=1",
        help="a weight for every criterion, on any scale (the table's row of weights)",
    )
    weights.add_argument(
        "--no-weights",
        dest="weights",
        action="store_const",
        const=False,
        help="ignore the table's row of weights",
    )
    group.add_argument(
        "--tolerance",
        type=share,
        metavar="SHARE",
        help="how far an importance may lie from its weight, as a share of it (0.25)",
    )
    group.add_argument(
        "--mistakes",
        type=share,
        metavar="SHARE",
        help="the chance that a comparison is the wrong way round (0.1)",
    )
    group.add_argument(
        *(["--families"] if takes_family else ["--families", "--family"]),
        action="append",
        metavar="NAMES",
        help="the models to weigh (additive,curved,2-additive and, up to 8 criteria, general)",
    )


def any_given(arguments: argparse.Namespace) -> str | None:
    """Ignoring the weights is what one family does anyway."""
    names = ("weights", "tolerance", "mistakes", "families")
    values = ((name, getattr(arguments, name)) for name in names)
    return next((f"--{name}" for name, v in values if v is not None and v is not False), None)


def share(text: str) -> float:
    """Such as 0.25, 0,25 or 25%."""
    number = text.strip().removesuffix("%")
    if re.fullmatch(r"[1-9]\d*,\d{3}", number):
        raise ValueError(f"{text} is ambiguous: write it with a point, or without its comma")
    return float(number.replace(",", ".")) / (100 if "%" in text else 1)


class _Weights(argparse.Action):
    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, flag: Any = None
    ) -> None:
        weights, rest = dict(namespace.weights or {}), values.strip()
        try:
            # A name may hold commas and "=" of its own, so each one runs up to a number.
            while found := re.match(rf"(.+?)=\s*({_WEIGHT})\s*(?:[,;](?=.*=)|[,;]?$)", rest):
                name, rest = found[1].strip(), rest[found.end() :]
                if name in weights:
                    raise ValueError(f"{name!r} is given two weights")
                weights[name] = share(found[2])
            if rest or not weights:
                raise ValueError(f"it takes the form {self.metavar}, not {values!r}")
        except ValueError as error:
            parser.error(f"{flag}: {error}")
        namespace.weights = weights
