"""The note's scalar steps, for all t >= 0 and gamma >= 2."""

import pytest
import sympy as sp
from sympy import Rational, sqrt

from tests.symbolic import is_zero, nonnegative, vectors

t, gamma = sp.symbols("t gamma", positive=True)
r, s, beta = t + gamma, t + gamma + 1, gamma / (t + gamma)


def always(expression, least_gamma=2):
    return nonnegative(expression, t=0, gamma=least_gamma)


def lemma_1_slack(constant):
    return constant - (1 - beta + Rational(3, 2) / r) * constant - (beta + 2 * beta**2)


def lemma_3_slack(rate):
    return (1 - rate / s) ** 2 - (1 - (gamma + Rational(1, 2)) / s) ** 2 - 1 / s


def proposition_3_slack(factor):
    """With D = 1 and E = factor * gamma."""
    E = factor * gamma
    return E / s - (1 - Rational(9, 8) / s) * E / r - gamma / r**2


def test_lemma_1_induction():
    assert always(lemma_1_slack(12))
    assert always(1 - beta + Rational(3, 2) / r)  # the hypothesis may be put into the recurrence
    assert is_zero(-lemma_1_slack(12) * r**2 - (18 - 11 * gamma) * t - gamma * (18 - 9 * gamma))


def test_lemma_2_identity():
    (pull, change, old), _ = vectors(3)  # z_0 - z_t, F(z_{t+1}) - F(z_t), F(z_t) + c_{t+1}
    a, a1, b, b1 = sp.symbols("a a1 b b1")
    d = b * pull - a * old
    left = b1 * (pull - d) - a1 * (change + old)
    right = (a1 / a - b1) * d - a1 * change + (b1 - a1 / a * b) * pull
    assert all(is_zero(entry) for entry in left - right)


def test_lemma_3_q():
    # lambda = sqrt(r/s) - gamma/s lies between 0 and 1 - (gamma + 1/2)/s: compare the squares.
    assert always(r / s - (gamma / s) ** 2)
    assert always(1 - 1 / (2 * s)) and always((1 - 1 / (2 * s)) ** 2 - r / s)
    assert always(1 - Rational(9, 8) / s) and always(lemma_3_slack(Rational(9, 8)))
    at_start = (lemma_3_slack(Rational(9, 8)) * s**2).subs(t, 0)
    assert is_zero(64 * at_start - (64 * gamma**2 - 80 * gamma - 79))


def test_lemma_3_epsilon():
    epsilon = gamma / s - sqrt(r) / sqrt(s) * beta
    assert is_zero(epsilon * sqrt(r) * s * (sqrt(s) + sqrt(r)) + gamma)
    # -epsilon = gamma/sqrt(rs) - gamma/s is positive, and at most gamma/(2rs): compare squares.
    assert always(1 / (r * s) - 1 / s**2)
    assert always((1 / s + 1 / (2 * r * s)) ** 2 - 1 / (r * s))
    assert always(gamma / r**2 - gamma / (2 * r * s))


def test_proposition_3_induction():
    assert always(proposition_3_slack(12))


def test_step_3():
    root = sp.Symbol("root")  # sqrt(T - 1 + gamma), with D = 1
    E = 12 * gamma
    assert nonnegative(25 * gamma / root - E / root**2 - E / root - gamma / root, root=1, gamma=2)


@pytest.mark.parametrize(
    ("slack", "witness"),
    [
        (lemma_1_slack(11), {t: 0, gamma: 2}),
        (lemma_3_slack(Rational(5, 4)), {t: 0, gamma: 2}),
        (proposition_3_slack(11), {t: 0, gamma: 2}),
        (Rational(10**9) - t, {t: 10**10}),  # true on any grid that one would try
    ],
)
def test_a_false_constant_is_rejected(slack, witness):
    assert slack.subs(witness) < 0
    assert not always(slack)


def test_gamma_below_2_is_rejected():
    assert not always(lemma_1_slack(12), Rational(199, 100))
    assert not always(proposition_3_slack(12), Rational(199, 100))
