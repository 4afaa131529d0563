"""Trying an option before a message suggests it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from .._ground.names import counted
from .._ground.remarks import options
from .contents import Reading
from .request import Request, Window
from .trail import Offer, RefusalError, Trail

# All trials together read at most this many cells.
_BUDGET = 400_000
# A table with up to this many cells gets two trials even so.
_LARGEST = 1_200_000
_MOST_TRIALS = 40
# One remedy may meet further errors, and take up an offer of each of so many.
_LONGEST_CHAIN = 6
_MOST_BLOCKS = 4

Given = dict[str, Any]


class Remedies:
    def __init__(
        self, attempt: Callable[[Request, Trail], Reading], request: Request, cells: int
    ) -> None:
        self._attempt, self._request = attempt, request
        self._trials = min(max(_BUDGET // max(cells, 1), 2 * (cells <= _LARGEST)), _MOST_TRIALS)

    def for_warning(self, warning: str, trail: Trail, reading: Reading | None) -> list[str]:
        """A sentence for each of the warning's offers that settles it."""
        return list(self._sentences(trail.offers.get(warning, ()), warning, reading))

    def for_error(self, error: ValueError, trail: Trail) -> list[str]:
        """Where the error's own offers fail, one of the file's other blocks may be the table."""
        own = error.offers if isinstance(error, RefusalError) else ()
        blocks = sorted(trail.blocks, key=lambda block: -int(block.numeric.sum()))[:_MOST_BLOCKS]
        others = [Offer("For one block alone", "cells", block.extent) for block in blocks]
        return list(self._sentences(own)) or list(self._sentences(others * (len(blocks) > 1)))

    def _sentences(
        self, offers: Iterable[Offer], warning: str = "", before: Reading | None = None
    ) -> Iterator[str]:
        for offer in offers:
            given, reading = self._followed(offer)
            if reading and warning not in reading.warnings and _is_sound(reading, before):
                criteria = counted(len(reading.criteria), "criterion", "criteria")
                size = f"{counted(len(reading.alternatives), 'alternative')} and {criteria}"
                yield f"{offer.purpose}: {options(given)} reads {size}."

    def _followed(self, offer: Offer) -> tuple[Given, Reading | None]:
        given: Given = {}
        purpose = offer.purpose
        for _ in range(_LONGEST_CHAIN):
            if not self._trials:
                break
            self._trials -= 1
            given[offer.name] = self._joined(given, offer)
            try:
                return given, self._attempt(_changed(self._request, given), Trail())
            except RefusalError as refusal:
                alike = (other for other in refusal.offers if other.purpose == purpose)
                # Options that are guesses, such as a decimal mark, are never slipped in.
                harmless = (other for other in refusal.offers if other.name == "missing")
                following = next(alike, None) or next(harmless, None)
                if following is None or following.value == given.get(following.name):
                    break
                offer = following
            except (ValueError, TypeError):
                break
        return given, None

    def _joined(self, given: Given, offer: Offer) -> Any:
        """What is to be excluded adds to what already is."""
        if offer.name != "exclude":
            return offer.value
        parts = (given.get("exclude", self._request.exclude), offer.value)
        labels = [label for part in parts for label in ([part] if isinstance(part, str) else part)]
        return list(dict.fromkeys(labels)) if labels[1:] else offer.value


def _changed(request: Request, given: Given) -> Request:
    changes = dict(given)
    if "cells" in changes:
        changes["window"] = Window.parse(changes.pop("cells"))
    for name in changes.keys() & {"exclude", "names", "criteria"}:
        changes[name] = (changes[name],) if isinstance(changes[name], str) else tuple(changes[name])
    return replace(request, **changes)


def _is_sound(reading: Reading, before: Reading | None) -> bool:
    """One row is no choice, and the same table must not lose its directions or its weights."""
    if len(reading.alternatives) < 2:
        return False
    if before is None or before.criteria != reading.criteria:
        return True
    keeps_weights = reading.weights is not None or before.weights is None
    return before.minimize == reading.minimize and keeps_weights
