import pickle

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import pagd

NEAREST = pagd.Problem.affine(np.eye(3), [-2, 1, -0.5], pagd.Box(0, 0.8))


def solved(problem, z0, method="auto", **options):
    result = pagd.solve(problem, z0, method, 10**5, tol=1e-9, **options)
    assert result.status == "converged"
    assert problem.tangent_residual(result.z) <= 1.01e-9
    return result.z


@pytest.mark.parametrize("method", ["auto", "feg"])
@pytest.mark.parametrize("z0", [(np.zeros(3), [0]), (np.zeros((3, 1)), 0), np.zeros(4)])
def test_the_nearest_point_of_an_intersection(method, z0):
    lifted = pickle.loads(pickle.dumps(NEAREST.subject_to([1, 1, 1], upper=1)))
    entries = np.concatenate([np.ravel(part) for part in solved(lifted, z0, method, restart=True)])
    assert_allclose(entries, [0.8, 0, 0.2, 0.3], atol=1e-8)


@pytest.mark.parametrize(
    "wrap", [np.asarray, sparse.csr_array, sparse.coo_matrix, aslinearoperator]
)
def test_a_linear_program_and_its_prices_match_linprog(wrap):
    rng = np.random.default_rng(0)
    B, cost = rng.random((7, 12)), -rng.random(12)
    b = B @ rng.random(12)
    theirs = linprog(cost, A_eq=B[:2], b_eq=b[:2], A_ub=B[2:], b_ub=b[2:])
    problem = pagd.Problem(lambda z: cost, A=pagd.Box(0, None))
    lifted = problem.subject_to(wrap(B), lower=[*b[:2], *[None] * 5], upper=b)
    z, y = solved(lifted, (np.zeros(12), np.zeros(7)))
    assert_allclose(z, theirs.x, atol=1e-6)
    assert_allclose(-y, [*theirs.eqlin.marginals, *theirs.ineqlin.marginals], atol=1e-6)


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("padding", [0, 2])
def test_equations_and_inequalities_may_come_one_call_after_another(wrap, padding):
    rng = np.random.default_rng(0)
    B, cost = rng.random((7, 12)), -rng.random(12)
    b = B @ rng.random(12)
    theirs = linprog(cost, A_eq=B[:2], b_eq=b[:2], A_ub=B[2:], b_ub=b[2:])
    lifted = (
        pagd.Problem(lambda z: cost, A=pagd.Box(0, None))
        .subject_to(wrap(B[:2]), b[:2], b[:2])
        .subject_to(wrap(np.pad(B[2:5], [(0, 0), (0, padding)])), upper=b[2:5])
        .subject_to(wrap(B[5:]), upper=b[5:])
    )
    z0 = ((np.zeros(12), np.zeros(2)), np.zeros(3)), np.zeros(2)
    ((z, y1), y2), y3 = solved(lifted, z0)
    assert_allclose(z, theirs.x, atol=1e-6)
    assert_allclose(-y1, theirs.eqlin.marginals, atol=1e-6)
    assert_allclose(-np.append(y2, y3), theirs.ineqlin.marginals, atol=1e-6)


def test_two_sided_constraints_on_a_matrix_match_cvxpy():
    rng = np.random.default_rng(1)
    target, B = 3 * rng.standard_normal((2, 4)), rng.standard_normal((6, 8))
    problem = pagd.Problem(lambda z: z - target, A=pagd.L1(0.3))
    z, y = solved(problem.subject_to(B, -1, 0.5), (np.zeros((2, 4)), np.zeros(6)))

    x = cp.Variable(8)
    above, below = B @ x >= -1, B @ x <= 0.5
    objective = cp.sum_squares(x - target.ravel()) / 2 + 0.3 * cp.norm1(x)
    cp.Problem(cp.Minimize(objective), [above, below]).solve("CLARABEL")
    assert y.min() < 0 < y.max()
    assert_allclose(z, x.value.reshape(2, 4), atol=1e-5)
    assert_allclose(y, below.dual_value - above.dual_value, atol=1e-5)


def test_a_pair_gets_multipliers_too():
    problem = pagd.Problem(lambda z: z, A=pagd.Product([pagd.Simplex(), None]))
    lifted = problem.subject_to([[1, 0, 1]], 4, 4)
    (x, u), y = solved(lifted, ((np.zeros(2), np.zeros(1)), np.zeros(1)))
    assert_allclose([*x, *u, *y], [1, 0, 3, -3], atol=1e-8)


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("rows", [1, 3, 8])
def test_the_new_L_is_valid_and_tight_for_the_identity(wrap, rows):
    B = np.random.default_rng(rows).standard_normal((rows, 3))
    true = np.linalg.norm(np.block([[np.eye(3), B.T], [-B, np.zeros((rows, rows))]]), 2)
    assert true * (1 - 1e-15) <= NEAREST.subject_to(wrap(B), upper=0).L <= 1.021 * true
    assert pagd.Problem(abs).subject_to(wrap(B), upper=0).L is None


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, aslinearoperator])
@pytest.mark.parametrize("method", ["auto", "eg"])
def test_no_rows_are_no_constraint(wrap, method):
    lifted = NEAREST.subject_to(wrap(np.zeros((0, 3))), upper=np.zeros(0))
    z, y = solved(lifted, (np.zeros(3), np.zeros(0)), method)
    assert_allclose(z, [0.8, 0, 0.5], atol=1e-8)
    assert (y.shape, lifted.L) == ((0,), NEAREST.L)
    (z, y), _ = solved(lifted.subject_to([1, 1, 1], upper=1), ((z, y), [0]), method)
    assert_allclose(z, [0.8, 0, 0.2], atol=1e-8)


def test_the_new_F_can_be_called_on_a_pair_or_a_vector():
    F = NEAREST.subject_to([1, 2, 3]).F
    assert_allclose(np.concatenate(F(([1, 0, 1], [2]))), [1, 5, 6.5, -4])
    assert_allclose(F(np.array([1, 0, 1, 2])), [1, 5, 6.5, -4])


def test_constraints_that_cannot_be_met_never_converge():
    result = pagd.solve(NEAREST.subject_to([1, 1, 1], lower=3), ([0, 0, 0], [0]), "auto", tol=1e-6)
    assert result.status in ("max_steps", "diverged")
    assert "no solution" in result.message
    assert result.residuals.min() >= 0.6 * (1 - 1e-9)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: NEAREST.subject_to(np.ones((2, 4))), "B has 4 columns, but z has 3"),
        (lambda: NEAREST.subject_to([1, 1, 1]).subject_to([1, 1]), "2 columns, but z has 3"),
        (lambda: pagd.solve(NEAREST.subject_to([1, 1, 1]), ([0], [0, 0], [0])), "a pair"),
        (lambda: NEAREST.subject_to(np.ones((2, 3)), upper=[1, 2, 3]), "B has 2 rows"),
        (lambda: NEAREST.subject_to(np.ones((2, 3)), 1, 0), "lower <= upper"),
        (lambda: NEAREST.subject_to(np.ones((3, 0))), "B must"),
        (lambda: NEAREST.subject_to(np.ones((0, 3)), upper=[1, 2]), "B has 0 rows"),
        (lambda: NEAREST.subject_to(LinearOperator((1, 3), np.sum)), "B needs .* an rmatvec"),
        (lambda: pagd.Problem(abs).subject_to(LinearOperator((1, 3), np.sum)), "an rmatvec"),
        (lambda: NEAREST.subject_to([[np.nan] * 3]), "B contains NaN"),
        (lambda: pagd.solve(NEAREST.subject_to([1, 1, 1]), np.zeros(3)), r"a pair \(z, y\)"),
        (lambda: pagd.solve(NEAREST.subject_to([1, 1, 1]), ([0], [0, 0, 0])), r"are \[3, 1\]"),
        (lambda: pagd.solve(NEAREST.subject_to([1, 1, 1]), np.eye(2)), r"a pair \(z, y\)"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("start", [([0, 0], [0], [0, 0]), ([0, 0], [0, 0])])
def test_after_two_calls_the_error_names_the_form_that_works(start):
    once = pagd.Problem(lambda z: z - 3).subject_to([[1, 1]], upper=4)
    twice = once.subject_to(np.eye(2), upper=[1, 5])
    with pytest.raises(ValueError, match=r"\(\(z, y1\), y2\), with 2 .* 1 in y1 and 2 in y2"):
        pagd.solve(twice, start, "auto")

    (z, _), _ = pagd.solve(twice, (([0, 0], [0]), [0, 0]), "auto", tol=1e-8).z
    assert z == pytest.approx([1, 3], abs=1e-6)
