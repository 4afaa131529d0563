"""The paper's generators in plain Python, step by step.

``capgen.reference.sample`` takes the arguments of ``capgen.sample``. It shares no sampling code
with the core, so that each checks the other, and it is the baseline of the benchmarks.
"""

from ._sample import sample

__all__ = ["sample"]
