import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import pagd
from tests.helpers.generators import KINDS, random_problem


def test_residuals_on_an_interval():
    problem = pagd.Problem(lambda z: z - 3, 1, pagd.Box(0, 1))
    assert [problem.tangent_residual([z]) for z in (0, 0.5, 1, 2)] == [3, 2.5, 0, np.inf]
    assert [problem.natural_residual([z]) for z in (0, 0.5, 1, 2)] == [1, 0.5, 0, 1]


@pytest.mark.parametrize("L", [None, 0.25, 8])
def test_the_natural_residual_takes_a_step_of_one_whatever_L_is(L):
    # A step s moves z by s |F(z) + 3 z|/(1 + 3 s), and by s |F(z)| where A = 0.
    assert pagd.Problem(lambda z: z / 4, L, pagd.Linear([[3]])).natural_residual([16]) == 13
    assert pagd.Problem(lambda z: z / 4, L).natural_residual([12, 16]) == 5


@pytest.mark.parametrize("kind", KINDS)
def test_proposition_2(kind):
    problem, z0, star = random_problem(kind, 0, nonlinear=True)
    assert problem.tangent_residual(star) < 1e-12
    for z in z0, problem.A.resolvent(z0, 1):
        assert 0 < problem.natural_residual(z) <= problem.tangent_residual(z) * (1 + 1e-12)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.parametrize(
    "wrap", [np.asarray, sparse.csr_array, sparse.coo_matrix, aslinearoperator]
)
@pytest.mark.parametrize("d", [1, 2, 300])
def test_L_is_never_understated_and_never_wasteful(d, wrap, scale):
    M = np.random.default_rng(d).standard_normal((d, d))
    ratio = pagd.Problem.affine(wrap(scale * M)).L / scale / np.linalg.svd(M, compute_uv=False)[0]
    assert 1 - 1e-15 <= ratio <= (1 + 1e-12 if wrap is np.asarray else 1.021)


def test_L_finds_one_large_singular_value_hidden_among_many():
    speeds = np.linspace(0, 0.97, 100_000)
    speeds[12345] = 1
    assert 1 <= pagd.Problem.affine(aslinearoperator(sparse.diags_array(speeds))).L <= 1.021


@pytest.mark.parametrize("seed", [0, 1, 2, 42, 123])
def test_L_is_right_for_a_matrix_made_from_a_common_seed(seed):
    v = np.random.default_rng(seed).standard_normal(10)
    M = np.eye(10) - 0.9 * np.outer(v, v) / (v @ v)
    assert 1 <= pagd.Problem.affine(sparse.csr_array(M)).L <= 1.021


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, aslinearoperator])
def test_a_zero_matrix_gets_a_usable_L(wrap):
    problem = pagd.Problem.affine(wrap(np.zeros((2, 2))), [1, -1], pagd.Box(0, 1))
    assert list(pagd.solve(problem, [0.5, 0.5]).z) == [0, 1]


def test_a_sparse_problem_too_large_to_be_dense():
    d = 400_000
    M = sparse.eye_array(d) + sparse.eye_array(d, k=1) - sparse.eye_array(d, k=-1)
    problem = pagd.Problem.affine(M, -M @ np.ones(d))
    assert np.hypot(1, 2 * np.cos(np.pi / (d + 1))) <= problem.L <= 1.021 * np.sqrt(5)
    assert np.allclose(pagd.solve(problem, np.zeros(d), "eg", tol=1e-6).z, 1)


def test_an_operator_without_a_transpose_needs_L():
    M = LinearOperator((2, 2), matvec=lambda z: z, dtype=float)
    with pytest.raises(ValueError, match="rmatvec, or pass L"):
        pagd.Problem.affine(M)
    assert pagd.Problem.affine(M, L=1).tangent_residual([3, 4]) == 5


@pytest.mark.parametrize(
    ("make", "named"),
    [
        *[(lambda L=L: pagd.Problem(abs, L), "L must") for L in (0, -1, np.nan, np.inf, "1")],
        (lambda: pagd.Problem(abs, pagd.Simplex()), "A=..."),
        (lambda: pagd.Problem(np.eye(2), 1), "F must"),
        (lambda: pagd.Problem(abs, 1, A=abs), "pagd.Resolvent"),
        (lambda: pagd.Problem.affine(np.ones((2, 3))), "M must be a square"),
        (lambda: pagd.Problem.affine([[np.nan]]), "M contains NaN"),
        (lambda: pagd.Problem.affine(sparse.csr_array([[np.nan]])), "M contains NaN"),
        (lambda: pagd.Problem.affine([[1j]]), "M must"),
        (lambda: pagd.Problem.affine(np.eye(2), [1, 2, 3]), "q has shape"),
        (lambda: pagd.Problem.affine(np.eye(2), A=pagd.L1([1, 2, 3])), "A has dimension 3"),
    ],
)
def test_bad_arguments_are_named(make, named):
    with pytest.raises((ValueError, TypeError), match=named):
        make()


def test_importing_loads_numpy_and_nothing_heavier():
    code = "import numpy, sys; old = set(sys.modules); import pagd; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {name.split(".")[0] for name in loaded} - sys.stdlib_module_names <= {"pagd", "numpy"}


def test_the_solver_works_with_numpy_alone():
    code = """
import sys
sys.modules.update(scipy=None, tqdm=None)  # importing either now fails
import pagd
problem = pagd.Problem.affine([[1, 0], [0, 1]]).subject_to([[1, 1]], lower=2)
print(*pagd.solve(problem, ([0, 0], [0]), "auto", tol=1e-9).z[0].round(6))
pagd.solve(problem, ([0, 0], [0]), progress=True)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout == "1.0 1.0\n"
    assert "progress=True needs tqdm" in run.stderr


def test_a_lanczos_estimate_is_raised_by_the_two_percent_that_its_risk_needs():
    M = np.random.default_rng(0).standard_normal((6, 6))  # so small that Lanczos is exact
    L = pagd.Problem.affine(aslinearoperator(M)).L
    assert 1.02 < L / np.linalg.norm(M, 2) < 1.021


AFFINE = pagd.Problem.affine(np.eye(2), [1, 1])


@pytest.mark.parametrize(
    ("made", "argument"),
    [
        (pagd.L1(10), "weight"),
        (pagd.Box(0, 1), "upper"),
        (pagd.Ball(1), "center"),
        (pagd.Product([None]), "operators"),
        (pagd.Resolvent(max), "function"),
        (AFFINE, "q"),
        (AFFINE.subject_to([[1, 1]], upper=1), "upper"),
    ],
)
def test_a_new_value_that_would_be_ignored_is_refused(made, argument):
    with pytest.raises(AttributeError, match=f"{argument} .* make a new {type(made).__name__}"):
        setattr(made, argument, 1)


def test_other_attributes_can_be_set():
    class Square(pagd.Box):
        def __init__(self, lower, upper):
            super().__init__(lower, upper)
            self.upper = upper

    problem = pagd.Problem.affine(np.eye(2), [-3, -3])
    problem.A, problem.L, problem.name = Square(0, 1), 2, "mine"
    assert pagd.solve(problem, [0, 0], "eg", tol=1e-8).z == pytest.approx([1, 1])

    box, plain = pagd.Box(0, 1), pagd.Problem(abs)
    box.labels = plain.q = "mine"
    assert box.labels == plain.q == "mine"
