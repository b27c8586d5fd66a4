import numpy as np
import pytest

import pagd


# Worked out from each theorem's own statement, for T = 100, L = 2 and distance 3.
@pytest.mark.parametrize(
    ("method", "parameters", "expected"),
    [
        ("pagd", {"gamma": 4}, 25 * 4 * 2 * (12**0.5 + 1) * 3 / 103**0.5),
        ("pagd", {"gamma": 4, "sharp": True}, 5 * 2 * 3 / 103**0.5),
        ("eg", {"step_size": 0.3}, 3 * 3 / (0.3 * 0.8 * 10)),
        ("ogda", {"step_size": 0.15}, (4 + 6 * 0.3**4) ** 0.5 * 3 / (0.15 * 0.8 * 10)),
        ("eag", {}, (20 * (6 * (3 + 3 * 1.0961**0.5) ** 2 + 9)) ** 0.5 / 15.5),
        ("feg", {}, 2 * 2 * 3 / 100),
        ("feg", {"step_size": 0.25}, 2 * 4 * 3 / 100),
        ("projected_eag", {"step_size": 0.25}, (44 * 9 / (0.0625 * 0.25 * 1e4)) ** 0.5),
        ("eag_c", {}, (260 * 36 / 101**2) ** 0.5),
        ("eag_v", {}, (27 * 36 / (101 * 102)) ** 0.5),
    ],
)
def test_values(method, parameters, expected):
    value = pagd.bound(method, T=100, L=2, distance=3, **parameters)
    assert isinstance(value, float)
    assert value == pytest.approx(expected, rel=1e-12)


def test_the_default_is_the_notes_bound_and_T_may_be_an_array():
    T = np.array([1, 10, 1000])
    assert pagd.bound("pagd", T) * np.sqrt(T + 1) == pytest.approx(223.2, abs=0.01)


@pytest.mark.parametrize("gamma", [2, 3.5, 40])
def test_the_sharp_bound_is_attained(gamma):
    problem, z0, _ = pagd.examples.rotation(pagd.Linear([[0, gamma], [-gamma, 0]]))
    z1 = pagd.solve(problem, z0, max_steps=1, gamma=gamma).z
    sharp = pagd.bound("pagd", 1, gamma=gamma, sharp=True)
    assert problem.tangent_residual(z1) == pytest.approx(sharp, rel=1e-13)


@pytest.mark.parametrize("gamma", [2, 4])
def test_the_rotation_attains_the_rate(gamma):
    problem, z0, _ = pagd.examples.rotation()
    residual = pagd.solve(problem, z0, max_steps=20_000, gamma=gamma).residual
    assert np.sqrt(20_000) * residual == pytest.approx(gamma, rel=1e-3)


@pytest.mark.parametrize(
    ("method", "T", "parameters", "reason"),
    [
        ("gd", 1, {}, "no theorem"),
        ("simgd_a", 1, {}, "no theorem"),
        ("pagd", 0, {}, "T must"),
        ("pagd", [1, 2.5], {}, "T must"),
        ("pagd", 1, {"gamma": 1.9}, "gamma"),
        ("pagd", 1, {"distance": -1}, "distance"),
        ("eg", 1, {"step_size": 1}, "step_size"),
        ("eg", 1, {"step_size": 1 / 49, "L": 49}, "step_size"),
        ("feg", 1, {"step_size": 1.01}, "step_size"),
        ("eag_v", 1, {"step_size": 0.3}, "step_size"),
        ("eg", 1, {"sharp": True}, "sharp"),
    ],
)
def test_no_number_without_a_theorem(method, T, parameters, reason):
    with pytest.raises(ValueError, match=reason):
        pagd.bound(method, T, **parameters)
