"""The one driver behind every method: input checks, stopping, restarts and progress."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from math import inf, sqrt
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, callable_, nonnegative, norm, result_like, whole
from ._catalogue import Generator, look_up, outside_theorem, settle
from ._watch import broken_assumption, false_certificate, warn
from .methods import Step, Steps
from .operators import Zero
from .problem import Problem

Status = Literal["converged", "max_steps", "diverged", "stopped"]

_RESTART_AT = 0.2  # of the first residual of the epoch
_SOLVE_KEYWORDS = "; solve also takes max_steps, tol, restart, callback, progress"


@dataclass(frozen=True, eq=False)
class Result:
    """What :func:`solve` returns."""

    z: Array
    """The last iterate; after divergence, the last with a finite residual, or else the start."""
    residual: float
    r"""The certificate :math:`\|F(z) + c\|` with :math:`c \in A(z)`, never below the tangent
    residual. It is ``inf`` if no step succeeded."""
    residuals: Array = field(repr=False)
    r"""That number for :math:`z_1, \dots, z_T`."""
    steps: int
    """The number of steps, :math:`T`."""
    evaluations: int
    """The calls to ``F``, counted."""
    status: Status
    """``"converged"``, ``"max_steps"``, ``"diverged"`` or ``"stopped"`` (by the callback)."""


class _Run:
    """A method bound to a problem. It counts the calls to F, and warns once at most."""

    def __init__(
        self, problem: Problem, method: str | Generator, given: dict[str, Any], others: str = ""
    ) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(f"problem must be a pagd.Problem, got {type(problem).__name__}")
        self.problem, self.method, self.foreign = problem, look_up(method), callable(method)
        self.keywords = settle(self.method, problem.L, given, others)
        self.evaluations, self.warned = 0, False
        if self.method.only_without_A and not isinstance(problem.A, Zero):
            raise ValueError(
                f"{method} is a method for A = 0, but A is a {type(problem.A).__name__}; "
                "pagd, eag and feg take any A"
            )
        if reason := outside_theorem(self.method, problem.L, self.keywords):
            warn(reason, stacklevel=3)

    def start(self, z0: Array) -> Steps:
        evaluate = self.problem._evaluate

        def F(z: Array) -> Array:
            self.evaluations += 1
            return evaluate(z)

        resolvent, L = self.problem.A._resolvent, self.problem.L
        if not self.foreign:
            return self.method.generator(F, resolvent, z0, L, **self.keywords)
        steps = self.method.generator(
            F, lambda w, alpha: resolvent(w.copy(), alpha), z0.copy(), L, **self.keywords
        )
        return _copied(steps, z0)

    def inspect(self, before: Step, after: Step) -> None:
        if self.warned:
            return
        reason = broken_assumption(self.problem, before, after)
        if reason := reason or (false_certificate(self.problem, after) if self.foreign else None):
            self.warned = True
            warn(reason, stacklevel=3)


def _copied(steps: Steps, z0: Array) -> Steps:
    """A user's steps, checked and copied, since their generator may work in place."""
    if not isinstance(steps, Iterator):
        raise TypeError("method must be a generator that yields pagd.Step(z, Fz, c)")
    for step in steps:
        if not isinstance(step, tuple) or len(step) != 3:
            raise TypeError(f"method must yield pagd.Step(z, Fz, c), got {type(step).__name__}")
        yield Step(*(result_like("method", part, z0) for part in step))


def iterates(
    problem: Problem, z0: ArrayLike, method: str | Generator = "pagd", **parameters: Any
) -> Iterator[Step]:
    """Yield a :class:`Step` for :math:`z_1, z_2, \\dots` without end.

    Later steps leave the yielded arrays alone. The arguments are those of :func:`solve`.
    """
    run = _Run(problem, method, parameters)
    steps = run.start(problem._point("z0", z0))

    def inspected() -> Steps:
        previous = None
        for t, step in enumerate(steps, 1):
            if previous is not None and t.bit_count() == 1:
                run.inspect(previous, step)
            yield step
            previous = step

    return inspected()


def solve(
    problem: Problem,
    z0: ArrayLike,
    method: str | Generator = "pagd",
    max_steps: int = 1000,
    *,
    tol: float | None = None,
    restart: bool = False,
    callback: Callable[[Step], Any] | None = None,
    progress: bool = False,
    **parameters: Any,
) -> Result:
    """Run a method on ``problem`` from ``z0``, and return its last iterate with a certificate.

    Steps 2, 4, 8, ... are tested against the monotonicity and the Lipschitz constant of ``F``.
    A failure gives one :class:`GuaranteeWarning`.

    Args:
        problem: The inclusion to solve.
        z0: The start, which is also the anchor. It need not be feasible.
        method: A method's name, or your own generator ``method(F, resolvent, z0, L, ...)`` that
            yields :class:`Step`. A generator that ends stops the run.
        max_steps: The most steps to take.
        tol: Stop once the certificate is at most this.
        restart: Begin again from the current point each time the certificate falls to a fifth of
            the epoch's first. This is a heuristic: :func:`bound` does not cover it.
        callback: Called with each :class:`Step`, which it must not change. A true return value
            stops the run.
        progress: Show a progress bar.
        **parameters: For the method, such as ``gamma`` or ``step_size``.
    """
    run = _Run(problem, method, parameters, _SOLVE_KEYWORDS)
    start = problem._point("z0", z0)
    max_steps = whole("max_steps", max_steps)
    tol = -inf if tol is None else nonnegative("tol", tol)
    callback = None if callback is None else callable_("callback", callback)

    steps, residuals = run.start(start), array("d")
    # P-AGD without A has c = 0. Adding it would cost a tenth of the step.
    skip_c, inspect_at = method == "pagd" and isinstance(problem.A, Zero), 2
    suspect = True  # whether z needs a look of its own: at first, and after any overflow

    def on_overflow(*_: object) -> None:
        nonlocal suspect
        suspect = True

    last: Step | None = None
    restart_below: float | None = None
    status: Status = "max_steps"
    with ExitStack() as stack:
        stack.enter_context(np.errstate(over="call", call=on_overflow, invalid="ignore"))
        if progress:
            from tqdm import tqdm

            bar = stack.enter_context(tqdm(total=max_steps, unit="step"))
        for t in range(1, max_steps + 1):
            try:
                step = next(steps)
            except StopIteration:
                status = "stopped"
                break
            certificate = step.Fz if skip_c else step.Fz + step.c
            residual = sqrt(certificate.dot(certificate))
            if suspect or not 1e-140 < residual < inf:
                residual, suspect = norm(certificate), False  # slower, but safe at every scale
                if not (residual < inf and np.isfinite(step.z).all()):
                    status = "diverged"
                    break
            if t == inspect_at and last is not None:
                run.inspect(last, step)
                inspect_at *= 2
            last = step
            residuals.append(residual)
            if progress:
                bar.set_postfix_str(f"residual {residual:.2e}", refresh=False)
                bar.update()
            stopped = callback is not None and callback(step)
            if stopped or residual <= tol:
                status = "converged" if residual <= tol else "stopped"
                break
            if restart:
                if restart_below is None:
                    restart_below = _RESTART_AT * residual
                elif residual <= restart_below:
                    steps, restart_below = run.start(step.z), None

    z, residual = (start, inf) if last is None else (last.z, residuals[-1])
    return Result(z, residual, np.frombuffer(residuals), len(residuals), run.evaluations, status)
