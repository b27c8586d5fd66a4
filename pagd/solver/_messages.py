"""The message of a result: why the run ended, what was measured, and what may help."""

import numpy as np

from .._base.vectors import Array, norm
from ..operators import Linear, Resolvent
from ._diagnosis import F_failed_lately, fall
from ._ending import Reason
from ._history import History
from ._probe import Jump
from ._run import Run, holds

_HEADLINES = {
    Reason.CONVERGED: "the residual is at most tol",
    Reason.MAX_STEPS: "the run took max_steps steps",
    Reason.OVERFLOW: "z or F(z) is infinite or NaN",
    Reason.BREAKDOWN: "",  # the line search says why
    Reason.CLAIMS_REFUTED: "the check kept failing",
    Reason.CALLBACK: "the callback stopped the run",
    Reason.INTERRUPT: "the run was interrupted",
    Reason.GENERATOR_ENDED: "the method's generator ended",
}
_SHIFT = "shift and rescale so that z is nearer 0"
_MORE_STEPS = (
    "raise max_steps, or if the unknowns or their multipliers differ much in size, rescale the "
    "units so that all are near 1"
)
_IF_OVERFLOWED = (
    "if the run overflowed, L may be too small or step_size too long. Check those and the values "
    "of F, or use 'auto'"
)
_IF_F_FAILED = (
    f"F was infinite or NaN at trial points, so perhaps it is not Lipschitz there; {_MORE_STEPS}"
)
_IF_REFUTED = (
    "the check refuted a certificate that met tol, as it does if rounding loses a step in the last "
    f"digits of z, or if a Resolvent is inexact. Raise tol, or {_SHIFT}"
)


def message(reason: Reason, run: Run, history: History, jump: Jump, detail: str) -> str:
    seen = [*run.watch.findings.values(), _jump_in_F(run, history, jump)]
    parts = [*seen, _short_resolvent(run, history)]
    if reason is not Reason.CONVERGED:
        error = _error_in_F(run)
        advice = "" if any([*seen, error]) else _advice(reason, run, history)
        parts = [detail, _distance_from_tol(history), error, *parts, advice]
    return "; ".join(filter(None, [_HEADLINES[reason], *parts]))


def _distance_from_tol(history: History) -> str:
    residuals = history.residuals
    if history.tol is None or len(residuals) == 0:
        return ""

    words = f"the residual is {residuals[-1]:.3g}, against tol = {history.tol:g}"
    if len(residuals) > 1:
        words += ", and from the first half of the run to the second, at its lowest, it "
        words += _trend(residuals)
    return words


def _trend(residuals: Array) -> str:
    ratio = fall(residuals)
    if ratio == 1:
        return "stood still"
    return f"{'fell' if ratio > 1 else 'grew'} by a factor of {max(ratio, 1 / ratio):.3g}"


def _error_in_F(run: Run) -> str:
    """The line search backed away from it, but it may be a mistake in F."""
    error = run.trial_points.error
    return "" if error is None else f"at a trial point F raised {type(error).__name__}: {error}"


def _jump_in_F(run: Run, history: History, jump: Jump) -> str:
    """What a jump may hide. The watch has the words for a kink."""
    if not jump.size or jump.is_kink:
        return ""
    tol = history.tol or 0.0
    largest = max(history.check_last(), tol) + jump.error  # several small jumps can add up

    short_parts_of_F = run.layout.short_floats.keys() - {"the resolvent"}
    if short_parts_of_F and jump.error > tol:
        return _short_floats(run, min(short_parts_of_F), largest)
    return (
        f"F jumps by {jump.size:.2g} near z, so the true residual may be as large as "
        f"{largest:.2g}. Move any term that jumps into A, or if it is rounding, raise tol, "
        f"compute F in 64 bits, or {_SHIFT}"
    )


def _short_resolvent(run: Run, history: History) -> str:
    """c = (w - z)/alpha has the error of z, over alpha."""
    dtype = run.layout.short_floats.get("the resolvent")
    if dtype is None or history.tol is None:
        return ""

    error = float(np.finfo(dtype).eps) * norm(history.last_step.z) / history.last_alpha
    largest = history.check_last() + error
    return _short_floats(run, "the resolvent", largest) if error > history.tol else ""


def _short_floats(run: Run, source: str, largest_residual: float) -> str:
    bits = np.finfo(run.layout.short_floats[source]).bits
    return (
        f"{source} returns {bits}-bit floats, and tol is below what they can show here: the true "
        f"residual may be as large as {largest_residual:.2g}. Compute in 64 bits, or raise tol"
    )


def _advice(reason: Reason, run: Run, history: History) -> str:
    """For a run in which no fault was measured."""
    if reason is Reason.OVERFLOW:
        return _IF_OVERFLOWED
    if reason not in (Reason.MAX_STEPS, Reason.CLAIMS_REFUTED) or history.tol is None:
        return ""
    if F_failed_lately(run, history):
        return _IF_F_FAILED

    method = run.method
    if run.is_trusted and run.searches_for_step:
        advice = _IF_REFUTED if history.claim_was_refuted else _MORE_STEPS
        return f"{advice}. If neither helps, there may be no solution"
    if history.claim_was_refuted:
        return _IF_REFUTED

    may_be_skew = holds(run.problem.A, Linear | Resolvent)
    covers_A = method.holds_for != "normal cones" or not may_be_skew
    if (method.rate or method.range) and run.is_in_range and covers_A:
        return f"{method.label} may need many more steps: 'auto' is usually far faster"
    return (
        f"{method.label} has no guarantee here that pagd knows of: "
        "try another method, such as 'auto'"
    )
