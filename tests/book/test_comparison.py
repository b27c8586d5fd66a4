"""What the chapter Comparison claims in words, for parameters besides the stored run's."""

from itertools import count, islice

import numpy as np
import pytest

import pagd
from pagd import examples
from pagd.methods import facts
from pagd.notebook import slope
from tests.helpers.chapter_code import function_of
from tests.helpers.generators import NORMAL_CONES, random_problem

GAMMAS = [2, 4.5, 1000]
SMALL_GAME = examples.matrix_game(examples.random_payoffs(10, seed=1))
ANCHORED_FRB = function_of("comparison", "anchored_frb", pagd=pagd, count=count)


def compare(example, calls, gamma=2):
    """The results for P-AGD, EG and EAG. A step outside its range would warn, and so fail."""
    run = function_of("comparison", "compare", pagd=pagd, gamma=gamma)
    return run(example.problem, example.z0, calls).values()


def skew(a):
    return examples.rotation(pagd.Linear([[0, -a], [a, 0]]))


def test_the_three_get_the_same_calls_and_nearly_their_longest_steps():
    problem, z0, _ = hard = examples.hard_instance()
    ours, *rivals = compare(hard, 20)
    for method, result in zip(["eg", "eag"], rivals, strict=True):
        longest = pagd.solve(problem, z0, method, 10, step_size=facts(method).longest_step)
        assert result.residual == pytest.approx(longest.residual)
        assert abs(result.evaluations - ours.evaluations) <= 1


def test_the_hard_instance_is_the_one_that_the_chapter_writes_out():
    problem, z0, _ = examples.hard_instance()
    x, y = np.random.default_rng(0).standard_normal((2, 200))
    speeds = 10 ** (-6 * np.arange(200) / 199)[::-1]  # the package lists the slowest first
    values = problem.F(np.column_stack([x, y]).ravel())
    assert values == pytest.approx(np.column_stack([speeds * y, -speeds * x]).ravel(), 1e-9, 0)
    assert problem.L == 1 and np.all(z0 == 1 / 20)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_two_cures_beat_one_on_the_hard_instance(gamma):
    ours, eg, eag = compare(examples.hard_instance(), 2000, gamma)  # the least budget
    assert 2 * eag.residual < eg.residual < ours.residual / 2
    assert slope(eg.residuals) == pytest.approx(-0.5, abs=0.05)
    assert slope(eag.residuals) < -0.8 < -0.5 < slope(ours.residuals)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_only_eg_exploits_the_box_game(gamma):
    ours, eg, eag = compare(examples.box_game(), 1000, gamma)
    assert eg.status == "converged"
    assert 1e-3 < eag.residual < ours.residual


def test_in_a_corner_the_iterates_land_while_the_certificate_keeps_its_rate():
    corner = pagd.Problem.affine(np.eye(2), [1, 1], pagd.Box(0, None))
    result = pagd.solve(corner, [1, 2], "pagd", 2000)
    assert corner.tangent_residual(result.z) == 0
    assert slope(result.residuals) == pytest.approx(-0.5, abs=0.02)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_with_a_skew_A_eg_diverges_and_eag_leads(gamma):
    ours, eg, eag = compare(skew(0.75), 1000, gamma)
    assert eg.residual > 1e6
    assert 5 * eag.residual < ours.residual < ours.residuals[0]


@pytest.mark.parametrize("a", [0.3, 0.75, 0.95])
def test_the_step_at_which_eg_starts_to_diverge(a):
    problem, z0, _ = skew(a)
    threshold = (1 - a) / np.sqrt(1 - a**4)
    first, second = pagd.solve(problem, z0, "eg", 2, step_size=threshold).residuals
    assert second == pytest.approx(first, rel=1e-12)
    first, second = pagd.solve(problem, z0, "eg", 2, step_size=1.1 * threshold).residuals
    assert second > first


@pytest.mark.parametrize("seed", [1, 2])
def test_on_the_matrix_game_the_cheap_rivals_end_ahead_and_restarts_help(seed):
    game, z0, _ = examples.matrix_game(examples.random_payoffs(50, seed))
    ours = pagd.solve(game, z0, "pagd", 4000)
    for method in "aog", "inexact_halpern":
        rival = pagd.solve(game, z0, method, 4000)
        assert rival.evaluations == ours.evaluations
        assert 5 * rival.residual < ours.residual

    plain, restarted = (pagd.solve(game, z0, "feg", 2000, restart=on) for on in (False, True))
    assert 10 * restarted.residual < plain.residual


def test_the_measure_decides_between_eg_and_feg():
    game, z0, _ = examples.matrix_game(examples.random_payoffs(50, seed=0))
    eg = pagd.solve(game, z0, "eg", 2000, step_size=0.9 / game.L)
    feg = pagd.solve(game, z0, "feg", 2000)
    assert game.tangent_residual(feg.z) < game.tangent_residual(eg.z) < feg.residual
    assert eg.residual < feg.residual


@pytest.mark.parametrize("kind", NORMAL_CONES)
@pytest.mark.parametrize("seed", range(4))
def test_feg_keeps_its_bound_when_F_is_taken_at_the_projection(kind, seed):
    problem, z0, star = random_problem(kind, seed, L=3, nonlinear=True)
    inside = pagd.Problem(lambda z: problem.F(problem.A.resolvent(z, 1)), 3, problem.A)
    residuals = pagd.solve(inside, z0, "feg", 200).residuals
    assert np.all(residuals <= 2 * 3 * np.linalg.norm(z0 - star) / np.arange(1, 201))


def test_the_first_two_steps_of_inexact_halpern_are_one_of_eg():
    problem, z0, _ = random_problem("l1", 0, nonlinear=True)
    eg = pagd.solve(problem, z0, "eg", 1, step_size=0.5)
    assert np.array_equal(pagd.solve(problem, z0, "inexact_halpern", 2).z, eg.z)


def test_anchored_frb_makes_one_feasible_call_a_step():
    easy, z0, _ = examples.box_game()
    points, landings = [], []

    def F(z):
        points.append(z)
        return easy.F(z)

    def resolvent(w, alpha):
        landings.append(easy.A.resolvent(w, alpha))
        return landings[-1]

    run = ANCHORED_FRB(F, resolvent, z0, easy.L)
    last = [next(run) for _ in range(20)][-1]
    assert len(landings) == 20 and np.array_equal(points, [z0, *landings])
    assert easy.A.distance(last.z, -last.c) < 1e-12


def noisy(problem, sigma):
    rng = np.random.default_rng(1)
    return lambda z: problem.F(z) + sigma * rng.standard_normal(z.shape)


def mean_of_eg(example, sigma, nu):
    """The natural residual of the chapter's mean, after 4,000 calls with the step nu/L."""
    problem, z, _ = example
    F, J, eta, path = noisy(problem, sigma), problem.A.resolvent, nu / problem.L, []
    for _ in range(2000):
        z = J(z - eta * F(J(z - eta * F(z), eta)), eta)
        path.append(z)
    return problem.natural_residual(np.mean(path[1000:], axis=0))


@pytest.mark.parametrize("sigma", [0.1, 1])
@pytest.mark.parametrize("example", [examples.rotation(), SMALL_GAME], ids=["rotation", "game"])
def test_under_noise_the_mean_of_eg_beats_pagd(example, sigma):
    problem, z0, _ = example
    F, z = noisy(problem, sigma), z0
    for t in range(4000):
        alpha = (t + 2) ** -0.75 / problem.L
        z = problem.A.resolvent(z - alpha * F(z) + 2 / (t + 2) * (z0 - z), alpha)
    assert mean_of_eg(example, sigma, nu=0.1) < problem.natural_residual(z)


def test_under_noise_the_error_of_feg_grows_like_the_root_of_t():
    starts = np.tile([1.0, 0.0], (200, 1))  # a run to a row
    F = noisy(pagd.Problem(lambda z: z @ [[0, -1], [1, 0]]), 0.1)
    run = pagd.methods.feg(F, lambda w, alpha: w, starts, 1, facts("feg").longest_step)
    errors = [np.linalg.norm(step.z) for step in islice(run, 1600)]
    assert errors[1599] / errors[99] == pytest.approx(4, rel=0.2)


def test_with_a_long_step_the_walls_bias_the_mean():
    assert mean_of_eg(SMALL_GAME, 1, nu=0.5) > 1.5 * mean_of_eg(SMALL_GAME, 1, nu=0.1)
