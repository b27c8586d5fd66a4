"""Right functions that a check could mistake for wrong ones: each runs a solver of its own.

A prox here is that of a smooth g, given with its gradient, which is then all of A.
"""

import warnings

import numpy as np
from scipy.optimize import brentq, fsolve, minimize
from scipy.sparse.linalg import cg
from scipy.special import expit

# Each g, with its first two derivatives.
EXP = np.exp, np.exp, np.exp
SOFTPLUS = (lambda x: np.logaddexp(0, x)), expit, (lambda x: expit(x) * expit(-x))
QUADRATIC = (lambda x: x**2), (lambda x: 2 * x), (lambda x: 2 + 0 * x)


def by_newton(g, w, alpha):
    x = w.copy()
    for _ in range(50):
        x -= (x + alpha * g[1](x) - w) / (1 + alpha * g[2](x))
    return x


def by_fsolve(g, w, alpha):
    with warnings.catch_warnings(action="ignore"):
        return fsolve(lambda x: x + alpha * g[1](x) - w, w, xtol=1e-12)


def by_fixed_point(g, w, alpha):
    """Damped, so that it contracts for softplus; but ever more slowly as alpha grows."""
    x = w
    for _ in range(200):
        x = x + (w - alpha * g[1](x) - x) / (1 + alpha / 4)
    return x


def by_brentq(g, w, alpha):
    def root(v):
        reach = 1 + abs(alpha * g[1](v))
        return brentq(lambda x: x + alpha * g[1](x) - v, v - reach, v + 1 + abs(v))

    return np.array([root(v) for v in w])


def by_bfgs(g, w, alpha):
    def objective(x):
        return alpha * g[0](x).sum() + (x - w) @ (x - w) / 2, alpha * g[1](x) + x - w

    return minimize(objective, w, jac=True, method="BFGS", tol=1e-8).x


def by_cg(g, w, alpha):
    """For a quadratic g."""
    return cg(np.diag(1 + alpha * g[2](w)), w, x0=w, rtol=1e-12)[0]


def onto_ball_by_newton(w, alpha):
    """The projection w/(1 + t) onto the unit ball. From far away, a dozen steps do not find t."""
    t = 0
    for _ in range(12):
        t = max(0, t + (1 + t) * (1 - (1 + t) ** 2 / (w @ w)) / 2)
    return w / (1 + t)


def onto_ball_by_fsolve(w, alpha):
    """Likewise, and from far away it gives up."""
    with warnings.catch_warnings(action="ignore"):
        (t,) = fsolve(lambda t: w @ w / (1 + t) ** 2 - 1, 0, xtol=1e-13)
    return w / (1 + max(0, t))


class WarmStarted:
    """F(z) + u, where sweeps that go on from the last call bring u towards z."""

    def __init__(self, F, sweeps=3):
        self.F = F
        self.sweeps = sweeps
        self.u = 0

    def __call__(self, z):
        for _ in range(self.sweeps):
            self.u = self.u + (z - self.u) / 2
        return self.F(z) + self.u
