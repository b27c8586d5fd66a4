"""Proximal anchored gradient descent and its relatives, for 0 in F(z) + A(z)."""

from . import examples, operators
from .bounds import bound, spring_bound
from .methods import Step
from .operators import *  # noqa: F403
from .problem import Problem
from .proof import Audit, Row, audit, worst_case
from .solver import GuaranteeWarning, Result, iterates, solve

__version__ = "0.6.0"

__all__ = [
    "Problem",
    *operators.__all__,
    "solve",
    "iterates",
    "Result",
    "Step",
    "GuaranteeWarning",
    "bound",
    "spring_bound",
    "worst_case",
    "audit",
    "Audit",
    "Row",
    "examples",
]
