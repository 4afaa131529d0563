"""Uniform random capacities (fuzzy measures), with preferences and SMAA.

A capacity gives a weight mu(S) to every set S of n criteria. It is stored as a row of 2**n numbers,
whose column ``s`` holds mu(S), where bit i of ``s`` says that criterion i is in S.

Start with :func:`sample` and :class:`Space` to draw capacities, with :func:`decide` to choose among
the alternatives of a table, or with :mod:`capgen.learn` to learn from data.
"""

import importlib as _importlib
import os as _os
import typing as _typing

from . import _core, reference
from ._analysis.volume import Volume
from ._api.audit import AuditResult, audit
from ._api.decide import Decision, Question, decide
from ._api.extensions import (
    IrngBounds,
    count_linear_extensions,
    irng_bounds,
    linear_extensions,
)
from ._api.forms import Constraint, Form, InfeasibleError
from ._api.ranks import rank_law
from ._api.result import SmaaResult
from ._api.sampler import Sampler, sample
from ._api.smaa import smaa
from ._api.space import Outer, Space
from ._api.table import Table, read_table
from ._capacities.compact import CompactCapacities
from ._capacities.indices import (
    banzhaf,
    entropy,
    favor,
    interaction,
    orness,
    shapley,
    variance,
    veto,
)
from ._capacities.integrals import choquet, sipos, sugeno
from ._capacities.lambda_measure import sugeno_measure
from ._capacities.membership import check_capacity, is_capacity
from ._capacities.transforms import dual, from_layout, mobius, to_layout, zeta
from ._decisions.summaries.mixture import Spread
from ._ground.errors import ConvergenceWarning, InputWarning, MethodError
from ._sampling.rank_law import marginal_cdf, marginal_pdf
from ._sampling.rank_tables import load_rank_law, save_rank_law

if _typing.TYPE_CHECKING:
    from . import learn as learn
else:

    def __getattr__(name: str) -> object:
        # scikit-learn is optional and slow to load, so `learn` is imported on first use.
        if name == "learn":
            return _importlib.import_module(".learn", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "AuditResult",
    "CompactCapacities",
    "Constraint",
    "ConvergenceWarning",
    "Decision",
    "Form",
    "InfeasibleError",
    "InputWarning",
    "IrngBounds",
    "MethodError",
    "Outer",
    "Question",
    "Sampler",
    "SmaaResult",
    "Space",
    "Spread",
    "Table",
    "Volume",
    "audit",
    "banzhaf",
    "check_capacity",
    "choquet",
    "count_linear_extensions",
    "decide",
    "dual",
    "entropy",
    "favor",
    "from_layout",
    "interaction",
    "irng_bounds",
    "is_capacity",
    "linear_extensions",
    "load_rank_law",
    "marginal_cdf",
    "marginal_pdf",
    "mobius",
    "orness",
    "rank_law",
    "read_table",
    "reference",
    "sample",
    "save_rank_law",
    "shapley",
    "sipos",
    "smaa",
    "sugeno",
    "sugeno_measure",
    "to_layout",
    "variance",
    "veto",
    "zeta",
]
__version__: str = _core.VERSION

_core.simd(_os.environ.get("CAPGEN_SIMD") or None)

# Tracebacks and pickles then use the public path, which outlives any move of a private module.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
