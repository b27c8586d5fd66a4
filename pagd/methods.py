"""The methods, one endless generator each.

A method uses only F, the resolvent, sums and scalar multiples, so the same code runs on NumPy
arrays and on PEPit's symbolic points. Whenever z = resolvent(w, alpha), the vector
c = (w - z) / alpha lies in A(z), so the norm of F(z) + c bounds the tangent residual.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count, repeat
from math import sqrt
from typing import NamedTuple

from ._arrays import Array

Field = Callable[[Array], Array]
Backward = Callable[[Array, float], Array]
Schedule = Iterable[tuple[float, float]]  # the step size and the anchor's weight, step by step


class Step(NamedTuple):
    """What a method yields after each step."""

    z: Array
    """The new iterate."""
    Fz: Array
    """:math:`F(z)`."""
    c: Array
    """An element of :math:`A(z)`."""


Steps = Iterator[Step]


def pagd(F: Field, resolvent: Backward, z0: Array, L: float, gamma: float) -> Steps:
    """Proximal anchored gradient descent."""
    z, Fz, zero = z0, F(z0), z0 - z0
    for t in count():
        alpha, beta = 1 / (L * sqrt(t + gamma)), gamma / (t + gamma)
        w = z + beta * (z0 - z) - alpha * Fz
        z = resolvent(w, alpha)
        Fz = F(z)
        c = zero if z is w else (w - z) / alpha  # a shortcut for A = 0
        yield Step(z, Fz, c)


def gd(
    F: Field, resolvent: Backward, z0: Array, L: float, gamma: float, step_size: float | None
) -> Steps:
    """Gradient descent, with a constant step or else with the step sizes of P-AGD."""
    schedule = ((step_size or 1 / (L * sqrt(t + gamma)), 0.0) for t in count())
    return _gradient(F, resolvent, z0, schedule)


def simgd_a(F: Field, resolvent: Backward, z0: Array, L: float, gamma: float, p: float) -> Steps:
    """Anchored gradient descent with the schedule of Ryu, Yuan and Yin, which ignores L."""
    schedule = (((1 - p) / (k + 1) ** p, (1 - p) * gamma / (k + 1)) for k in count())
    return _gradient(F, resolvent, z0, schedule)


def eg(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Extragradient."""
    return _extragradient(F, resolvent, z0, repeat((step_size, 0.0)))


def projected_eag(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Extra anchored gradient that projects the look-ahead point too."""
    return _extragradient(F, resolvent, z0, ((step_size, 1 / (k + 1)) for k in count()))


def eag_c(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Extra anchored gradient with a constant step."""
    return _extragradient(F, resolvent, z0, ((step_size, 1 / (k + 2)) for k in count()))


def eag_v(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Extra anchored gradient with a varying step."""

    def schedule(eta: float) -> Schedule:
        for k in count():
            yield eta, 1 / (k + 2)
            eta *= 1 - (eta * L) ** 2 / ((k + 1) * (k + 3) * (1 - (eta * L) ** 2))

    return _extragradient(F, resolvent, z0, schedule(step_size))


def ogda(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Optimistic gradient descent ascent. Its second call to F serves the residual alone."""
    z, Fh = z0, F(z0)
    while True:
        Fh = F(resolvent(z - step_size * Fh, step_size))
        step = _land(F, resolvent, z - step_size * Fh, step_size)
        z = step.z
        yield step


def eag(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Composite extra anchored gradient."""
    return _composite(F, resolvent, z0, step_size, look_ahead=lambda k: step_size)


def feg(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Composite fast extragradient."""
    return _composite(F, resolvent, z0, step_size, look_ahead=lambda k: k / (k + 1) * step_size)


def _land(F: Field, resolvent: Backward, w: Array, eta: float) -> Step:
    z = resolvent(w, eta)
    return Step(z, F(z), (w - z) / eta)


def _anchored(z: Array, z0: Array, beta: float) -> Array:
    return z + beta * (z0 - z) if beta else z


def _gradient(F: Field, resolvent: Backward, z0: Array, schedule: Schedule) -> Steps:
    z, Fz = z0, F(z0)
    for eta, beta in schedule:
        z, Fz, _ = step = _land(F, resolvent, _anchored(z, z0, beta) - eta * Fz, eta)
        yield step


def _extragradient(F: Field, resolvent: Backward, z0: Array, schedule: Schedule) -> Steps:
    z, Fz = z0, F(z0)
    for eta, beta in schedule:
        a = _anchored(z, z0, beta)
        h = resolvent(a - eta * Fz, eta)
        z, Fz, _ = step = _land(F, resolvent, a - eta * F(h), eta)
        yield step


def _composite(
    F: Field, resolvent: Backward, z0: Array, eta: float, look_ahead: Callable[[int], float]
) -> Steps:
    a = h = z0
    for k in count(1):
        z, Fz, c = step = _land(F, resolvent, a - eta * F(h), eta)
        yield step
        a = _anchored(z, z0, 1 / (k + 1))
        h = a - look_ahead(k) * (Fz + c)
