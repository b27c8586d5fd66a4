"""A method bound to a problem: its steps, with any restarts, and their residuals."""

from math import inf, sqrt
from types import UnionType
from typing import Any

import numpy as np

from .._base.unknown import Variable
from .._base.vectors import SMALLEST_SAFE_NORM, Array, norm
from ..methods import Field, Step, Steps
from ..methods._keywords import complete_keywords, unmet
from ..methods._record import Generator, is_built_in, look_up, names
from ..operators import Operator, Product, Resolvent, Zero
from ..problem import Problem
from ._check import measured_residual
from ._domain import TrialPoints, explaining_infeasible_calls
from ._probe import Probe
from ._rounding import length_of_start
from ._trust import Verifier, copied
from ._watch import REPEATS, Watch, warn

_RESTART_AT = 0.2  # of the first residual of the epoch

# A measured residual agrees with a claim if it exceeds it by less than both of these. The second
# matters where F(z) and c nearly cancel, so that the first could be as large as the claim.
_ROUNDING_OF_SUM = 1e-15  # relative to the terms of F(z) + c
_NEGLIGIBLE_EXCESS = 1e-6  # relative to the claim


def holds(A: Operator, kind: type | UnionType) -> bool:
    """Whether A, or one of its blocks, is of this kind."""
    if isinstance(A, Product):
        return any(holds(block, kind) for block, _ in A._blocks())
    return isinstance(A, kind)


class CallCounter:
    """F, and how often it has been called."""

    def __init__(self, F: Field) -> None:
        self.calls = 0
        self._F = F

    def F(self, z: Array) -> Array:
        self.calls += 1
        return self._F(z)


class Run:
    """A method bound to a flat problem, with its parameters checked.

    None of its parts refers back to it, so its vectors are freed as soon as the run ends.
    """

    def __init__(
        self,
        problem: Problem,
        z0: Variable,
        method: str | Generator,
        parameters: dict[str, Any],
        also_taken: str = "",
    ) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(f"problem must be a pagd.Problem, got {type(problem).__name__}")
        self.method = look_up(method)
        self.keywords = complete_keywords(self.method, problem.L, parameters, also_taken)
        self.problem, self.z0, self.layout = problem._flattened("z0", z0)

        if self.method.only_without_A and not isinstance(problem.A, Zero):
            raise ValueError(
                f"{method} is a method for A = 0, but A is a {type(problem.A).__name__}; use one "
                f"of {names(lambda other: other.rate and other.holds_for == 'any A')}"
            )
        complaint = unmet(self.method.range, problem.L, self.keywords)
        self.is_in_range = complaint is None
        if complaint:
            warn(complaint, stacklevel=3)

        self.counter = CallCounter(self.problem.F)
        self.alpha = 1 / (problem.L or 1.0)  # the step of the latest resolvent, where it is noted
        self.trial_points = TrialPoints(self.counter.F)
        self._residual_vector = np.empty_like(self.z0)  # reused, as a new long vector is slow

        # A record says whether its method reads L or searches for a step. A bare generator cannot.
        self.searches_for_step = not callable(method) and not self.method.needs_L
        self.is_trusted = is_built_in(self.method)
        self.has_users_resolvent = holds(self.problem.A, Resolvent)
        self.has_plain_matrix = problem._has_plain_matrix()

        length = length_of_start(self.z0)
        watched_L = None if self.searches_for_step else problem.L
        repeats = 0 if self.has_plain_matrix else REPEATS
        self.probe = Probe(self.counter.F, self.problem.A._resolvent, self.z0, self.alpha)
        self.watch = Watch(watched_L, length, self.probe, repeats)
        self._verifier = Verifier(
            self.counter.F, self.problem.A._resolvent, length, self.has_users_resolvent
        )

    def steps(self, z0: Array) -> Steps:
        """The method's steps from z0."""
        A, L = self.problem.A, self.problem.L
        generator = self.method.generator

        F: Field = self.counter.F
        may_leave_domain = not (self.method.stays_feasible or isinstance(A, Zero))
        if self.searches_for_step:
            F = self.trial_points.F
        elif self.method.needs_L and may_leave_domain:
            F = explaining_infeasible_calls(
                F, A._resolvent, z0, self.method.name, self.watch.report
            )

        if self.is_trusted:
            # Noting alpha costs a call a step, and only the test of a user's resolvent needs it.
            resolvent = self._noted_resolvent if self.has_users_resolvent else A._resolvent
            steps = generator(F, resolvent, z0, L, **self.keywords)
        else:
            F = self._verifier.remembering(F)
            steps = copied(generator(F, self._noted_resolvent, z0.copy(), L, **self.keywords), z0)

        return self.trial_points.counting(steps) if self.searches_for_step else steps

    def restarted_steps(self, z0: Array) -> Steps:
        """One epoch after another, each anchored where the last one ended."""
        while True:
            target = None
            for step in self.steps(z0):
                yield step
                if target is None:
                    target = _RESTART_AT * self.claimed_residual(step)
                elif self.claimed_residual(step) <= target:
                    z0 = step.z
                    break
            else:  # the generator ended
                return

    def claimed_residual(self, step: Step) -> float:
        """The certificate |Fz + c|. It is not finite once z has overflowed."""
        # In our methods c = (w - z)/alpha overflows with z. A user's c may be anything.
        if not self.is_trusted and not np.isfinite(step.z).all():
            return inf

        # This runs at every step, and `norm` is slower: leave it the squares that are out of range.
        R = np.add(step.Fz, step.c, out=self._residual_vector)
        size = sqrt(R.dot(R))
        return size if SMALLEST_SAFE_NORM < size < inf else norm(R)

    def with_true_F(self, step: Step) -> Step:
        """The step with the problem's own F(z). Any slip of the method is noted."""
        if self.is_trusted:
            return step
        self.watch.note("method", self.fault_in_step(step))
        return step._replace(Fz=self._verifier.true_F(step.z))

    def checked_residual(self, step: Step, claim: float, alpha: float, tol: float) -> float:
        """The residual claimed for a step of length alpha, or else the larger one that it has.

        A short step can spoil the claim |F(z) + c| by rounding, and a user's method by a slip.
        """
        A = self.problem.A
        residual = measured_residual(A, step, alpha, tol, self.watch.note)

        if not self.is_trusted and self._verifier.fault_in_c(
            step, self.watch.steepest_slope, alpha
        ):
            # Where A has no formula for the tangent residual, only a true c bounds it from above.
            uncertified = step._replace(c=np.full_like(step.c, inf))
            residual = max(residual, measured_residual(A, uncertified, alpha, tol, self.watch.note))

        rounding = min(_ROUNDING_OF_SUM * (norm(step.Fz) + claim), _NEGLIGIBLE_EXCESS * claim)
        if residual <= claim + rounding:
            return claim
        return residual if residual < inf else inf  # never NaN

    def in_users_form(self, step: Step) -> Step:
        if self.layout.is_vector:
            return step
        return Step(*map(self.layout.unflatten, step))

    def _noted_resolvent(self, w: Array, alpha: float) -> Array:
        self.alpha = alpha
        if not self.is_trusted:
            w = w.copy()  # the resolvent of A = 0 returns its argument
        return self.problem.A._resolvent(w, alpha)

    def fault_in_step(self, step: Step) -> str:
        if self.is_trusted:
            return ""
        slope = self.watch.steepest_slope
        faults = [
            self._verifier.fault_in_Fz(step, slope),
            self._verifier.fault_in_c(step, slope, self.alpha),
        ]
        return "; and ".join(fault for fault in faults if fault)
