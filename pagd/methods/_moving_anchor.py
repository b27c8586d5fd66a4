"""Rounds of looking ahead from an anchor that moves: one call a step, and the rate log(T)/T."""

from itertools import count
from math import ceil, log2

import numpy as np

from ._record import Bound, Method, register, step_up_to
from ._step import Array, Backward, Field, Step, Steps, backward_step


def inexact_halpern(F: Field, resolvent: Backward, z0: Array, L: float, step_size: float) -> Steps:
    """Halpern's iteration with an inexact resolvent."""
    eta = step_size
    y, Fz = z0, F(z0)
    for j in count():
        for _ in range(4 + ceil(2 * log2(j + 1))):
            z, Fz, c = backward_step(F, resolvent, y - eta * Fz, eta)
            yield Step(z, Fz, c)
        reflection = z - eta * (Fz + c)
        y = (z0 + (j + 1) * reflection) / (j + 2)


register(
    Method(
        inexact_halpern,
        defaults={"step_size": 0.5},
        label="inexact Halpern",
        color="#7d1550",
        line=(0, (9, 1)),
        update=(
            r"z_{k+1} = J(y_j - \eta F(z_k)) \quad \text{if } t_j \le k < t_{j+1}",
            r"t_{j+1} = t_j + 4 + \lceil 2 \log_2 (j + 1) \rceil, \qquad t_0 = 0",
            r"y_j = \frac{z_0 + j (z_{t_j} - \eta (F(z_{t_j}) + c_{t_j}))}{j + 1}, \qquad "
            r"y_0 = z_0",
        ),
        calls=1,
        resolvents=1,
        stays_feasible=True,
        rate=r"\log(T)/T",
        range=(step_up_to(0.5, "1/2"),),
        bounds=(
            Bound(
                r"\frac{11 (5 + 2 \log_2 T)}{\nu T}",
                lambda T, run: 11 * (5 + 2 * np.log2(T)) / (run.nu * T),
                "{numref}`ex-inexact-halpern`",
            ),
        ),
        source="{cite}`diakonikolas2020halpern,pethick2023stable`",
        standing=(
            "The idea is known. The first source shows, for constraints, that Halpern's iteration "
            "with an approximate resolvent is optimal up to logarithms, and the second "
            "approximates the resolvent by this inner step. {cite}`cai2024variance` has the rate "
            "$1/T$ up to logarithms for any $A$, and {cite}`alacaoglu2024revisiting` refines the "
            "analysis; of these two we have read only abstracts and summaries. This form and its "
            "bound are ours, and the constant is loose."
        ),
    )
)
