"""Noise and jumps in F are measured before they are named, and the calls for that are counted."""

import re

import numpy as np
import pytest

import pagd
from pagd import Box, Problem

ROTATION = pagd.examples.rotation().problem
BOTH_CURES = "Move any term that jumps into A, or if it is rounding, raise tol"

pytestmark = pytest.mark.filterwarnings("ignore::pagd.GuaranteeWarning")


def figure_after(words, result):
    return float(re.search(rf"{words} ([\d.e+-]*\d)", result.message)[1])


@pytest.mark.parametrize("method", ["pagd", "auto"])
@pytest.mark.parametrize("seed", range(20))
def test_a_random_F_never_converges_and_is_told_its_noise(method, seed):
    rng = np.random.default_rng(seed)
    noisy = Problem(lambda z: ROTATION.F(z) + 0.1 * rng.standard_normal(2), 1)
    result = pagd.solve(noisy, [1, 0], method, 500, tol=1e-2)
    assert result.status != "converged"
    assert 0.1 < figure_after("two calls to F at one point differed by", result) < 1
    assert "(A1)" not in result.message and "(A2)" not in result.message


@pytest.mark.parametrize("seed", range(5))
def test_a_minibatch_gradient_is_told_its_noise(seed):
    rng = np.random.default_rng(seed)
    X, y = rng.standard_normal((200, 4)), rng.standard_normal(200)

    def F(z):
        batch = rng.choice(200, 20)
        return X[batch].T @ (X[batch] @ z - y[batch]) / 20

    message = pagd.solve(Problem(F), np.zeros(4), "auto", tol=1e-4).message
    assert "two calls to F" in message
    assert "monotone" not in message and "rescale" not in message


def test_a_difference_far_below_tol_is_no_noise():
    rng = np.random.default_rng(0)
    threaded = Problem(lambda z: z - 3 + 1e-14 * rng.standard_normal(2))
    assert pagd.solve(threaded, [0, 0], "auto", tol=1e-8).message == "the residual is at most tol"


@pytest.mark.parametrize("method", ["auto", "pagd"])
@pytest.mark.parametrize("kink", [0, 5])
def test_a_kink_is_measured_and_sent_to_A(method, kink):
    problem = Problem(lambda z: np.sign(z - kink) + (z - kink) - 0.3, 1)
    result = pagd.solve(problem, np.add([1, 2], kink), method, tol=1e-8)
    # A segment may end on the kink itself, where sign is 0.
    assert re.search(r"F jumps by [12] \(a term that jumps belongs in A\)", result.message)
    assert "rounding" not in result.message and "too small" not in result.message

    moved = Problem(lambda z: z - 0.3, A=pagd.L1(1))
    assert pagd.solve(moved, [1, 2], "auto", tol=1e-8).status == "converged"


def test_a_zigzag_across_a_kink_is_not_taken_for_a_fall():
    problem = Problem(lambda z: np.sign(z) + z - 0.3)
    for nudge in np.random.default_rng(0).integers(-9, 9, (12, 2)):
        result = pagd.solve(problem, [1, 2] * (1 + nudge * 2.0**-52), "auto", tol=1e-8)
        assert "F jumps by 2" in result.message


def test_a_kink_gives_a_warning_where_it_breaks_L():
    with pytest.warns(pagd.GuaranteeWarning, match="F jumps by 2"):
        pagd.solve(Problem(lambda z: np.sign(z) + z - 0.3, 1), [1, 2])


def test_a_jump_of_middling_size_is_given_no_cause():
    far = np.float32([20_000, 30_000])
    hidden = Problem(lambda z: np.float64(100 * (np.float32(z) - far)))
    result = pagd.solve(hidden, [0, 0], "auto", tol=1e-8)
    assert figure_after("F jumps by", result) == pytest.approx(100 * np.spacing(far[0]), rel=0.05)
    assert BOTH_CURES in result.message and "belongs" not in result.message


def test_a_kink_that_a_far_start_dwarfs_is_not_put_down_to_rounding():
    result = pagd.solve(Problem(lambda z: z**3 + np.sign(z) - 0.3), 1e5, "auto", tol=1e-8)
    assert figure_after("F jumps by", result) == 2
    assert BOTH_CURES in result.message


@pytest.mark.parametrize("F", [np.cbrt, np.sqrt, lambda z: np.maximum(z, 1e3 * z), np.log1p])
def test_a_steep_F_does_not_jump(F):
    problem = Problem(lambda z: F(z) - F(np.array([1e-6, 1])), A=Box(0, None))
    for max_steps in 20, 2000:
        assert "jumps" not in pagd.solve(problem, [1, 2], "auto", max_steps, tol=1e-6).message


def test_the_probe_stays_feasible_and_its_calls_are_counted():
    points = []
    problem = Problem(lambda z: points.append(z) or z - [0.3, -1, 2], 1, pagd.Simplex())
    result = pagd.solve(problem, [1, 0, 0], "gd", tol=1e-8, step_size=0.5)
    assert result.cumulative_evaluations[-1] < result.evaluations == len(points)
    assert result.evaluations < result.cumulative_evaluations[-1] + 75
    assert all(problem.A.distance(z, z) < np.inf for z in points)


def test_an_F_that_fails_only_where_it_is_probed_still_converges():
    def F(z):
        assert z[0] >= 3
        return z - 3

    result = pagd.solve(Problem(F, 1), 4, "gd", tol=1e-8, step_size=0.5)
    assert result.message == "the residual is at most tol"


@pytest.mark.parametrize(
    ("problem", "method", "tol"),
    [
        (Problem(lambda z: z - 3, 1), "eg", None),  # which ends in rounding
        (Problem(lambda z: z - 3, 1), "pagd", 1e-8),  # which is still falling
        (Problem.affine(np.eye(2), [-3, -3]), "eg", 1e-8),
        (Problem.affine(np.eye(1), [-3]).subject_to([[1]], upper=1), "eg", 1e-8),
    ],
)
def test_no_call_is_spent_where_nothing_is_in_doubt(problem, method, tol):
    result = pagd.solve(problem, [1, 0], method, tol=tol)
    calls = pagd.methods.look_up(method).calls
    assert result.evaluations == result.cumulative_evaluations[-1] == 1 + calls * result.steps
