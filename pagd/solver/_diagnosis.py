"""What is measured at the end of a run that claims its tol, or has stopped gaining on it."""

from math import inf

import numpy as np

from .._base.vectors import EPS, Array, norm
from ._ending import Reason
from ._history import History
from ._probe import NEGLIGIBLE, Jump
from ._run import Run

_STUCK = Reason.BREAKDOWN, Reason.CLAIMS_REFUTED  # no number of further steps would help


def jump_at_end(reason: Reason, run: Run, history: History) -> Jump:
    """A jump in F at the last point, unless it is negligible beside the residual and tol.

    The watch is told of a kink, and of noise. F is last called at that point.
    """
    if history.tol is None or not len(history.residuals):
        return Jump()

    residuals = history.residuals
    is_gaining = fall(residuals) > 1 and residuals.argmin() == len(residuals) - 1
    has_stalled = reason in _STUCK or reason is Reason.MAX_STEPS and not is_gaining
    if not (reason is Reason.CONVERGED or has_stalled and not _is_noisy(run, history, history.tol)):
        return Jump()

    z, Fz, _ = history.last_step
    least_error = NEGLIGIBLE * max(history.tol, history.check_last())
    if run.has_plain_matrix and z.size * EPS * (run.problem.L * norm(z) + norm(Fz)) <= least_error:
        return Jump()  # its product cannot round by more

    jump = run.probe.jump_near(history.last_step, least_error)
    run.watch.return_to(history.last_step, len(residuals), least_error)
    run.watch.note_if_kink(jump)
    return jump


def _is_noisy(run: Run, history: History, tol: float) -> bool:
    least = NEGLIGIBLE * tol
    return run.watch.noise(history.last_step, len(history.residuals), least).size > least


def F_failed_lately(run: Run, history: History) -> bool:
    return run.trial_points.last_failure >= len(history.residuals) // 2


def error_that_held_the_run(reason: Reason, run: Run, history: History) -> Exception | None:
    """What F raised at trial points, if the run got no further. It may be a mistake in F."""
    stalled = reason is Reason.MAX_STEPS and fall(history.residuals) == 1
    if (stalled or reason in _STUCK) and F_failed_lately(run, history):
        return run.trial_points.error
    return None


def fall(residuals: Array) -> np.float64:
    """The least residual of a run's first half over that of its second: below 1 if it grew.

    It is exactly 1 if the run stood still, to a message's three digits. Single residuals would not
    do, since they may zigzag.
    """
    first = residuals[: len(residuals) // 2].min(initial=inf)
    second = residuals[len(residuals) // 2 :].min(initial=inf)
    return np.float64(1) if np.isclose(first, second, rtol=0.005, atol=0) else first / second
