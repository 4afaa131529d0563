"""HTML from the templates in ``_templates``. Whatever a template is given stays text."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from typing import Any

from .libraries import jinja2
from .names import printable

_MOST_ROWS = 40


@functools.cache
def _environment() -> Any:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("capgen", "_templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def rendered(template: str, **values: Any) -> str:
    return printable(_environment().get_template(template).render(values))


def markup(template: str, **values: Any) -> Any:
    """A piece that another template can take in as it is."""
    return _environment().filters["safe"](rendered(template, **values))


def in_notebook(template: str, **values: Any) -> str:
    # A notebook would typeset what stands between dollar signs as mathematics.
    return rendered("notebook.html", content=template, **values).replace("$", "<span>$</span>")


def card(sentence: str, header: Iterable[str] = (), rows: Iterable[Iterable[object]] = ()) -> str:
    """A sentence, and the first rows of a table."""
    first = [list(map(_text, row)) for row in itertools.islice(rows, _MOST_ROWS + 1)]
    return in_notebook("card.html", sentence=sentence, header=header, rows=first, most=_MOST_ROWS)


def _text(value: object) -> str:
    return f"{round(value, 12) + 0:.4g}" if isinstance(value, float) else str(value)
