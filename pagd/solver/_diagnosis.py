"""What is measured at the end of a run that claims its tol, or has stopped gaining on it."""

import numpy as np

from .._base.vectors import EPS, Array, norm
from ._ending import Reason
from ._history import History
from ._probe import NEGLIGIBLE, Jump
from ._run import Run

_STUCK = Reason.BREAKDOWN, Reason.CLAIMS_REFUTED  # no number of further steps would help


def jump_at_end(reason: Reason, run: Run, history: History) -> Jump:
    """A jump in F at the last point, unless it is negligible beside the residual and tol.

    The watch is told of a kink, and of noise.
    """
    if history.tol is None or not len(history.residuals):
        return Jump()

    out_of_steps = reason is Reason.MAX_STEPS and not _is_still_falling(history.residuals)
    has_stalled = out_of_steps or reason in _STUCK
    if not (reason is Reason.CONVERGED or has_stalled and not _is_noisy(run, history, history.tol)):
        return Jump()

    z, Fz, _ = history.last_step
    least_error = NEGLIGIBLE * max(history.tol, history.check_last())
    if run.has_plain_matrix and z.size * EPS * (run.problem.L * norm(z) + norm(Fz)) <= least_error:
        return Jump()  # its product cannot round by more

    jump = run.probe.jump_near(history.last_step, least_error)
    run.probe.return_to(history.last_step, least_error)
    run.watch.note_if_kink(jump)
    return jump


def _is_noisy(run: Run, history: History, tol: float) -> bool:
    t, least = len(history.residuals), NEGLIGIBLE * tol
    return not run.has_plain_matrix and run.watch.noise(history.last_step, t, least).size > least


def F_failed_lately(run: Run, history: History) -> bool:
    return run.trial_points.last_failure >= len(history.residuals) // 2


def error_that_held_the_run(reason: Reason, run: Run, history: History) -> Exception | None:
    """What F raised at trial points, if the run got no further. It may be a mistake in F."""
    stalled = reason is Reason.MAX_STEPS and stood_still(history.residuals)
    if (stalled or reason in _STUCK) and F_failed_lately(run, history):
        return run.trial_points.error
    return None


def fall_over_second_half(residuals: Array) -> np.float64:
    """The residual at the middle of a run over that at its end: below 1 if it grew."""
    at_middle = residuals[len(residuals) // 2 - 1]
    at_end = residuals[-1]
    return np.float64(1) if at_middle == at_end else at_middle / at_end


def stood_still(residuals: Array) -> bool:
    """Whether the second half of a run left the residual as it was, to a message's three digits."""
    return len(residuals) > 1 and round(fall_over_second_half(residuals), 2) == 1


def _is_still_falling(residuals: Array) -> bool:
    """Whether the last is the least so far, and visibly below the whole first half."""
    first_half = residuals[: len(residuals) // 2]
    is_least = (residuals[-1] < residuals[:-1]).all()
    return bool(is_least and (np.round(first_half / residuals[-1], 2) > 1).all())
