"""A progress bar on standard error."""

from __future__ import annotations

import sys
import time

_CELLS = 24
_SECONDS_BETWEEN_REPAINTS = 0.1


class Progress:
    """A context manager. Nothing is written unless ``shown`` is true."""

    def __init__(self, total: int, shown: bool) -> None:
        self._total = total
        self._shown = shown and total > 0 and sys.stderr is not None
        self._started = self._painted = time.monotonic()
        self._done = 0

    def __enter__(self) -> Progress:
        self._paint(0)
        return self

    def __exit__(self, *_: object) -> None:
        self._paint(self._done, end="\n")

    def advance(self, count: int) -> None:
        self._done += count
        self.preview(0)

    def preview(self, count: int) -> None:
        """Shows ``count`` further draws that belong to a piece still under way."""
        if time.monotonic() - self._painted >= _SECONDS_BETWEEN_REPAINTS:
            self._paint(self._done + count)

    def _paint(self, done: int, end: str = "") -> None:
        self._painted = time.monotonic()
        if not self._shown:
            return
        share = done / self._total
        elapsed = self._painted - self._started
        left = f"{elapsed * (1 - share) / share:.0f} s left" if 0 < share < 1 else ""
        bar = ("#" * int(share * _CELLS)).ljust(_CELLS, ".")
        sys.stderr.write(f"\r[{bar}] {share:4.0%} {done:,}/{self._total:,} {left:<14}{end}")
        sys.stderr.flush()
