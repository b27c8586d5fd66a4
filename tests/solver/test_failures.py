"""A run that fails says what it saw, and never hides a mistake in F."""

import math
import warnings
from itertools import count, islice

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pagd
from pagd import Box, Problem

POSITIVE = Box(0, None)


def auto(problem, z0, tol=1e-8):
    return pagd.solve(problem, z0, "auto", 400, tol=tol)


@pytest.mark.parametrize(
    ("F", "A", "z0", "solution"),
    [
        (lambda z: [math.log(z[0]) + 1], POSITIVE, 5, 1 / math.e),
        (lambda z: [math.log(z[0]) + 1], POSITIVE, 0, 1 / math.e),
        (lambda z: [math.sqrt(z[0]) - 0.1], None, 5, 0.01),
        (lambda z: [1 - 0.5 / float(z[0])], POSITIVE, 50, 0.5),
        (lambda z: [math.log1p(z[0]) + 3], None, 5, math.expm1(-3)),
        (lambda z: [math.atanh(z[0]) - 2], None, 0, math.tanh(2)),
        (lambda z: [math.acosh(z[0]) - 0.1], None, 5, math.cosh(0.1)),
        (lambda z: [math.asin(z[0]) - 1.5], None, 0, math.sin(1.5)),
        (lambda z: np.log(z) - np.log(1 - z) - 1, Box(0, 1), 0, 1 / (1 + 1 / math.e)),
        (lambda z: 1 - np.log(-z), Box(None, 0), 0, -math.e),
    ],
)
def test_a_point_where_F_has_no_value_is_avoided(F, A, z0, solution):
    result = auto(Problem(F, A=A), z0)
    assert result.status == "converged"
    assert_allclose(result.z, solution, atol=1e-7)


@pytest.mark.parametrize(
    ("mistake", "error"),
    [
        (lambda z: 1 / 0, ZeroDivisionError),
        (lambda z: math.log(-1), ValueError),
        (lambda z: z.reshape(7), ValueError),
        (lambda z: z[7], IndexError),
    ],
)
def test_a_mistake_in_F_surfaces_as_its_own_exception(mistake, error):
    with pytest.raises(error):
        list(islice(pagd.iterates(Problem(mistake), 5, "auto"), 3))
    for F in mistake, lambda z: z - 1 if z[0] > 2 else mistake(z):
        for tol in 1e-8, None:
            with pytest.raises(error):
                auto(Problem(F), 5, tol)


@pytest.mark.parametrize("tol", [None, 1e-8])
@pytest.mark.parametrize("last_step", [3, 10])
def test_a_slip_in_F_is_quoted_by_a_run_that_ends_before_it_stalls(tol, last_step):
    def F(z):
        return z - 5 if z[0] <= 2 else z - [5, 5, 5]

    clock = count(1)

    def stop(step):
        return next(clock) == last_step < 10

    result = pagd.solve(Problem(F), [0, 0], "auto", 10, tol=tol, callback=stop)
    assert "F raised ValueError: operands could not be broadcast" in result.message
    assert "Lipschitz" not in result.message


@pytest.mark.parametrize("b", np.linspace(-2, 8, 21))
def test_a_run_without_tol_that_has_found_the_answer_raises_nothing(b):
    result = auto(Problem(lambda z: [math.log(z[0]) + z[0] + b]), 1, tol=None)
    assert result.residuals.min() < 1e-12


def test_no_text_of_an_error_is_read():
    def F(z):
        if z[0] <= 0:
            raise ValueError("words that a later Python may choose")
        return np.log(z) + 3

    assert_allclose(auto(Problem(F), 5).z, math.exp(-3), atol=1e-7)


@pytest.mark.parametrize("method", ["fbf", "eag"])
@pytest.mark.parametrize("mix", [np.eye(2), [[1, -0.1], [-0.1, 1]]])  # the second makes inf - inf
def test_an_overflow_is_not_called_a_domain_error(method, mix):
    problem = Problem(lambda z: mix @ (mix @ z) ** 3 - [8, 27], 1, POSITIVE)
    with warnings.catch_warnings(action="ignore", category=pagd.GuaranteeWarning):
        result = pagd.solve(problem, [0, 0], method, tol=1e-8)
    assert result.status == "diverged"
    assert "too small" in result.message and "undefined" not in result.message


def test_a_steep_edge_gets_no_advice_but_what_solves_it():
    s = np.array([0.02, 0.25])
    result = pagd.solve(Problem(lambda z: 1 / s - 1 / z, A=POSITIVE), [1, 1], "auto", 9, tol=1e-6)
    assert "raise max_steps" in result.message and "1e-12" not in result.message
    rescaled = Problem(lambda u: 1 - 1 / u, A=POSITIVE)
    assert_allclose(s * auto(rescaled, [1, 1] / s, 1e-6).z, s, rtol=1e-5)


def test_nan_at_the_edge_is_named():
    def F(z):
        return 1 - np.array([3, 0]) / z

    message = auto(Problem(F, A=POSITIVE), [1, 1]).message
    assert "NaN at trial points" in message
    assert "no solution" not in message


def test_entropy_is_named_as_not_lipschitz():
    problem = Problem(lambda z: 0.2 * np.log(z) + [0, 1, 3], A=pagd.Simplex())
    message = auto(problem, np.full(3, 1 / 3), 1e-6).message
    assert "not Lipschitz" in message and "no solution" not in message


def test_units_are_named_and_rescaling_cures_it():
    def plan(unit):
        profit = Problem(lambda z: [-5, -4], A=POSITIVE)
        limited = profit.subject_to([[6, 4], [1, 2]], upper=np.array([24e6, 6e6]) / unit)
        return auto(limited, ([0, 0], [0, 0]), 1e-6)

    assert "rescale the units" in plan(1).message
    assert_allclose(plan(1e6).z[0], [3, 1.5], atol=1e-5)


@pytest.mark.parametrize("method", ["auto", "eg"])
def test_the_floor_of_rounding_is_named(method):
    result = pagd.solve(Problem(lambda z: 1e6 * (z - 1e6) + 0.3, 1e6), 0, method, tol=1e-8)
    assert "rounding" in result.message and "no solution" not in result.message


@pytest.mark.parametrize("method", ["pagd", "eg", "feg", "auto"])
@pytest.mark.parametrize("shift", np.float16([[0, 0], [0.3, -0.7]]))
def test_half_precision_raises_no_false_alarm_and_hides_no_gross_fault(method, shift):
    def run(K):
        problem = Problem(lambda z: np.float16(K) @ z.astype(np.float16) + shift, 1)
        return pagd.solve(problem, [1, 0], method, 520)

    assert run([[0, 1], [-1, 0]]).steps == 520  # and a warning would fail the test
    with pytest.warns(pagd.GuaranteeWarning, match="not monotone"):
        run([[-0.5, 0.5], [-0.5, -0.5]])
