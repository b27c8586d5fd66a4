"""Every identity and scalar step behind the book's own results, exactly and for L = 1."""

import sympy as sp
from sympy import I, Rational, sqrt

from tests.symbolic import is_zero, nonnegative, vectors

t, gamma, theta, ell, k, e, sigma = sp.symbols("t gamma theta ell k e sigma", positive=True)


def test_the_two_basic_inequalities_restate_the_update():
    (x, F, c, F1, c1), dot = vectors(5)
    root = sp.Symbol("root", positive=True)
    r = root**2
    d = -gamma / r * x - (F + c1) / root
    p, p1 = theta * root * (F + c) + gamma * x, root * (F1 + c1) + gamma * (x + d)
    assert all(is_zero(entry) for entry in p1 - root * (F1 - F) + (r - gamma) * d)
    slack = dot(d, gamma * (1 - theta) * x - p) - r * theta * dot(d, d)
    assert is_zero(slack - theta * root * dot(c1 - c, d))


def test_the_ball_restates_the_angle_condition():
    (S, x), dot = vectors(2)
    p = S + gamma * x
    assert is_zero(dot(gamma * x - p, p + x) + dot(S, S) + (gamma + 1) * dot(S, x))
    offset = p - (k - 1) / 2 * x
    assert is_zero(dot(k * x - p, p + x) - (k + 1) ** 2 / 4 * dot(x, x) + dot(offset, offset))


def test_first_step():
    (d, f), dot = vectors(2)
    p = sqrt(gamma) * f
    right = gamma * (dot(d, d) - dot(f, f)) + (gamma - 1) * sqrt(gamma) * dot(f, d)
    assert is_zero(dot(gamma * d - p, p + d) - right)


def second_step_remainder(k2):
    """The matrix of what is left when the six known nonnegative terms are taken away."""
    V, dot = vectors(4)
    u = 1 - theta**2
    x, d1 = V[2], V[3]
    d0, g1, g0 = x - d1, V[0] - x, V[1] - d1 / u
    p = g1 - d1
    remainder = sp.expand(
        26 * dot(k2 * x - p, p + x)
        - 8 * (dot(d0, d0) - u * dot(g0, g0))
        - 20 * (dot(x, x) - u * dot(g0 + g1, g0 + g1))
        - (28 - 7 * u) * (dot(d1, d1) / u - dot(g1, g1))
        - 15 * u * dot(g0 + g1, x)
        - (13 - 22 * u) * dot(g1, d1)
        - (56 + 25 * u) * dot(d1, theta / (1 + theta) * d0 - g0 - d1 / u)
    )
    return sp.Matrix(4, 4, lambda i, j: sp.cancel(remainder.diff(dot(V[i], V[j])) / (1 + (i != j))))


def positive_definite(M):
    """Whether each leading minor is positive for all theta in [22/27, 1), that is all y >= 0."""
    y = sp.Symbol("y")
    for size in range(1, 5):
        minor = sp.cancel(M[:size, :size].det("berkowitz"))
        minor = sp.cancel(minor.subs(theta, (Rational(22, 27) + y) / (1 + y)))
        if not (nonnegative(minor, y=0) and minor.subs(y, 0) > 0):
            return False
    return True


def test_second_step():
    M, u = second_step_remainder(Rational(15, 13)), 1 - theta**2
    m = (56 + 25 * u) * theta / (1 + theta)
    printed = [
        [4 + 26 * u, 40 * u, -41 * u, 22 * u - 1],
        [40 * u, 56 * u, -55 * u, 25 * u],
        [-41 * u, -55 * u, 56 * u, 28 - 22 * u - m],
        [22 * u - 1, 25 * u, 28 - 22 * u - m, 2 * m - 54],
    ]
    assert (2 * M - sp.Matrix(printed)).applyfunc(sp.cancel).is_zero_matrix
    assert positive_definite(M)
    assert nonnegative(gamma / (gamma + 1) - Rational(22, 27) ** 2, gamma=2)  # theta's range
    for weight in 28 - 7 / (gamma + 1), 13 - 22 / (gamma + 1):
        assert nonnegative(weight, gamma=2)


def test_a_smaller_ball_at_the_second_step_is_rejected():
    assert not positive_definite(second_step_remainder(Rational(11, 10)))


def test_later_steps():
    r, l = 1 / (1 - theta**2), theta / (1 + theta)  # noqa: E741
    assert is_zero(r * theta * (1 - theta) - l) and is_zero(r * theta - (r - 1 + l))
    X, Y = k + gamma * (1 - theta) * e, (sigma - e) / (r * theta)
    assert is_zero(X + Y - k - (sigma + e * (gamma * l - 1)) / (r * theta))

    w = sp.Symbol("w")  # sqrt(gamma + 6), which is at least 2.8
    assert nonnegative((t - 2 + w) ** 2 - (t**2 + t + w**2 - 6), t=2, w=Rational(14, 5))
    assert is_zero((w**2 - 6 + 15) / 6 - w - (w - 3) ** 2 / 6)

    y = sp.Symbol("y")  # ell = 1 / (2 + y) runs over (0, 1/2]
    for sign in 1, -1:
        slack = gamma / 2 - 2 * ell - sign * (gamma * ell - 1)
        assert nonnegative(slack.subs(ell, 1 / (2 + y)), gamma=2, y=0)

    assert Rational(23, 27) ** 2 <= Rational(3, 4)  # so theta >= 23/27 when r >= 4
    assert nonnegative(l - Rational(23, 50), theta=Rational(23, 27))
    room = Rational(11, 13) * (gamma + 1 + ell) - (gamma + 15) / 6 - gamma / 2 + 2 * ell
    assert nonnegative(room, gamma=2, ell=Rational(23, 50))
    assert not nonnegative(room - Rational(1, 50), gamma=2, ell=Rational(23, 50))


def test_the_lower_bounds_nearby_path():
    a, b = sp.symbols("a b", positive=True)  # sqrt(r) and sqrt(r + 1)
    r, n, n1 = a**2, gamma - Rational(1, 2) - I * a, gamma - Rational(1, 2) - I * b
    y, y1 = gamma / n, gamma / n1
    defect = y1 - (1 - gamma / r + I / a) * y - gamma / r
    printed = y * (gamma - Rational(1, 2) + I * (2 * r * (b - a) - b)) / (2 * r * n1)
    assert sp.cancel(sp.together(defect - printed)) == 0
    # b - 2r(b - a) is positive, and falls short of 1/b by a positive amount.
    gap = b - 2 * r / (a + b)
    assert (
        sp.rem(sp.numer(sp.together(1 / b - gap - r * (b - a) / (b * (a + b)))), b**2 - r - 1, b)
        == 0
    )
    # From r >= 2 gamma^2 on the contraction is at most 1 - 5/(4r), and the induction closes.
    late = 2 * gamma**2 + t
    assert nonnegative((1 - 5 / (4 * late)) ** 2 - (1 - gamma / late) ** 2 - 1 / late, t=0, gamma=2)
    K = 4 * gamma**2 + k
    slack = K / (late + 1) - (1 - 5 / (4 * late)) * K / late - gamma**2 / late**2
    assert nonnegative(slack, t=0, gamma=2, k=0)
