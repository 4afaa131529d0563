"""A comparison of two alternatives, as a line that reads back to it."""

from __future__ import annotations

import re

from .._ground.names import plain


def comparison_line(first: str, sign: str, second: str) -> str:
    return f"{_name(first)} {sign} {_name(second)}"


def _name(name: str) -> str:
    """Words alone need no quotes, but a sign, a leading digit or the word "is" could be misread."""
    if re.fullmatch(r"[^\W\d]\w*(?: \w+)*", name) and not re.search(r"(?i)\bis\b", name):
        return name
    # Curly quotes are read as straight ones, so they too must be doubled.
    return '"' + "".join(char * 2 if plain(char) == '"' else char for char in name) + '"'
