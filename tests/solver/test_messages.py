"""A message says what was seen, and then gives the one cure that fits."""

import re

import numpy as np
import pytest

import pagd
from pagd import Problem
from tests.solver.test_solver import own_eg

ROTATION = pagd.examples.rotation().problem
CURES = ["far faster", "no guarantee", "rescale the units", "rounding"]


def cures_in(result):
    return [cure for cure in CURES if cure in result.message]


def reported_factor(result, verb):
    return float(re.search(f"it {verb} by a factor of ([^;]+)", result.message)[1])


def test_a_lasso_by_the_default_method_is_told_its_distance_from_tol_and_sent_to_auto():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((40, 10)), rng.standard_normal(40)
    lasso = Problem.affine(X.T @ X, -X.T @ y, pagd.L1(2))

    result = pagd.solve(lasso, np.zeros(10), tol=1e-6)
    assert f"the residual is {result.residual:.3g}, against tol = 1e-06" in result.message
    halfway = result.residuals[499] / result.residuals[-1]
    assert reported_factor(result, "fell") == pytest.approx(halfway, abs=0.005)
    assert cures_in(result) == ["far faster"]
    assert result.message.index("against tol") < result.message.index("'auto'")
    assert pagd.solve(lasso, np.zeros(10), "auto", tol=1e-6).status == "converged"


def test_a_creeping_auto_is_told_to_rescale_and_that_cures_it():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((100, 7))
    labels = rng.random(100) < 0.5

    def logistic_regression(columns):
        problem = Problem(lambda z: columns.T @ (0.5 + np.tanh(columns @ z / 2) / 2 - labels))
        return pagd.solve(problem, np.zeros(7), "auto", 3000, tol=1e-8)

    result = logistic_regression(X * np.logspace(-3, 3, 7))
    assert "against tol = 1e-08, and from the first half" in result.message
    assert cures_in(result) == ["rescale the units"]
    assert logistic_regression(X).status == "converged"


def test_gd_on_the_rotation_is_told_that_it_grew_and_has_no_guarantee():
    result = pagd.solve(ROTATION, [1, 0], "gd", tol=1e-3)
    # The residual is sqrt(1 + T/2), and the halves begin at T = 1 and T = 501.
    assert reported_factor(result, "grew") == pytest.approx((503 / 3) ** 0.5, abs=0.05)
    assert "GD has no guarantee" in result.message
    assert cures_in(result) == ["no guarantee"]


def test_a_method_outside_its_theorem_has_no_guarantee_either():
    skew = pagd.examples.rotation(pagd.Linear([[0, -0.75], [0.75, 0]])).problem
    assert cures_in(pagd.solve(skew, [1, 0], "eg", 100, tol=1e-3)) == ["no guarantee"]

    with pytest.warns(pagd.GuaranteeWarning):
        result = pagd.solve(ROTATION, [1, 0], gamma=0.25, tol=1e-3)
    assert cures_in(result) == ["no guarantee"]

    assert "your method" in pagd.solve(ROTATION, [1, 0], own_eg, 5, tol=1e-3).message


def test_a_residual_that_stands_still_is_said_to():
    result = pagd.solve(Problem(lambda z: [1.0], L=1), 0, tol=1e-3)
    assert "the residual is 1, against tol = 0.001" in result.message
    assert "it stood still" in result.message


def test_a_zigzag_whose_least_residual_does_not_move_stands_still_too():
    problem = Problem(lambda z: np.log(z) + z + [0, 40], A=pagd.Box(0, None))
    result = pagd.solve(problem, [1, 1], "auto", tol=1e-6)
    assert np.ptp(result.residuals[500:]) > result.residuals.min() / 10
    assert "it stood still" in result.message


def test_more_steps_come_first_for_a_run_that_needs_only_those():
    game, z0, _ = pagd.examples.matrix_game(pagd.examples.random_payoffs(50, seed=2))
    result = pagd.solve(game, z0, "auto", tol=1e-8)
    assert reported_factor(result, "fell") > 2
    assert result.message.index("raise max_steps") < result.message.index("rescale")
    assert pagd.solve(game, z0, "auto", 10_000, tol=1e-8).status == "converged"


@pytest.mark.parametrize("tol", [None, 1e-8])
def test_a_callback_that_stops_a_run_after_F_has_failed_brings_no_advice(tol):
    failures = []

    def F(z):
        if z[0] <= 0:
            failures.append(z)
        return np.log(z) + 3

    result = pagd.solve(Problem(F), 5, "auto", tol=tol, callback=lambda step: failures)
    assert result.status == "stopped"
    assert "max_steps" not in result.message and "Lipschitz" not in result.message


@pytest.mark.parametrize("method", ["auto", "pagd", "gd", "eg"])
def test_a_run_without_tol_gets_no_advice(method):
    constant = Problem(lambda z: [0.1, 0.3], 1, pagd.Ball(1))
    assert pagd.solve(constant, [0, 0], method, 5000).message == "the run took max_steps steps"


def test_a_run_that_its_user_stopped_gets_the_facts_and_no_cure():
    result = pagd.solve(ROTATION, [1, 0], tol=1e-8, callback=lambda step: True)
    assert result.message.endswith("the residual is 1.22, against tol = 1e-08")


def test_a_broken_assumption_takes_the_place_of_a_cure():
    with pytest.warns(pagd.GuaranteeWarning):
        result = pagd.solve(Problem(ROTATION.F, L=0.9), [1, 0], tol=1e-8)
    assert "too small (A2)" in result.message
    assert cures_in(result) == []
