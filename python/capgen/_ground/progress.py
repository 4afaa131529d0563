"""A progress bar, on standard error or as a notebook's widget."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any


class Progress:
    """A context manager. Nothing is shown, and tqdm is not loaded, unless ``shown`` is true."""

    def __init__(self, total: int = 0, shown: bool = False, unit: str = "draws") -> None:
        self._done = 0
        self._bar: Any = None
        if shown and total > 0 and sys.stderr is not None:
            from tqdm.auto import tqdm

            # tqdm shows nothing on a terminal that reports no height, unless it is given one.
            self._bar = tqdm(total=total, unit=f" {unit}", miniters=0, nrows=20)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, count: int) -> None:
        self._done += count
        self.preview(0)

    def preview(self, count: int) -> None:
        """Shows ``count`` further draws that belong to a piece still under way."""
        if self._bar is not None:
            self._bar.update(self._done + count - self._bar.n)


@contextlib.contextmanager
def setting_up(shown: bool) -> Iterator[Callable[[], object]]:
    """Counts the steps of a set-up, whose length is unknown. The line is cleared at the end."""
    if not shown or sys.stderr is None:
        yield lambda: None
        return
    from tqdm.auto import tqdm

    with tqdm(
        bar_format="setting up: step {n} [{elapsed}]", leave=False, miniters=0, nrows=20
    ) as bar:
        yield bar.update
