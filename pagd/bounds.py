"""Each method's guarantee on the residual of its last iterate."""

from __future__ import annotations

from collections.abc import Callable
from math import isclose, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import floats, nonnegative, positive
from ._catalogue import look_up, outside_theorem, settle

# For L = 1 and distance 1; h is step_size * L. The book's reference page gives each source.
_GUARANTEES: dict[str, Callable[..., Any]] = {
    "pagd": lambda T, gamma: 25 * (sqrt(12) + 1) * gamma / np.sqrt(T - 1 + gamma),
    "eg": lambda T, h: 3 / (h * np.sqrt((1 - h**2) * T)),
    "ogda": lambda T, h: sqrt(4 + 6 * h**4) / (h * np.sqrt((1 - 4 * h**2) * T)),
    "eag": lambda T, h: sqrt(20 * (6 * (1 + sqrt(1 + h**2)) ** 2 + 1)) / (h * T),
    "feg": lambda T, h: 2 / (h * T),
    "projected_eag": lambda T, h: sqrt(44 / (1 - 3 * h**2)) / (h * T),
    "eag_c": lambda T, h: sqrt(260) / (8 * h * (T + 1)),
    "eag_v": lambda T, h: np.sqrt(27 / ((T + 1) * (T + 2))),
}


def bound(
    method: str,
    T: ArrayLike,
    L: float = 1.0,
    distance: float = 1.0,
    *,
    sharp: bool = False,
    **parameters: Any,
) -> Any:
    r"""The proved upper bound on the tangent residual after ``T`` steps of ``method``.

    Where no theorem gives a number, this raises ``ValueError``. It cannot see your :math:`A`:
    the table of methods says for which :math:`A` each bound holds.

    Args:
        method: A method's name.
        T: A number of steps, or an array of them. The result is a float or an array to match.
        L: The Lipschitz constant.
        distance: :math:`\|z_0 - z^\star\|` for any solution, or an upper bound on it.
        sharp: For ``"pagd"``, return this book's bound in place of the note's.
        **parameters: ``gamma`` or ``step_size``, with the same defaults as in :func:`solve`.
    """
    entry = look_up(method)
    if method not in _GUARANTEES:
        raise ValueError(
            f"no theorem gives an explicit bound for {method!r}; "
            f"there is one for {', '.join(_GUARANTEES)}"
        )
    if sharp and method != "pagd":
        raise ValueError(f"sharp=True is for 'pagd' alone, not {method!r}")
    steps, L, distance = floats("T", T), positive("L", L), nonnegative("distance", distance)
    if np.any((steps < 1) | (steps % 1 != 0)):
        raise ValueError("T must be a whole number, at least 1")
    settled = settle(entry, L, parameters)
    if reason := outside_theorem(entry, L, settled):
        raise ValueError(f"{method} has no guarantee here: {reason}")
    if method == "eag_v" and not isclose(settled["step_size"] * L, 0.618):
        raise ValueError("the constant for eag_v is known only at step_size = 0.618/L")
    if sharp:
        unit = (settled["gamma"] + 1) / np.sqrt(steps - 1 + settled["gamma"])
    else:
        unit = _GUARANTEES[method](steps, settled.get("gamma") or settled["step_size"] * L)
    return L * distance * (unit if steps.ndim else float(unit))
