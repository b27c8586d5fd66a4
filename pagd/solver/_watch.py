"""What a run has been seen to break: the assumptions on F, or the rules for a step.

Two iterates z and w refute monotonicity (A1) if <F(z) - F(w), z - w> < 0, and the Lipschitz
constant (A2) if |F(z) - F(w)| > L |z - w|. Only steps 2, 4, 8, ... are tested, each against the
step before, so the cost is small. Before either is blamed, the probe looks for noise or a jump in F
that would explain the two values.
"""

import warnings
from collections.abc import Callable
from math import isfinite

import numpy as np

from .._base.vectors import norm
from ..methods import Step
from ._probe import NEGLIGIBLE, Jump, Noise, Probe
from ._rounding import CANCELLATION_ERROR, SINGLE_PRECISION_ERROR

TESTED_STEPS = frozenset(2**k for k in range(1, 64))

REPEATS = 10  # calls at one point: a minibatch may well be drawn twice running

# A random F gets many tries at meeting tol, and in one of them ten calls may all miss a rare draw.
_REPEATS_AFTER_NOISE = 40


class GuaranteeWarning(UserWarning):
    """The run goes on, but the method's convergence theorem does not cover it."""


def warn(reason: str, stacklevel: int) -> None:
    warnings.warn(f"{reason}, so the guarantee is gone", GuaranteeWarning, stacklevel + 1)


class Watch:
    """Tests the steps of a run until it finds a fault, and warns of that one."""

    def __init__(self, L: float | None, length_of_start: float, probe: Probe, repeats: int) -> None:
        self.findings: dict[str, str] = {}  # each kind of fault that was found, in words
        self.steepest_slope = L or 0.0  # without L, the largest that has been seen

        self._L = L
        self._length_of_start = length_of_start
        self._probe = probe
        self._repeats = repeats
        self._largest_scale = 0.0
        self._measured_error = 0.0

    def compare(
        self,
        before: Step,
        after: Step,
        t: int,
        fault_in_step: Callable[[Step], str],
        stacklevel: int,
    ) -> None:
        """Test steps t - 1 and t. `fault_in_step` names any slip of the method itself."""
        if self.findings:
            return

        # The method comes first: wrong values of F would be no evidence against F.
        self.note("method", fault_in_step(before) or fault_in_step(after))
        if not self.findings:
            self._test_assumptions(before, after, t)
        if self.findings:
            warn("; and ".join(self.findings.values()), stacklevel + 1)

    def note(self, kind: str, finding: str) -> None:
        """Keep the first finding of each kind."""
        if finding:
            self.findings.setdefault(kind, finding)

    def report(self, finding: str) -> None:
        """Warn that F has no value where the method needs one, which ends the run."""
        self.note("domain", finding)
        warnings.warn(finding, GuaranteeWarning, stacklevel=3)

    def noise(self, step: Step, t: int, least: float) -> Noise:
        """The noise in F at step t, which is noted if its size is above `least`."""
        return self._call_again(step, t, least, self._repeats)

    def _call_again(self, step: Step, t: int, least: float, calls: int) -> Noise:
        noise = self._probe.noise(step, calls)
        if noise.size > least:
            seen = f"after step {t}, two calls to F at one point differed by {noise.size:.2g}"
            self.note("noise", seen)
            self._repeats = _REPEATS_AFTER_NOISE
        return noise

    def return_to(self, step: Step, t: int, least: float) -> None:
        """After a probe, leave an F that keeps state at step t."""
        if self._call_again(step, t, least, calls=1).size > least:
            self.noise(step, t, least)  # a warm start needs more calls to get back

    def note_if_kink(self, jump: Jump) -> None:
        if jump.is_kink:
            self.note("kink", f"F jumps by {jump.size:.2g} (a term that jumps belongs in A)")

    def _test_assumptions(self, before: Step, after: Step, t: int) -> None:
        dz = after.z - before.z
        dF = after.Fz - before.Fz
        distance = norm(dz)
        change = norm(dF)
        if distance == 0 or not isfinite(distance + change):
            return
        self.steepest_slope = self._L or max(self.steepest_slope, change / distance)

        against_A1 = -float(np.vdot(dF, dz / distance))
        against_A2 = change - self._L * distance if self._L else 0.0
        excess = max(against_A1, against_A2)
        allowance = self._rounding_of_F(after, distance, change)
        if excess <= allowance or self._is_explained(before, after, t, excess):
            return

        # The probe has cleared only what is not negligible beside the larger excess.
        allowance = max(allowance, NEGLIGIBLE * excess)
        if against_A1 > allowance:
            self.note("A1", "F is not monotone (A1): two iterates have <F(z) - F(w), z - w> < 0")
        if against_A2 > allowance:
            self.note(
                "A2",
                f"L = {self._L:g} is too small (A2): two iterates show that a Lipschitz "
                f"constant of F is at least {change / distance:.4g}",
            )

    def _rounding_of_F(self, after: Step, distance: float, change: float) -> float:
        """So much of a change in F is let pass, without a call to the probe."""
        slope = self.steepest_slope

        # F adds up terms as large as slope * |z|, so it errs by a share of those, not of its value.
        scale = norm(after.Fz) + change + slope * (norm(after.z) + distance)
        self._largest_scale = max(self._largest_scale, scale, slope * self._length_of_start)
        usual = SINGLE_PRECISION_ERROR * scale + CANCELLATION_ERROR * self._largest_scale
        return max(usual, self._measured_error / NEGLIGIBLE)

    def _is_explained(self, before: Step, after: Step, t: int, excess: float) -> bool:
        """Whether noise or a jump in F may have made this excess."""
        least = NEGLIGIBLE * excess

        # Either value may be one that lagged behind z.
        if max(self.noise(before, t, least).size, self.noise(after, t, least).size) > least:
            return True

        jump = self._probe.jump_between(before, after, least)
        self.return_to(after, t, least)
        self.note_if_kink(jump)
        self._measured_error = jump.error
        return jump.size > 0
