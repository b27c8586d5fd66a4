"""The residual of a step, measured without trusting its c.

A method claims the residual |F(z) + c|, with c = (w - z)/alpha. That c is wrong by about
eps |z|/alpha, where eps is the precision of floats. So a step too short to move z has c = 0,
whatever A(z) may be, and its claim can be far too small.

A built-in operator has a formula for the tangent residual, the least |F(z) + c| over c in A(z).
A user's resolvent has none, so the claim is tested instead. For every step length s, the speed

    speed(s) = |z - J_{sA}(z - s F(z))| / s

is at most the tangent residual, and tends to it as s shrinks. So a speed above the claim refutes
it. In floats no one length will do: a short step is lost in the last digits of z, and a long one
has a speed far below the residual. So the test tries lengths a factor of ten apart, from one that
barely moves z to beyond the method's own, and counts only the part of each speed that rounding
cannot explain. One longer step then tests a resolvent that is seen to ignore its step.
"""

from collections.abc import Callable
from math import hypot, inf

import numpy as np

from .._base.vectors import EPS, Array, norm
from ..methods import Step
from ..operators import Operator, Product
from ._domain import nan_on_failure

_FIRST_MOVE = 100  # the shortest length moves z by about this many units in its last digit
_LENGTHENING = 10.0  # from one trial to the next
_MOST_TRIALS = 40

# Below its own tolerance an inner solver returns its first guess, which looks like a steady speed.
# So no trial moves z by less than this share of its length, or of 1 if it is shorter.
_LEAST_MOVE = 1e-5

# An inexact resolvent is off by a fixed distance. On a short step that looks like speed, but it
# falls tenfold when the step grows tenfold. A true speed keeps at least this share.
_PERSISTENCE = 0.7

# A refuted claim is replaced by the speed plus this many times its rounding error. That covers
# what the trial before, with ten times the error, could have hidden.
_SAFETY_MARGIN = 30

_ACCURACY = 1e-6  # the test ends once rounding is this small beside the residual and tol

_LONG_STEP = 100  # times the method's
_GROSS_SPEED = 1e-3  # relative to F(z): on so long a step, a fair resolvent may be off by less
_SECOND_MOVE = 0.4  # of the first: a projection that fell short has less than this left to go


def measured_residual(
    A: Operator, step: Step, alpha: float, tol: float, note: Callable[[str, str], None]
) -> float:
    """The tangent residual where A has a formula for it, or else the tested claim |Fz + c|.

    `alpha` is the length of the method's step to z. A fault in a resolvent is passed to `note`.
    """
    z, Fz, c = step
    if isinstance(A, Product):
        residuals = (
            measured_residual(block, Step(z[entries], Fz[entries], c[entries]), alpha, tol, note)
            for block, entries in A._blocks()
        )
        return hypot(*residuals)
    try:
        return A._distance(z, Fz)
    except NotImplementedError:
        residual = _tested_claim(A, z, Fz, norm(Fz + c), alpha, tol)

    speed, fault = _forgotten_step(A, step, alpha, max(residual, tol))
    note("resolvent", fault)
    return max(residual, speed)


def _forgotten_step(A: Operator, step: Step, alpha: float, residual: float) -> tuple[float, str]:
    """The speed of a long step and its verdict, if it is far above `residual`; or else (0, "").

    An inner solver may fail on so long a step. So only a resolvent that is seen to ignore its step,
    and to be no projection, is asked.
    """
    z, Fz, c = step
    s = max(_LONG_STEP * alpha, 1)  # a prox that leaves out its step is right at 1
    far = z - s * Fz
    ignores_step = _ignores_step(A, z + alpha * c, alpha) and _ignores_step(A, far, s)
    if not (ignores_step and _moves_again(A, far, s)):
        return 0.0, ""

    speed = _speed(A, z, Fz, s)
    hidden_by_rounding = _SAFETY_MARGIN * EPS * norm(z) / alpha
    if not residual + hidden_by_rounding + _GROSS_SPEED * norm(Fz) < speed < inf:
        return 0.0, ""
    return speed, (
        f"the resolvent contradicts itself: with alpha = {s:.2g} it shows a residual of at least "
        f"{speed:.2g}, and with alpha = {alpha:.2g} a smaller one. Does it use alpha?"
    )


def _ignores_step(A: Operator, w: Array, s: float) -> bool:
    resolvent = nan_on_failure(A._resolvent)
    return np.array_equal(resolvent(w, s), resolvent(w, 2 * s))


def _moves_again(A: Operator, w: Array, s: float) -> bool:
    """Whether a second use moves w a good share as far as the first. A projection's would not."""
    resolvent = nan_on_failure(A._resolvent)
    once = resolvent(w, s)
    return norm(resolvent(once, s) - once) > _SECOND_MOVE * norm(once - w)


def _speed(A: Operator, z: Array, Fz: Array, s: float) -> float:
    return norm(z - nan_on_failure(A._resolvent)(z - s * Fz, s)) / s


def _trial_lengths(z: Array, Fz: Array, alpha: float) -> list[float]:
    """In rising order. One is just past the method's step, so that the test can end there."""
    size_of_F = norm(Fz)
    rounding_of_z = EPS * norm(z)

    # Begin with the shortest step that moves z. Where z or F(z) is 0, there is no such length.
    shortest = shortest_tried = alpha
    if size_of_F and rounding_of_z:
        shortest = min(alpha, _FIRST_MOVE * rounding_of_z / size_of_F)
        shortest_tried = min(alpha, _LEAST_MOVE * max(norm(z), 1) / size_of_F)

    lengths = shortest * _LENGTHENING ** np.arange(_MOST_TRIALS)
    return sorted([*lengths[lengths >= shortest_tried].tolist(), 2 * alpha])


def _tested_claim(
    A: Operator, z: Array, Fz: Array, claim: float, alpha: float, tol: float
) -> float:
    """The claim if no trial step refutes it, or else the larger residual that the trials show."""
    rounding_of_F = EPS * norm(Fz)

    residual = claim
    speed_to_beat = claim
    for s in _trial_lengths(z, Fz, alpha):
        speed = _speed(A, z, Fz, s)
        next_speed = _speed(A, z, Fz, _LENGTHENING * s)
        rounding_of_speed = EPS * norm(z) / s
        past_methods_step = s > alpha

        # On a step longer than the method's own, an inexact resolvent adds less speed than it
        # already adds to the claim, so every speed counts.
        is_true_speed = past_methods_step or next_speed > _PERSISTENCE * speed

        # The trial rounds twice: in z - s F(z), and in the resolvent.
        certain_speed = speed - 2 * rounding_of_speed - 2 * rounding_of_F
        if is_true_speed and certain_speed > speed_to_beat:
            speed_to_beat = certain_speed
            residual = speed + _SAFETY_MARGIN * rounding_of_speed

        # Past the method's step, go on only while rounding could still hide a speed that matters.
        negligible = max(_ACCURACY * max(speed_to_beat, tol), rounding_of_F)
        longer_step_may_tell = rounding_of_speed > negligible and next_speed < inf
        if past_methods_step and not longer_step_may_tell:
            break

    return residual
