"""Wrappers of a user's function, for those who may call it where it has no value."""

from collections.abc import Callable
from math import inf, isfinite

import numpy as np

from .._base.vectors import Array, norm
from ..methods import Backward, Field, Steps
from ._rounding import length_of_start

_VANISHING_STEP = 1e-100  # with this step, a resolvent is the projection onto the domain of A


class TrialPoints:
    """F for a line search, which backs away from a point where F is NaN.

    Where NumPy gives NaN, `math` raises and `np.ma` masks. So a ValueError or a ZeroDivisionError
    becomes NaN too. But the exception is kept, since it may instead be a mistake in F.
    """

    def __init__(self, F: Field) -> None:
        self.last_failure = -inf  # how many steps had been taken when F last had no value
        self.error: Exception | None = None  # what F raised then, if anything
        self._F = F
        self._steps_taken = 0

    def F(self, z: Array) -> Array:
        error = None
        try:
            Fz = self._F(z)
        except (ZeroDivisionError, ValueError) as raised:
            error = raised
            Fz = np.full_like(z, np.nan)

        if not isfinite(norm(Fz)) and isfinite(norm(z)):
            self.last_failure = self._steps_taken
            self.error = error
        return Fz

    def counting(self, steps: Steps) -> Steps:
        for step in steps:
            self._steps_taken += 1
            yield step

    def error_since_last_step(self) -> Exception | None:
        return self.error if self.last_failure == self._steps_taken else None


def explaining_infeasible_calls(
    F: Field, resolvent: Backward, z0: Array, method: str, report: Callable[[str], None]
) -> Field:
    """F for a method that leaves the domain of A. If F fails for that reason, this says so."""
    explanation = (
        f"F is undefined outside the feasible set, where {method!r} calls it; "
        "use 'auto', which stays inside after the start"
    )

    def is_undefined(z: Array) -> bool:
        try:
            return bool(np.isnan(F(z)).any())
        except (ArithmeticError, ValueError):
            return True

    def fails_only_outside(z: Array) -> bool:
        """Whether F has a value at the nearest feasible point, and none on the way out to z."""
        nearest = resolvent(z, _VANISHING_STEP) if isfinite(norm(z)) else z
        distance = norm(z - nearest)
        if not distance > 0:
            return False

        # Go no farther than the start is long, or an overflow would pass for a missing value.
        outside = nearest + min(1, length_of_start(z0) / distance) * (z - nearest)
        return is_undefined(outside) and not is_undefined(nearest)

    def explained_F(z: Array) -> Array:
        try:
            Fz = F(z)
        except (ArithmeticError, ValueError) as error:
            if fails_only_outside(z):
                error.add_note(explanation)
            raise

        if not isfinite(norm(Fz)) and fails_only_outside(z):
            report(explanation)
        return Fz

    return explained_F


def nan_on_failure(function: Callable[..., Array]) -> Callable[..., Array]:
    """The run did not ask for these points, so a failure there must not end it."""

    def attempt(z: Array, *alpha: float) -> Array:
        try:
            return function(z, *alpha) if np.isfinite(z).all() else z * np.nan
        except Exception:
            return z * np.nan

    return attempt
