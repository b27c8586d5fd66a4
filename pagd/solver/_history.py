"""The residuals of a run so far. Any that meets tol, or is reported, has been checked first."""

from array import array
from math import inf

import numpy as np
from numpy.typing import NDArray

from .._base.vectors import Array
from ..methods import Step
from ._probe import NEGLIGIBLE
from ._run import Run

_PATIENCE = 200  # refuted claims in a row, with no gain, before a run gives up


class History:
    """The certificate and the cost of each step, and the last step itself."""

    def __init__(self, run: Run, tol: float | None) -> None:
        self.tol = tol
        self.last_step = Step(run.z0, run.z0, run.z0)  # before the first step, only its z is read
        self.last_alpha = run.alpha  # of the last step; a later trial that failed changes run's
        self.claim_was_refuted = False  # one that met tol

        self._run = run
        self._counter = run.counter
        self._residuals = array("d")  # 8 bytes a step, where a list would take 32
        self._calls = array("q")

        self._checked_steps = 0  # how long the run was at the latest check
        self._best_checked = inf
        self._checks_without_gain = 0

    def append(self, step: Step, claimed_residual: float) -> None:
        self.last_step = step
        self.last_alpha = self._run.alpha
        self._residuals.append(claimed_residual)
        self._calls.append(self._counter.calls)

    @property
    def residuals(self) -> Array:
        return np.frombuffer(self._residuals)

    @property
    def cumulative_evaluations(self) -> NDArray[np.int64]:
        return np.frombuffer(self._calls, np.int64)

    def check_last(self) -> float:
        """Replace the last claim by the checked residual, once, and return that."""
        steps = len(self._residuals)
        if steps == 0:
            return inf
        if steps == self._checked_steps:
            return self._residuals[-1]
        self._checked_steps = steps

        tol = self.tol or 0.0
        claim = self._residuals[-1]
        self._residuals[-1] = inf  # which stands if the check is interrupted
        self.last_step = self._run.with_true_F(self.last_step)
        residual = self._run.checked_residual(self.last_step, claim, self.last_alpha, tol)
        self.claim_was_refuted |= claim <= tol < residual
        if self.tol is not None and residual <= tol:
            # If each repeated call meets tol, so does their mean, whatever makes them differ.
            residual += self._run.watch.noise(self.last_step, steps, NEGLIGIBLE * tol).rise
        self._residuals[-1] = residual

        if residual < self._best_checked:
            self._best_checked = residual
            self._checks_without_gain = 0
        else:
            self._checks_without_gain += 1
        return residual

    def meets_tol(self) -> bool:
        """Whether the last residual, once checked, is at most tol."""
        return self.tol is not None and self.check_last() <= self.tol

    def checks_keep_failing(self) -> bool:
        """Whether claims have long met tol, while the checked residual has not fallen."""
        return self._checks_without_gain == _PATIENCE
