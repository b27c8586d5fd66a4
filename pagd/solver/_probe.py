"""What the values of F can resolve near a point, measured by further calls.

*Noise* is how far F moves when it is called again at the same point.

A *jump* is found on a short feasible segment. Halve it, keep the half on which F changes more, and
go on until its ends agree to rounding. A continuous change dies away, and a jump is left. A segment
that has no jump says nothing of any other.

Rounding makes F jump, and so does a term such as sign(z). The jump is put down to such a term, a
*kink*, only if it is a large share of the whole change of F over a hundredth of the size of z.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from .._base.vectors import Array, norm
from ..methods import Backward, Field, Step
from ._domain import nan_on_failure

NEGLIGIBLE = 0.1  # an error below this share of a quantity does not put it in doubt

_MOST_HALVINGS = 50  # floats have about as many binary digits

# A segment moves each entry of z by this share of itself, which spans a rounding even in 16 bits.
_OWN_SHARE = 1e-3
# Until F changes enough, it also moves by these shares of the size of z, for an entry near 0.
_REACHES = 0, 1e-14, 1e-10, 1e-6, 1e-2


class Noise(NamedTuple):
    size: float  # the most by which a further call differs from the step's value of F
    rise: float  # the most by which it raises the certificate


class Jump(NamedTuple):
    """Its size is 0 if none was found."""

    size: float = 0.0  # in the entry of F that jumps most
    error: float = 0.0  # the norm of such a jump in every entry
    whole_change: float = 0.0  # likewise, on the longest segment through it

    @property
    def is_kink(self) -> bool:
        """Whether it is a large part of the change. Even 16 bits round far more finely."""
        return self.error > self.whole_change / 4


class Probe:
    """Calls F at feasible points only. Where F has no value, it finds nothing."""

    def __init__(self, F: Field, resolvent: Backward, z0: Array, alpha: float) -> None:
        self._F = nan_on_failure(F)
        self._resolvent = nan_on_failure(resolvent)
        self._z0 = z0
        self._longest_alpha = alpha
        self._latest_noise = 0.0

    def noise(self, step: Step, calls: int) -> Noise:
        z, Fz, c = step
        certificate = norm(Fz + c)
        size = rise = 0.0
        for _ in range(calls):
            value = self._F(z)
            size = max(size, norm(value - Fz))  # which passes over a NaN
            rise = max(rise, norm(value + c) - certificate)
        self._latest_noise = size
        return Noise(size, rise)

    def jump_near(self, step: Step, least_error: float) -> Jump:
        """A jump with more than this error, on a segment through the step's point."""
        for reach in _REACHES:
            a, b = self._segment(step, reach)
            if not _error(a, b) <= least_error:
                return self.jump_between(a, b, least_error)
        return Jump()

    def jump_between(self, a: Step, b: Step, least_error: float) -> Jump:
        """A jump with more than this error, on the segment between two steps."""
        least_error = max(least_error, self._latest_noise / NEGLIGIBLE)
        first_change = _error(a, b)

        for _ in range(_MOST_HALVINGS):
            z = a.z / 2 + b.z / 2
            ends_agree = np.array_equal(z, a.z) or np.array_equal(z, b.z)
            if ends_agree or not _error(a, b) > least_error:
                break
            middle = Step(z, self._F(z), a.c)
            if norm(middle.Fz - a.Fz) > norm(b.Fz - middle.Fz):
                b = middle
            else:
                a = middle

        error = _error(a, b)
        if not least_error < error < inf or self._drift(a, b) > NEGLIGIBLE * error:
            return Jump()
        whole_change = max(_error(*self._segment(a, _REACHES[-1])), first_change)
        return Jump(error / sqrt(a.z.size), error, whole_change)

    def _drift(self, a: Step, b: Step) -> float:
        """An F with a warm start lags behind z. That looks like a jump, but does not repeat."""
        return max(norm(self._F(a.z) - a.Fz), norm(self._F(b.z) - b.Fz))

    def _segment(self, step: Step, reach: float) -> tuple[Step, Step]:
        """Two feasible points, on either side of the step's."""
        z, _, c = step
        size = float(max(abs(z).max(), abs(self._z0).max())) or 1.0

        # The direction is random, so that it is parallel to no kink, but the same in every run.
        rng = np.random.default_rng(0)
        direction = rng.choice([-1, 1], z.size) * rng.uniform(1, 2, z.size)
        move = direction * (_OWN_SHARE * abs(z) + reach * size)

        # For c in A(z), the resolvent takes z + alpha c back to z. A long alpha would drown z.
        alpha = self._longest_alpha
        if alpha * norm(c) > size:
            alpha = size / norm(c)
        x = self._resolvent(z + alpha * c - move, alpha)
        y = self._resolvent(z + alpha * c + move, alpha)
        return Step(x, self._F(x), c), Step(y, self._F(y), c)


def _error(a: Step, b: Step) -> float:
    """Entries round at different points, so take the largest change for all of them."""
    return float(abs(b.Fz - a.Fz).max()) * sqrt(a.z.size)
