"""What the chapter In practice claims in words, beyond what its own run prints."""

import warnings

import numpy as np
import pytest
from scipy.optimize import linprog

import pagd
from pagd import examples
from tests.helpers.chapter_code import function_of

COSTS, POWERS = np.array([10, 8, 6, 4, 2]), np.array([1.2, 1.1, 1.0, 0.9, 0.8])
PUBLISHED = np.array([36.933, 41.818, 43.707, 42.659, 39.179])
marginal_loss = function_of("practice", "marginal_loss", c=COSTS, b=POWERS)
jacobian = function_of("practice", "jacobian", np=np)
MARKET, START = pagd.Problem(marginal_loss, 6, pagd.Box(10, 100)), np.full(5, 10.0)


def test_the_markets_quadratic_form_and_its_lower_bound():
    rng = np.random.default_rng(0)
    for q, d in zip(10 ** rng.uniform(-1, 3, (50, 5)), rng.standard_normal((50, 5)), strict=True):
        Q, D = q.sum(), d.sum()
        costs = (q / 5) ** (1 / POWERS) / (POWERS * q) @ d**2
        bracket = d @ d + D**2 - (1 + 1 / 1.1) * (q @ d / Q) * D
        form = costs + (5000 / Q) ** (1 / 1.1) / (1.1 * Q) * bracket
        assert d @ jacobian(marginal_loss, q) @ d == pytest.approx(form, rel=1e-5)
        assert bracket >= (np.linalg.norm(d) - abs(D)) ** 2


def test_the_markets_L_holds_between_the_grids_points():
    points = 10 ** (1 + np.random.default_rng(0).random((200, 5)) ** 4)  # most near the steep end
    assert 4 < max(np.linalg.norm(jacobian(marginal_loss, q), 2) for q in points) < MARKET.L


@pytest.mark.parametrize("gamma", [2, 4.5, 1000])
def test_the_spring_holds_pagd_between_the_start_and_the_equilibrium(gamma):
    z = pagd.solve(MARKET, START, "pagd", 10_000, gamma=gamma).z
    assert np.all((z > START) & (z < PUBLISHED - 1))


def test_auto_finds_the_published_equilibrium_without_using_L():
    given = pagd.solve(MARKET, START, "auto", tol=1e-6)
    without = pagd.solve(pagd.Problem(marginal_loss, A=MARKET.A), START, "auto", tol=1e-6)
    assert given.z == pytest.approx(PUBLISHED, abs=5e-4)
    assert np.array_equal(given.z, without.z)


@pytest.mark.parametrize("limit", [0.1, 0.11])
def test_the_limit_on_rock_costs_what_a_linear_program_says(limit):
    P = np.array([[0, 1, -1], [-1, 0, 1], [1, -1, 0]])
    simplices = pagd.Product([pagd.Simplex(), pagd.Simplex()])
    game = pagd.Problem(function_of("practice", "gradients", P=P), A=simplices)
    limited, even = game.subject_to(np.eye(1, 6), upper=limit), np.full(3, 1 / 3)
    (x, y), price = pagd.solve(limited, ((even, even), [0]), "auto", tol=1e-8).z

    # The least v with P'x <= v, over the strategies x that obey the limit.
    rows, ranges = np.column_stack([P.T, -np.ones(3)]), [(0, limit), (0, 1), (0, 1), (None, None)]
    program = linprog([0, 0, 0, 1], rows, np.zeros(3), [[1, 1, 1, 0]], [1], ranges)
    assert [*x, x @ P @ y] == pytest.approx(program.x, abs=1e-6)
    assert program.fun == pytest.approx(1 / 3 - limit) and price == pytest.approx([1], abs=1e-6)


def test_bad_units_slow_auto_down():
    units = np.array([1, 0.01, 10, 1, 100])
    scaled = pagd.Problem(
        lambda u: units * marginal_loss(units * u), A=pagd.Box(10 / units, 100 / units)
    )
    steps = pagd.solve(MARKET, START, "auto", tol=1e-6).steps
    assert pagd.solve(scaled, START / units, "auto", 10 * steps, tol=1e-6).status == "max_steps"


def test_a_random_F_fails_the_check():
    rotation, z0, _ = examples.rotation()
    rng = np.random.default_rng(0)
    noisy = pagd.Problem(lambda z: rotation.F(z) + 0.1 * rng.standard_normal(2))
    with warnings.catch_warnings(action="ignore", category=pagd.GuaranteeWarning):
        result = pagd.solve(noisy, z0, "auto", tol=1e-2)
    assert result.status != "converged" and "two calls to F" in result.message
