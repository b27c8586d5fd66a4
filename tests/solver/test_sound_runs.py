"""A check may not harm a run whose F and resolvent are right."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pagd
from pagd import Problem, Resolvent
from tests.helpers import inner_solvers as inner

pytestmark = pytest.mark.filterwarnings("ignore::pagd.GuaranteeWarning")


@pytest.mark.parametrize("at_origin", [False, True])
@pytest.mark.parametrize(
    ("solver", "g", "tol"),
    [
        (inner.by_fsolve, inner.EXP, 1e-8),
        (inner.by_newton, inner.SOFTPLUS, 1e-8),
        (inner.by_fixed_point, inner.SOFTPLUS, 1e-8),
        (inner.by_cg, inner.QUADRATIC, 1e-4),
        (inner.by_brentq, inner.SOFTPLUS, 1e-4),
        (inner.by_bfgs, inner.EXP, 1e-4),
    ],
)
def test_a_prox_by_an_inner_solver_converges(solver, g, tol, at_origin):
    target = g[1](np.zeros(2)) if at_origin else np.array([1, 2])
    problem = Problem(lambda z: z - target, A=Resolvent(partial(solver, g)))
    result = pagd.solve(problem, [1, 1], "auto", tol=tol)
    assert result.message == "the residual is at most tol"
    assert np.linalg.norm(result.z - target + g[1](result.z)) <= tol


@pytest.mark.parametrize("project", [inner.onto_ball_by_newton, inner.onto_ball_by_fsolve])
@pytest.mark.parametrize("method", ["auto", "eg"])
@pytest.mark.parametrize("L", [0.1, 1, 1000])
def test_a_projection_by_an_inner_solver_is_not_taken_for_a_forgetful_prox(project, method, L):
    problem = Problem(lambda z: L * (z - [3, 4]), L, Resolvent(project))
    result = pagd.solve(problem, [0, 0], method, tol=1e-6 * L)
    assert result.message == "the residual is at most tol"
    assert_allclose(result.z, [0.6, 0.8], atol=1e-6)


def test_a_block_that_forgets_its_step_is_named_beside_one_that_uses_it():
    forgetful = Resolvent(lambda w, alpha: np.sign(w) * np.maximum(abs(w) - 1, 0))
    A = pagd.Product([pagd.L1(1), forgetful])
    problem = Problem(lambda z: 4000 * (z - [3, 0.2]), 4000, A)
    result = pagd.solve(problem, [0, 0], "eg", tol=1e-8)
    assert result.status != "converged" and "Does it use alpha?" in result.message


@pytest.mark.parametrize(
    ("F", "method", "max_steps", "status"),
    [
        (lambda z: z**3 - 8, "auto", 1000, "converged"),
        (lambda z: [1, 1], "auto", 10, "max_steps"),  # which is probed as it stands still
        (lambda z: np.sign(z) + z - 0.3, "pagd", 64, "max_steps"),  # and this one on its way
    ],
)
def test_an_F_that_stores_its_argument_is_left_at_the_iterate(F, method, max_steps, status):
    loaded = []

    def after_step(step):
        assert_array_equal(loaded[-1], step.z)

    problem = Problem(lambda z: loaded.append(z) or F(z), 1)
    result = pagd.solve(problem, [1, 1], method, max_steps, tol=1e-8, callback=after_step)
    assert result.status == status
    assert result.evaluations > result.steps + 10
    assert_array_equal(loaded[-1], result.z)


@pytest.mark.parametrize("method", ["auto", "eg", "frb"])
@pytest.mark.parametrize("z0", [[0, 0], [5, -3]])
def test_a_warm_started_F_converges_and_is_left_at_the_answer(method, z0):
    F = inner.WarmStarted(lambda z: z - 1)
    result = pagd.solve(Problem(F, 2), z0, method, tol=1e-8)
    assert result.status == "converged"
    assert np.linalg.norm(2 * result.z - 1) <= 1e-8
    assert_allclose(F.u, result.z, rtol=0, atol=1e-8)
    assert "random" not in result.message and "jump" not in result.message


def test_calls_that_differ_are_reported_with_their_step_and_the_run_goes_on():
    draws = iter([1, 0])  # the second is for the first step, and is the only one that meets tol
    result = pagd.solve(Problem(lambda z: [next(draws, 1)], 1), 0, max_steps=5, tol=1e-8)
    assert (result.status, result.residuals[0]) == ("max_steps", 1)
    assert result.message.endswith("after step 1, two calls to F at one point differed by 1")
