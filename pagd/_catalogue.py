"""The methods by name: their parameters, defaults and the ranges that their theorems cover."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from inspect import Parameter, signature
from math import inf, sqrt
from typing import Any

from . import methods
from ._arrays import positive

Generator = Callable[..., methods.Steps]


@dataclass(frozen=True)
class Method:
    generator: Generator
    defaults: dict[str, float | None] = field(
        default_factory=dict
    )  # step_size as a multiple of 1/L
    step_below: float = inf  # the theorem needs step_size * L < step_below ...
    step_up_to: float = inf  # ... or step_size * L <= step_up_to
    least_gamma: float = 0.0
    only_without_A: bool = False


# A theorem stated for the one step c/L covers every shorter step, as F is also (c/step)-Lipschitz.
METHODS = {
    "pagd": Method(methods.pagd, {"gamma": 2.0}, least_gamma=2),
    "gd": Method(methods.gd, {"gamma": 2.0, "step_size": None}),
    "eg": Method(methods.eg, {"step_size": 0.5}, step_below=1),
    "ogda": Method(methods.ogda, {"step_size": 1 / 3}, step_below=0.5),
    "eag": Method(methods.eag, {"step_size": 0.31}, step_up_to=0.31),
    "feg": Method(methods.feg, {"step_size": 1.0}, step_up_to=1),
    "projected_eag": Method(methods.projected_eag, {"step_size": 0.4}, step_below=1 / sqrt(3)),
    "eag_c": Method(methods.eag_c, {"step_size": 1 / 8}, step_up_to=1 / 8, only_without_A=True),
    "eag_v": Method(methods.eag_v, {"step_size": 0.618}, step_up_to=0.618, only_without_A=True),
    "simgd_a": Method(
        methods.simgd_a, {"gamma": 2.0, "p": 0.6}, least_gamma=2, only_without_A=True
    ),
}


def look_up(method: str | Generator) -> Method:
    if callable(method):
        return Method(method)
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(
            f"unknown method {method!r}; choose from {', '.join(METHODS)}, or pass a generator"
        )
    return METHODS[method]


def settle(method: Method, L: float, given: dict[str, Any], others: str = "") -> dict[str, Any]:
    """The generator's keywords: those given, checked, and the defaults for the rest."""
    keywords = list(signature(method.generator).parameters.values())[4:]
    valid = [keyword.name for keyword in keywords]
    takes_any = any(keyword.kind is Parameter.VAR_KEYWORD for keyword in keywords)
    if not takes_any and (unknown := [name for name in given if name not in valid]):
        raise TypeError(
            f"unknown keyword {unknown[0]!r}; this method takes "
            f"{', '.join(valid) or 'no keywords'}{others}"
        )
    settled = dict(given)
    for name, default in method.defaults.items():
        if given.get(name) is not None:
            settled[name] = positive(name, given[name])
        else:
            settled[name] = default / L if default and name == "step_size" else default
    if method.generator is methods.eag_v and settled["step_size"] * L >= sqrt(3) / 2:
        raise ValueError(
            "step_size must be below 0.866/L, or the steps of eag_v stop being positive"
        )
    return settled


def outside_theorem(method: Method, L: float, settled: dict[str, Any]) -> str | None:
    """Why the method's guarantee does not cover these parameters, or None if it does."""
    if not method.defaults:
        return None
    if (gamma := settled.get("gamma", inf)) < method.least_gamma:
        return f"gamma = {gamma:g} is below {method.least_gamma:g}"
    if not 0.5 < (p := settled.get("p", 0.75)) < 1:
        return f"p = {p:g} is not strictly between 1/2 and 1"
    step = settled.get("step_size") or 0.0
    # (c / L) * L may round to either side of c.
    if step * L >= method.step_below * (1 - 1e-15):
        return f"step_size = {step:g} is not below {method.step_below:.3g}/L (L = {L:g})"
    if step * L > method.step_up_to * (1 + 1e-15):
        return f"step_size = {step:g} is above {method.step_up_to:.3g}/L (L = {L:g})"
    return None
