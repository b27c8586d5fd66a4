"""Both sides of each line of the proof, along a run of P-AGD."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import islice
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, norm, positive, vector, whole
from ._report import Audit, Row
from ._watch import GuaranteeWarning
from .methods import Step
from .problem import Problem
from .solver import iterates

_ROUNDING = 1e-12  # relative error allowed in each vector
_SOLVED = 1e-6  # relative error allowed in the given solution
_BLOCK = 2**18  # numbers to a block of iterates, so that memory does not grow as steps times d


class _Line(NamedTuple):
    name: str
    statement: str
    lhs: Array
    rhs: Array | float
    allowance: Array | float  # for rounding; an identity has only this on its right
    shift: int = 0  # 1 where the line's own index is T = t + 1
    first: int = 0  # the least index for which the line is claimed


def _length(vectors: Array) -> Array:
    return np.linalg.norm(vectors, axis=-1)


def _times(scalars: Array, vectors: Array) -> Array:
    return scalars[:, None] * vectors


class _Block:
    """The proof's symbols for consecutive t, one row each. A trailing 1 means "at t + 1"."""

    def __init__(
        self, problem: Problem, z0: Array, star: Array, gamma: float, t0: int, steps: list[Step]
    ) -> None:
        self.problem, self.L, self.gamma = problem, problem.L, gamma
        z, F, c = (np.array(part) for part in zip(*steps, strict=True))
        self.t = t0 + np.arange(len(z) - 2)
        self.r = r = self.t + gamma
        # Written out again, not taken from the method, so that a wrong schedule there shows here.
        self.alpha, self.beta = 1 / (self.L * np.sqrt(r)), gamma / r
        self.alpha1, self.beta1 = 1 / (self.L * np.sqrt(r + 1)), gamma / (r + 1)
        self.lam = self.alpha1 / self.alpha - self.beta1
        self.eps = self.beta1 - self.alpha1 / self.alpha * self.beta
        self.q = np.hypot(self.lam, self.alpha1 * self.L)

        self.z1, self.F, self.F1, self.c1 = z[1:-1], F[:-2], F[1:-1], c[1:-1]
        self.d, self.d1, self.dF = self.z1 - z[:-2], z[2:] - self.z1, self.F1 - self.F
        self.dc1, self.R, self.R1 = c[2:] - self.c1, self.F + c[:-2], self.F1 + self.c1
        self.pull, self.pull1 = z0 - z[:-2], z0 - self.z1
        self.F_star = problem._evaluate(star)
        self.u, self.u1, self.v, self.g = (
            z[:-2] - star,
            self.z1 - star,
            z0 - star,
            self.F - self.F_star,
        )
        self.H0 = norm(self.v)
        self.D = (sqrt(12) + 1) * self.H0
        self.E = 12 * gamma * self.D  # the larger term of the maximum that defines E

        alpha0 = 1 / (self.L * min(1.0, sqrt(gamma)))
        self.defect = norm(star - problem.A._resolvent(star - alpha0 * self.F_star, alpha0))
        size = norm(z0) + norm(star) + norm(self.F_star) / self.L
        self.defect_allowed = _SOLVED * self.H0 + _ROUNDING * size
        # The error of a length, and of a residual. A nearly exact solution adds its own error.
        self.blur = _ROUNDING * (size + _length(self.z1) + _length(self.F) / self.L)
        self.blur_star = self.blur + (self.defect if self.defect <= self.defect_allowed else 0.0)
        self.blur_R = self.blur_star / self.alpha1

    def squares(self, name: str, statement: str, lhs: Array, rhs: Array | float) -> _Line:
        """A line between squared lengths."""
        blur = 4 * self.blur_star * (1 + 1 / self.gamma)
        return _Line(name, statement, lhs, rhs, blur * (2 * np.sqrt(np.abs(rhs)) + blur))

    def monotone(self, name: str, statement: str, pairs: list[tuple[Array, Array]]) -> _Line:
        """<a, b> >= 0 in a form with two positive sides: |a - b|^2 <= |a|^2 + |b|^2."""
        return self.worse(
            self.squares(name, statement, _length(a - b) ** 2, _length(a) ** 2 + _length(b) ** 2)
            for a, b in pairs
        )

    @staticmethod
    def worse(lines: Iterator[_Line]) -> _Line:
        a, b = lines
        keep = a.lhs * (b.rhs + b.allowance) >= b.lhs * (a.rhs + a.allowance)
        lhs, rhs, allowance = (np.where(keep, x, y) for x, y in zip(a[2:5], b[2:5], strict=True))
        return _Line(a.name, a.statement, lhs, rhs, allowance)


def _assumptions(b: _Block) -> Iterator[_Line]:
    """Each is tried on two pairs of points: consecutive iterates, and an iterate with z*."""
    pairs = [(b.u, b.g / b.L), (b.d, b.dF / b.L)]
    yield b.monotone("(A1)", "⟨F(z) − F(w), z − w⟩ ≥ 0", pairs)
    yield b.worse(
        _Line("(A2)", "‖F(z) − F(w)‖ ≤ L‖z − w‖", _length(change), _length(move), b.blur)
        for move, change in pairs
    )
    pairs = [(b.u1, _times(b.alpha, b.c1 + b.F_star)), (b.d1, _times(b.alpha1, b.dc1))]
    yield b.monotone("(A3)", "⟨c − c′, z − z′⟩ ≥ 0", pairs)
    yield _Line("(A4)", "0 ∈ F(z*) + A(z*)", np.full(len(b.t), b.defect), 0.0, b.defect_allowed)


def _step_1(b: _Block) -> Iterator[_Line]:
    beta, u2, v2 = b.beta, _length(b.u) ** 2, b.H0**2
    w, push = _times(1 - beta, b.u) + beta[:, None] * b.v, _times(b.alpha, b.g)
    yield _Line(
        "Lemma 1: nonexpansive",
        "‖u_{t+1}‖ ≤ ‖w_t − α_t g_t‖",
        _length(b.u1),
        _length(w - push),
        b.blur_star,
    )
    yield b.squares(
        "Lemma 1: cross term",
        "−2α_t⟨w_t, g_t⟩ ≤ 2β_t² H_0² + ½α_t²‖g_t‖²",
        -2 * (w * push).sum(axis=1),
        2 * beta**2 * v2 + _length(push) ** 2 / 2,
    )._replace(allowance=8 * b.blur * (_length(w) + _length(push) + b.blur))
    yield b.squares(
        "Lemma 1: convexity",
        "‖w_t‖² ≤ (1 − β_t)‖u_t‖² + β_t H_0²",
        _length(w) ** 2,
        (1 - beta) * u2 + beta * v2,
    )
    yield b.squares(
        "Lemma 1: recurrence",
        "‖u_{t+1}‖² ≤ (1 − β_t + 1.5α_t² L²)‖u_t‖² + (β_t + 2β_t²)H_0²",
        _length(b.u1) ** 2,
        (1 - beta + 1.5 / b.r) * u2 + (beta + 2 * beta**2) * v2,
    )
    yield _Line(
        "Lemma 1: induction", "18α_t² L² + 2β_t² ≤ 11β_t", 18 / b.r + 2 * beta**2, 11 * beta, 0.0
    )
    yield b.squares("Lemma 1", "‖u_t‖² ≤ 12H_0²", _length(b.u1) ** 2, 12 * v2)._replace(shift=1)
    yield _Line("Lemma 1: anchor", "‖z_t − z_0‖ ≤ D", _length(b.pull1), b.D, b.blur_star, shift=1)


def _step_2(b: _Block) -> Iterator[_Line]:
    d, d1, r = _length(b.d), _length(b.d1), b.r
    yield _Line(
        "Identity for d_t",
        "d_t = β_t (z_0 − z_t) − α_t (F(z_t) + c_{t+1})",
        _length(b.d - _times(b.beta, b.pull) + _times(b.alpha, b.F + b.c1)),
        0.0,
        b.blur * (1 + 1 / b.gamma),
    )
    contracted = _times(b.lam, b.d) - _times(b.alpha1, b.dF)
    yield _Line(
        "Lemma 2: nonexpansive",
        "‖d_{t+1}‖ ≤ ‖λ_t d_t − α_{t+1} ΔF_t + ε_t (z_0 − z_t)‖",
        d1,
        _length(contracted + _times(b.eps, b.pull)),
        b.blur,
    )
    yield _Line(
        "Lemma 2: contraction",
        "‖λ_t d_t − α_{t+1} ΔF_t‖ ≤ q_t‖d_t‖",
        _length(contracted),
        b.q * d,
        b.blur,
    )
    yield _Line(
        "Lemma 2", "‖d_{t+1}‖ ≤ q_t‖d_t‖ + |ε_t|D", d1, b.q * d + abs(b.eps) * b.D, b.blur_star
    )
    yield _Line("Lemma 3: q", "q_t ≤ 1 − 9/(8(t + 1 + γ))", b.q, 1 - 9 / (8 * (r + 1)), 0.0)
    yield _Line("Lemma 3: epsilon", "|ε_t| ≤ γ/(t + γ)²", abs(b.eps), b.gamma / r**2, 0.0)
    yield _Line(
        "Proposition 3: induction",
        "1/(12r²) ≤ 1/(8r(r + 1)), r = t + γ",
        1 / (12 * r**2),
        1 / (8 * r * (r + 1)),
        0.0,
    )
    yield _Line("Proposition 3", "‖d_t‖ ≤ E/(t + γ)", d, b.E / r, b.blur_star)


def _step_3(b: _Block) -> Iterator[_Line]:
    """Here T = t + 1."""
    problem, certificate, d = b.problem, _length(b.R1), _length(b.d)
    change, move, anchor = b.L * d, d / b.alpha, b.beta / b.alpha * _length(b.pull)
    root = np.sqrt(b.r)
    landed = [
        problem.A._resolvent(z + a * c, a) for z, c, a in zip(b.z1, b.c1, b.alpha, strict=True)
    ]
    yield _Line("Proposition 1(ii)", "c_T ∈ A(z_T)", _length(landed - b.z1), 0.0, b.blur, shift=1)

    def line(name: str, statement: str, lhs: Array, rhs: Array | float) -> _Line:
        return _Line(name, statement, lhs, rhs, b.blur_R, shift=1)

    yield line("Step 3", "‖F(z_T) + c_T‖ ≤ the three terms", certificate, change + move + anchor)
    yield line("Step 3: change of F", "L‖d_{T−1}‖ ≤ LE/(T − 1 + γ)", change, b.L * b.E / b.r)
    yield line("Step 3: move", "‖d_{T−1}‖/α_{T−1} ≤ LE/√(T − 1 + γ)", move, b.L * b.E / root)
    yield line(
        "Step 3: anchor",
        "(β_{T−1}/α_{T−1})‖z_0 − z_{T−1}‖ ≤ LγD/√(T − 1 + γ)",
        anchor,
        b.L * b.gamma * b.D / root,
    )
    natural = _length(b.z1 - [problem.A._resolvent(w, 1.0) for w in b.z1 - b.F1])
    try:
        tangent = np.array([problem.A._distance(z, F) for z, F in zip(b.z1, b.F1, strict=True)])
    except NotImplementedError:
        above, statement = certificate, "natural residual ≤ ‖F(z_T) + c_T‖"
    else:
        above, statement = tangent, "natural residual ≤ tangent residual"
        yield line("Certificate", "tangent residual ≤ ‖F(z_T) + c_T‖", tangent, certificate)
    # The natural residual adds a length to a value of F, so it suffers the rounding of both.
    yield _Line("Proposition 2", statement, natural, above, b.blur + b.blur_R, shift=1)
    yield line(
        "Theorem 2",
        "‖F(z_T) + c_T‖ ≤ L(2E + γD)/√(T − 1 + γ)",
        certificate,
        b.L * (2 * b.E + b.gamma * b.D) / root,
    )


def _sharper(b: _Block) -> Iterator[_Line]:
    """The book's own theorem, with x_t = z_t - z_0 and the lag p_t."""
    gamma, r, d, x, x1 = b.gamma, b.r, _length(b.d), -b.pull, -b.pull1
    theta = np.sqrt(np.maximum(1 - 1 / r, 0))  # used from t = 1 on, where r > 1
    p = _times(theta * np.sqrt(r) / b.L, b.R) + gamma * x
    p1 = _times(np.sqrt(r) / b.L, b.R1) + gamma * x1
    blur = b.blur * (r + 1)
    yield _Line(
        "Sharper: contraction",
        "‖p_{t+1}‖ ≤ σ_t‖d_t‖",
        _length(p1),
        np.sqrt(b.t**2 + r) * d,
        blur,
    )
    drive = _times(gamma * (1 - theta), x) - p
    yield _Line(
        "Sharper: move",
        "rθ‖d_t‖² ≤ ⟨d_t, γ(1 − θ)x_t − p_t⟩",
        r * theta * d**2,
        (b.d * drive).sum(axis=1),
        blur * (d + b.blur) + b.blur * _length(drive),
        first=1,
    )
    k = np.select([b.t == 0, b.t == 1], [gamma, 15 / 13], 1.0)
    yield _Line(
        "Sharper: ball",
        "p_T is in the ball with diameter [−x_T, k_T x_T]",
        _length(p1 - _times((k - 1) / 2, x1)),
        (k + 1) / 2 * _length(x1),
        blur,
        shift=1,
    )
    yield _Line(
        "Sharper: theorem",
        "‖F(z_T) + c_T‖ ≤ (γ + 1)L H_0/√(T − 1 + γ)",
        _length(b.R1),
        (gamma + 1) * b.L * b.H0 / np.sqrt(r),
        b.blur_R * (gamma + 1),
        shift=1,
    )


def _blocks(problem: Problem, z0: Array, star: Array, steps: int, gamma: float) -> Iterator[_Block]:
    run = iterates(problem, z0, "pagd", gamma=gamma)
    window = [Step(z0, problem._evaluate(z0), np.zeros_like(z0)), next(run)]
    size = max(1, _BLOCK // z0.size)
    for t0 in range(0, steps, size):
        window = window[-2:] + list(islice(run, min(size, steps - t0)))
        yield _Block(problem, z0, star, gamma, t0, window)


def audit(
    problem: Problem, z0: ArrayLike, solution: ArrayLike, steps: int = 1000, gamma: float = 2.0
) -> Audit:
    """Run P-AGD, and evaluate both sides of each line of the proof at every step.

    A broken assumption gives failing rows, not an error or a warning. Rows named "Sharper" belong
    to this book's theorem, and the rest to the note. A run can refute a line, but never prove it.

    Args:
        problem: The inclusion.
        z0: The start.
        solution: A solution, good to about six digits. Row ``(A4)`` fails if it is not.
        steps: The number of steps to check.
        gamma: Any positive number; the theorem needs at least 2.
    """
    start = problem._point("z0", z0)
    star = vector("solution", solution, start.size)
    steps, gamma = whole("steps", steps), positive("gamma", gamma)
    statements: dict[str, str] = {}
    pieces: dict[str, list[Array]] = {}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", GuaranteeWarning)
        for block in _blocks(problem, start, star, steps, gamma):
            for part in _assumptions, _step_1, _step_2, _step_3, _sharper:
                for line in part(block):
                    sides = np.array(np.broadcast_arrays(block.t + line.shift, *line[2:5]), float)
                    statements[line.name] = line.statement
                    pieces.setdefault(line.name, []).append(sides[:, sides[0] >= line.first])
    return Audit(
        Row._from_sides(name, statements[name], *sides)
        for name, parts in pieces.items()
        if (sides := np.hstack(parts)).size
    )
