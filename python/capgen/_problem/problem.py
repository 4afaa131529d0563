"""A scaled table, and the capacities that it is judged by."""

from __future__ import annotations

from dataclasses import dataclass

from .._geometry.region import Region
from .scaling import Scaled


@dataclass(frozen=True, eq=False)
class Problem:
    table: Scaled
    region: Region
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
