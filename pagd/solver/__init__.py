"""The one driver behind every method: it takes steps until there is a reason to stop.

The other jobs have a file each. `_run.py` binds the method to the problem. `_history.py` keeps the
residuals, and has `_check.py` measure any that is about to be believed. `_watch.py` tests the
assumptions on F, `_domain.py` notices where F has no value, and `_trust.py` checks a user's method.
`_probe.py` measures noise and jumps in F, `_diagnosis.py` asks it at the end, and `_messages.py`
has the words. No message names a cause that was not measured.
"""

from collections.abc import Callable
from contextlib import suppress
from inspect import signature
from math import inf
from typing import Any

import numpy as np

from .._base.checks import callable_, nonnegative, whole
from .._base.unknown import Variable
from ..methods import Step, Steps
from ..methods._line_search import Breakdown
from ..methods._record import Generator
from ..problem import Problem
from ._diagnosis import error_that_held_the_run, jump_at_end
from ._ending import Reason, Result
from ._ending import Status as Status
from ._history import History
from ._messages import message
from ._run import Run
from ._watch import TESTED_STEPS
from ._watch import GuaranteeWarning as GuaranteeWarning

Callback = Callable[[Step], Any]


def iterates(
    problem: Problem, z0: Variable, method: str | Generator = "pagd", **parameters: Any
) -> Steps:
    """Yield a :class:`Step` for :math:`z_1, z_2, \\dots` without end.

    Later steps leave the yielded arrays alone. The arguments are those of :func:`solve`, which
    also checks the certificate: here, rounding can spoil ``c`` when a step barely moves ``z``.
    If ``"auto"`` can take no step, it raises an ``ArithmeticError`` that says why.
    """
    run = Run(problem, z0, method, parameters)
    steps = run.steps(run.z0)

    def watched() -> Steps:
        previous: Step | None = None
        try:
            for t, step in enumerate(steps, 1):
                if previous is not None and t in TESTED_STEPS:
                    run.watch.compare(previous, step, t, run.fault_in_step, stacklevel=2)
                previous = step
                yield run.in_users_form(step)
        except Breakdown as breakdown:
            error_in_F = run.trial_points.error_since_last_step()
            if error_in_F is not None:  # it may be a mistake in F, so do not hide it
                raise error_in_F from None
            raise breakdown from None

    return watched()


def solve(
    problem: Problem,
    z0: Variable,
    method: str | Generator = "pagd",
    max_steps: int = 1000,
    *,
    tol: float | None = None,
    restart: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
    **parameters: Any,
) -> Result:
    """Run a method on ``problem`` from ``z0``, and return its last iterate with a certificate.

    Steps 2, 4, 8, ... are tested against the monotonicity and the Lipschitz constant of ``F``.
    A failure gives one :class:`GuaranteeWarning`. Ctrl-C interrupts the run as usual, and the
    ``KeyboardInterrupt`` carries the result so far as its attribute ``result``.

    Args:
        problem: The inclusion to solve.
        z0: The start, which is also the anchor: an array of any shape, or a tuple of arrays.
            A namedtuple of arrays keeps its fields. It need not be feasible.
        method: A method's name, such as ``"auto"``, which needs no ``L`` and no tuning. Or your
            own generator ``method(F, resolvent, z0, L, ...)``, which works on flat vectors and
            yields :class:`Step`. A generator that ends stops the run.
        max_steps: The most steps to take.
        tol: Stop once the certificate is at most this, and a check confirms it. Without it, no run
            ends as ``"converged"``. The check takes some further calls to ``F``.
        restart: Begin again from the current point each time the certificate falls to a fifth of
            its value just after the last restart. This is a heuristic: :func:`bound` does not
            cover it. ``"auto"`` ignores it, and restarts by its own rule.
        callback: Called with each :class:`Step`, which it must not change. It stops the run by
            returning a true value, or by raising ``StopIteration``.
        progress: Show a progress bar.
        **parameters: For the method, such as ``step_size``. P-AGD takes ``gamma``, and ``kappa``,
            which multiplies its steps.
    """
    run = Run(problem, z0, method, parameters, also_taken=f"; solve also takes {_OPTIONS}")
    max_steps = whole("max_steps", max_steps)
    if tol is not None:
        tol = nonnegative("tol", tol)
    if callback is not None:
        callback = callable_("callback", callback)

    if restart and not run.method.restarts_itself:
        steps = run.restarted_steps(run.z0)
    else:
        steps = run.steps(run.z0)
    if progress:
        steps = _with_progress_bar(run, steps, max_steps)

    history = History(run, tol)
    with np.errstate(all="ignore"):  # an overflow ends the run, and the message says so
        try:
            try:
                reason, detail = _take_steps(run, steps, history, max_steps, callback), ""
            except Breakdown as breakdown:
                reason, detail = Reason.BREAKDOWN, str(breakdown)
            return _result(reason, run, history, detail)
        except KeyboardInterrupt as interrupt:
            # The check may call the user's code. A second Ctrl-C gives it up for good.
            with suppress(KeyboardInterrupt):
                history.check_last()
            interrupt.result = _result(Reason.INTERRUPT, run, history)  # type: ignore[attr-defined]
            interrupt.add_note("The result so far is this exception's attribute `result`.")
            raise


# What stands between `method` and `**parameters`.
_OPTIONS = ", ".join(list(signature(solve).parameters)[3:-1])


def _take_steps(
    run: Run, steps: Steps, history: History, max_steps: int, callback: Callback | None
) -> Reason:
    """Record steps in `history` until there is a reason to stop."""
    tol = history.tol
    for t, step in enumerate(steps, 1):
        claim = run.claimed_residual(step)
        if not claim < inf:  # which is true of NaN too
            return Reason.OVERFLOW

        if t in TESTED_STEPS:
            run.watch.compare(history.last_step, step, t, run.fault_in_step, stacklevel=3)
        history.append(step, claim)
        stop_requested = callback is not None and _asks_to_stop(callback, run.in_users_form(step))

        claims_tol = tol is not None and claim <= tol
        if claims_tol and history.meets_tol():
            return Reason.CONVERGED
        if stop_requested:
            return Reason.CALLBACK
        if t == max_steps:
            return Reason.MAX_STEPS
        if claims_tol and history.checks_keep_failing():
            return Reason.CLAIMS_REFUTED
    return Reason.GENERATOR_ENDED


def _result(reason: Reason, run: Run, history: History, detail: str = "") -> Result:
    residual = history.check_last()

    error_in_F = error_that_held_the_run(reason, run, history)
    if error_in_F is not None:
        error_in_F.add_note("F raised this at trial points, and the run got no further.")
        raise error_in_F

    jump = jump_at_end(reason, run, history)
    return Result(
        z=run.layout.unflatten(history.last_step.z),
        residual=residual,
        residuals=history.residuals,
        steps=len(history.residuals),
        evaluations=run.counter.calls,
        status=reason.status,
        message=message(reason, run, history, jump, detail),
        cumulative_evaluations=history.cumulative_evaluations,
    )


def _asks_to_stop(callback: Callback, step: Step) -> bool:
    try:
        return bool(callback(step))
    except StopIteration:
        return True


def _with_progress_bar(run: Run, steps: Steps, total: int) -> Steps:
    try:
        from tqdm import tqdm
    except ImportError:
        raise ImportError("progress=True needs tqdm: pip install tqdm") from None

    with tqdm(total=total, unit="step") as bar:
        for step in steps:
            bar.set_postfix_str(f"residual {run.claimed_residual(step):.2e}", refresh=False)
            bar.update()
            yield step
