"""Runs whose truth is known. No message may be false, and no right answer may be turned away.

Call `campaign(range(1000))` for a longer search than the suite's.
"""

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest

import pagd
from tests.helpers import inner_solvers as inner
from tests.solver.test_solver import own_eg

METHODS = ["auto", "auto", "auto", "pagd", "eg", "fbf", "feg", "frb", own_eg]

# Each phrase, and the kinds of problem of which it may be true.
CAUSES = {
    "not monotone": [],
    "undefined": [],
    "contradicts itself": [],
    "the method yields": [],
    "too small": ["kinked"],
    "two calls": ["random", "warm-started"],
    "F jumps": ["kinked", "32-bit"],
    "belongs in A": ["kinked"],
    "-bit floats": ["32-bit"],
}
CAVEATS = "true residual may be", "F jumps by"
SOUND = "smooth", "inner prox", "warm-started"


class Case(NamedTuple):
    F: object
    true_F: object  # with the gradient of g, if A is a prox of g
    L: float
    prox: object = None


def affine(rng, d):
    G = rng.standard_normal((d, d))
    M = 10 ** rng.uniform(-1, 2) * (G - G.T + G @ G.T / d + np.eye(d))
    q = -M @ rng.standard_normal(d) * 10 ** rng.uniform(-1, 3)
    return M, q, np.linalg.norm(M, 2)


def smooth(rng, d):
    M, q, L = affine(rng, d)
    bend = rng.choice([0, L])

    def F(z):
        return M @ z + q + bend * np.tanh(z)

    return Case(F, F, L + bend)


def single(rng, d):
    """Affine, or least squares with a large target. Half of them hide their type."""
    returned = rng.choice([np.float32, np.float64])
    if rng.random() < 0.5:
        M, q, L = map(np.float32, affine(rng, d))
        return Case(lambda z: returned(M @ np.float32(z) + q), lambda z: M @ z + q, 1.001 * L)

    X = rng.standard_normal((100, d))
    X = np.float32((X - X.mean(axis=0)) / X.std(axis=0))
    y = np.float32(X @ rng.standard_normal(d) + 10 ** rng.uniform(0, 4) + rng.standard_normal(100))
    return Case(
        lambda z: returned(X.T @ (X @ np.float32(z) - y)),
        lambda z: X.T @ (X @ z - y),
        np.linalg.norm(np.float64(X), 2) ** 2,
    )


def noisy(rng, d):
    """Gaussian noise, or a minibatch of one among a few samples."""
    M, q, L = affine(rng, d)
    size = 10 ** rng.uniform(-6, 0)
    samples = rng.standard_normal((rng.integers(3, 9), d))
    samples -= samples.mean(axis=0)
    is_gaussian = rng.random() < 0.5

    def F(z):
        return M @ z + q + size * (rng.standard_normal(d) if is_gaussian else rng.choice(samples))

    return Case(F, lambda z: M @ z + q, L)


def kinked(rng, d):
    """The solution is mostly on a kink, which is along the axes or across them."""
    M, _, L = affine(rng, d)
    B = np.eye(d) if rng.random() < 0.5 else rng.standard_normal((rng.choice([1, 30]), d))
    centre = rng.standard_normal(d) * rng.choice([0, 1])
    weight = 10 ** rng.uniform(-3, 1)
    q = weight * B.T @ rng.uniform(-1.2, 1.2, len(B))

    def F(z):
        return M @ (z - centre) + q + weight * B.T @ np.sign(B @ (z - centre))

    return Case(F, F, L)


def inner_prox(rng, d):
    """The solution is near the origin or at it, where each of these solvers is accurate."""
    M, _, L = affine(rng, d)
    M /= L
    solver, g = [
        (inner.by_newton, inner.SOFTPLUS),
        (inner.by_fsolve, inner.EXP),
        (inner.by_fixed_point, inner.SOFTPLUS),
        (inner.by_brentq, inner.SOFTPLUS),
        (inner.by_cg, inner.QUADRATIC),
    ][rng.integers(5)]
    solution = rng.standard_normal(d) * rng.choice([0, 1, 1])

    def F(z):
        return M @ (z - solution) - g[1](solution)

    return Case(F, lambda z: F(z) + g[1](z), 1, partial(solver, g))


def warm_started(rng, d):
    F, _, L, _ = smooth(rng, d)
    return Case(inner.WarmStarted(F, rng.integers(1, 6)), lambda z: F(z) + z, L + 1)


KINDS = {
    "smooth": smooth,
    "32-bit": single,
    "random": noisy,
    "kinked": kinked,
    "inner prox": inner_prox,
    "warm-started": warm_started,
}


class Outcome(NamedTuple):
    kind: str
    result: pagd.Result
    tol: float
    claim: float  # the method's own certificate at the last step
    true_residual: float


def run(seed):
    rng = np.random.default_rng(seed)
    kind = list(KINDS)[seed % len(KINDS)]
    d = rng.choice([1, 2, 5, 20])
    case = KINDS[kind](rng, d)
    A = true_A = rng.choice([None, None, pagd.Box(-1, 2), pagd.L1(0.01), pagd.Ball(3)])
    z0 = rng.standard_normal(d) * rng.choice([0, 1, 30, 1e5])
    method = METHODS[rng.integers(len(METHODS))]
    tol = 10.0 ** -rng.integers(1, 11)
    if case.prox:  # which is not asked for more digits than it has, nor for exp(1e5)
        A, true_A = pagd.Resolvent(case.prox), None
        z0, tol = z0.clip(None, 3), max(tol, 1e-8)

    claims = [np.inf]
    with warnings.catch_warnings(action="ignore", category=pagd.GuaranteeWarning):
        result = pagd.solve(
            pagd.Problem(case.F, case.L, A),
            z0,
            method,
            300,
            tol=tol,
            restart=method == "feg",
            callback=lambda step: claims.append(np.linalg.norm(step.Fz + step.c)),
        )
    true_residual = pagd.Problem(case.true_F, A=true_A).tangent_residual(result.z)
    return Outcome(kind, result, tol, claims[-1], true_residual)


def faults(kind, result, tol, claim, true_residual):
    said = result.message
    causes = [cause for cause, kinds in CAUSES.items() if cause in said and kind not in kinds]
    if causes == ["F jumps"] and result.residual < 1e-6:  # as 64 bits do in these problems
        causes = []
    yield from causes

    if result.status == "converged":
        is_wrong = true_residual > 1.2 * tol  # noise and rounding may each add a tenth
        if is_wrong and not any(caveat in said for caveat in CAVEATS):
            yield "a wrong answer was accepted"
    elif kind in SOUND and max(claim, true_residual) <= 0.9 * tol:
        yield "a right answer was turned away"


def campaign(seeds):
    """Returns any complaints."""
    outcomes = {seed: run(seed) for seed in seeds}
    return [(seed, fault, seen) for seed, seen in outcomes.items() for fault in faults(*seen)]


def test_right_answers_converge_wrong_ones_do_not_and_no_message_states_a_false_cause():
    assert campaign(range(180)) == []


def test_a_minibatch_whose_one_far_sample_ten_calls_can_miss():
    assert campaign([356]) == []


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("32-bit", "true residual"),
        ("random", "two calls"),
        ("kinked", "jumps by"),
        ("inner prox", "at most tol"),
        ("warm-started", "two calls"),
    ],
)
def test_the_campaign_meets_each_kind(kind, words):
    seeds = range(list(KINDS).index(kind), 180, len(KINDS))
    assert any(words in run(seed).result.message for seed in seeds)
