"""How a run ends: the reasons for which it may stop, and what it returns."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .._base.unknown import Variable
from .._base.vectors import Array

Status = Literal["converged", "max_steps", "diverged", "stopped"]


class Reason(Enum):
    """Why a run stopped. `_messages.py` puts each into words."""

    CONVERGED = auto()
    MAX_STEPS = auto()
    OVERFLOW = auto()  # z or F(z) is not finite
    BREAKDOWN = auto()  # the line search found no step
    CLAIMS_REFUTED = auto()  # the certificate keeps meeting tol, and the check keeps refuting it
    CALLBACK = auto()
    INTERRUPT = auto()
    GENERATOR_ENDED = auto()

    @property
    def status(self) -> Status:
        if self is Reason.CONVERGED:
            return "converged"
        if self is Reason.MAX_STEPS:
            return "max_steps"
        if self in (Reason.OVERFLOW, Reason.BREAKDOWN):
            return "diverged"
        return "stopped"


@dataclass(frozen=True, eq=False)
class Result:
    """What :func:`solve` returns."""

    z: Variable
    """The last iterate, in the form of the start. After divergence it is the last with a finite
    residual, or else the start."""
    residual: float
    r"""The certificate :math:`\|F(z) + c\|` with :math:`c \in A(z)`. It is checked against the
    tangent residual, and raised if rounding has put it below. It is ``inf`` if no step
    succeeded."""
    residuals: Array = field(repr=False)
    r"""The certificates of :math:`z_1, \dots, z_T`. Only the last one, and any that met ``tol``,
    were checked."""
    steps: int  #: The number of steps, :math:`T`.
    evaluations: int  #: The calls to ``F``, counted.
    status: Status
    """``"converged"``, ``"max_steps"``, ``"diverged"`` (a value was not finite, or no step could
    be taken) or ``"stopped"`` (by the callback or an interrupt, because your generator ended, or
    because the certificate met ``tol`` and could not be confirmed)."""
    message: str = ""
    """Why the run ended. If it missed ``tol``: by how much, how the least residual moved from the
    first half to the second, and what may help. It also names any fault that was measured, even
    after ``"converged"``: see :ref:`what-is-checked`."""
    cumulative_evaluations: NDArray[np.int64] = field(
        default_factory=lambda: np.zeros(0, np.int64), repr=False
    )
    """Beside ``residuals``, the calls to ``F`` up to the end of each step. ``evaluations`` also
    counts any that came after the last step, such as those of its check."""
