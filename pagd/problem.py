"""The inclusion 0 in F(z) + A(z), and the two ways to measure how nearly a point solves it."""

from collections.abc import Callable
from functools import partial
from math import hypot
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._base.brief import brief
from ._base.checks import callable_, is_matrix_free, is_sparse, matrix, positive, vector
from ._base.labels import Labels
from ._base.lipschitz import lipschitz_constant
from ._base.transpose import require_transpose
from ._base.unknown import Layout, Variable, flatten, read_point
from ._base.vectors import Array, norm
from .operators import Box, Operator, Product
from .operators._base import as_operator
from .operators._formulas import Multipliers


class Problem:
    r"""Find :math:`z` with :math:`0 \in F(z) + A(z)`.

    The variable :math:`z` takes the form of the start that you give to :func:`solve`: an array
    of any shape, or a tuple of arrays, which may be a namedtuple. A number, or any tuple of plain
    numbers, is one vector.

    Args:
        F: A monotone function, which returns its value in the form of its argument.
        L: A Lipschitz constant of ``F``. Too large a value is safe, but slower. Without it, use
            the method ``"auto"``.
        A: An operator such as :class:`Box`. ``None`` means :math:`A = 0`.

    The three are kept as the attributes ``F``, ``L`` and ``A``.
    """

    _built_from: tuple[str, ...] = ()  # arguments that went into F or A, and cannot be set again

    def __init__(
        self, F: Callable[[Variable], Variable], L: float | None = None, A: Operator | None = None
    ) -> None:
        if isinstance(L, Operator):
            raise TypeError("L must be a number; pass the operator by name, as Problem(F, A=...)")
        self.F = callable_("F", F)
        self.L: Any = None if L is None else positive("L", L)
        self.A = as_operator("A", A)

        self._size: int | None = None  # the number of unknowns, where a matrix fixes it
        self._labels = Labels()
        # An F that was built here takes flat vectors and shares no array, so it needs no wrapper.
        # It is kept apart, since a user may replace the attribute F.
        self._own_F: Callable[..., Any] | None = None

    def __repr__(self) -> str:
        return f"Problem(F={brief(self.F)}, L={self.L}, A={self.A!r})"

    def __setattr__(self, name: str, value: object) -> None:
        if name in self._built_from:
            raise AttributeError(f"{name} cannot be changed: make a new Problem")
        super().__setattr__(name, value)

    @classmethod
    def affine(
        cls,
        M: Any,
        q: ArrayLike | None = None,
        A: Operator | None = None,
        *,
        L: float | None = None,
    ) -> "Problem":
        """The problem with :math:`F(z) = Mz + q`. Finds ``L`` unless you give it.

        ``M`` is an array, a SciPy sparse matrix or a ``LinearOperator``, and is never made dense.
        For an array, ``L`` is the spectral norm. Otherwise it is a Lanczos estimate raised by 2%,
        which falls short for at most one random start in :math:`10^{12}`; a ``LinearOperator``
        needs an ``rmatvec`` for this, and one that is not the transpose is refused.

        ``q`` is copied, and so is ``M`` unless it is a ``LinearOperator``. To change either, make
        a new problem.
        """
        checked_M = matrix("M", M)
        shape = checked_M.shape
        if len(shape) != 2 or not 0 < shape[0] == shape[1]:
            raise ValueError(f"M must be a square matrix, got shape {shape}")
        size = shape[0]
        checked_q = None if q is None else vector("q", q, size)

        F: Callable[[Array], Array] = partial(_affine, checked_M, checked_q)
        if is_matrix_free(M):
            F = _MatrixFree(checked_M, checked_q)
        if L is None:
            L = lipschitz_constant(checked_M)

        problem = cls(F, L, A)
        problem._size = size
        problem._own_F = F
        problem._built_from = "M", "q"
        problem._labels.add_matrix("M", M)
        problem._labels.add_array("q", q)

        if problem.A._size is not None:  # then a mismatch can be refused now, before any run
            row = Layout((size,))
            row.labels.add_all(problem._labels)
            problem.A._on("each row of M", row)
        return problem

    def subject_to(
        self, B: Any, lower: ArrayLike | None = -np.inf, upper: ArrayLike | None = np.inf
    ) -> "Problem":
        r"""This problem with the further constraints ``lower <= B @ z <= upper``.

        The new problem's variable is the pair ``(z, y)``, where ``y`` holds a multiplier for each
        row of ``B``: start it from ``(z0, np.zeros(rows))``. Its function is
        :math:`(F(z) + B^\top y, -Bz)`. At a solution a multiplier is positive only if its row is
        at ``upper``, and negative only if it is at ``lower``. The iterates meet these constraints
        to within the residual, not exactly. It is solved fastest if you scale the rows of ``B``
        and their ends so that ``y`` comes out about as large as ``z``.

        A second call needs no columns for the first one's multipliers. Its variable is
        ``((z, y1), y2)``.

        Args:
            B: An array, a SciPy sparse matrix or a ``LinearOperator``, with a column for each
                entry of ``z``. A matrix ``z`` is read row by row, and a tuple part by part.
            lower: A number, or one for each row. ``None`` or an infinite value is no bound.
            upper: Likewise. Equal ends give an equation.
        """
        F = _WithMultipliers(self, matrix("B", B))
        size, rows = F.size, F.rows
        ends = _ends_of_rows(lower, upper, rows)
        A = Product([self.A, Multipliers(ends)])
        A._set_sizes([size, rows])

        L = None
        if self.L is not None:
            norm_of_B = lipschitz_constant(F.B) if rows else 0.0
            L = self.L / 2 + hypot(self.L / 2, norm_of_B)  # the norm of [[L, |B|], [|B|, 0]]

        lifted = Problem(F, L, A)
        lifted._size = size + rows
        lifted._built_from = *self._built_from, "B", "lower", "upper"
        lifted._labels.add_all(self._labels)
        lifted._labels.add_all(self.A._labels)
        lifted._labels.add_matrix("B", B, first_row=size)
        lifted._labels.after(size).add_all(ends._labels)
        return lifted

    def tangent_residual(self, z: Variable) -> float:
        r"""The least :math:`\|F(z) + c\|` over :math:`c \in A(z)`; ``inf`` if there is none."""
        flat, point, _ = self._flattened("z", z)
        return flat.A._distance(point, flat.F(point))

    def natural_residual(self, z: Variable) -> float:
        r""":math:`\|z - J_A(z - F(z))\|`, which is never above the tangent residual."""
        flat, point, _ = self._flattened("z", z)
        return norm(point - flat.A._resolvent(point - flat.F(point), 1.0))

    def _flattened(self, name: str, z: Variable) -> tuple["Problem", Array, Layout]:
        """The same problem on flat vectors, the point `z` as one, and the way back."""
        if isinstance(self.F, _WithMultipliers):
            point, layout = read_point(name, z, may_be_empty=True)  # B may have no rows
            fits = layout.size == self._size and len(layout.parts) <= 2
            advice = self.F.advice
        else:
            point, layout = read_point(name, z)
            fits = self._size in (None, layout.size)
            advice = ""
        if not fits:
            unknowns = f"{self._size} unknowns{advice}"
            raise ValueError(f"{name} has {layout}, but the problem has {unknowns}")

        A = self.A._on(name, layout)
        flat = Problem(self._F_on(layout), self.L, A)
        flat._own_F = flat.F
        return flat, point, layout

    def _has_plain_matrix(self) -> bool:
        """Whether F runs no code of the user's, and so is affine in 64 bits."""
        if isinstance(self.F, _WithMultipliers):
            return self.F.problem._has_plain_matrix() and not is_matrix_free(self.F.B)
        return isinstance(self.F, partial) and self.F.func is _affine and self.L is not None

    def _F_on(self, layout: Layout) -> Callable[[Array], Array]:
        """F on the flat vectors of `layout`."""
        layout.labels.add_all(self._labels)
        if isinstance(self.F, _WithMultipliers | _MatrixFree):
            return self.F.on(layout)
        if self.F is self._own_F:
            return self.F
        return layout.on_vectors("F", self.F)


def _affine(M: Any, q: Array | None, z: Array) -> Array:
    return M.dot(z) if q is None else M.dot(z) + q


class _MatrixFree:
    """Mz + q for a LinearOperator M. That is a user's function, and is treated like one."""

    def __init__(self, M: Any, q: Array | None) -> None:
        self.M = M
        self.q = q

    def __repr__(self) -> str:
        return "<affine>"

    def __call__(self, z: Array) -> Array:
        return self.on(Layout(np.shape(z)))(np.asarray(z))

    def on(self, layout: Layout) -> Callable[[Array], Array]:
        """This function on the flat vectors of `layout`."""
        (as_vector,) = layout.cut([(layout.size,)])
        product = as_vector.on_vectors("M", self.M.dot)
        q = self.q
        if q is None:
            return product
        return lambda z: product(z) + q


def _ends_of_rows(lower: Any, upper: Any, rows: int) -> Box:
    """The box in which B @ z must lie."""
    if rows == 0:  # then an empty list of ends is right, though a Box would refuse it
        lower = None if np.size(lower) == 0 else lower
        upper = None if np.size(upper) == 0 else upper

    ends = Box(lower, upper)
    if ends._size not in (None, rows):
        raise ValueError(f"lower and upper have {ends._size} entries, but B has {rows} rows")
    return ends


class _WithMultipliers:
    """(F(z) + B'y, -Bz), for the pair (z, y) or for one vector that holds both.

    After an earlier `subject_to`, z itself ends in multipliers. B may have columns for all `size`
    entries of that z, or for its `original_size` entries alone.
    """

    def __init__(self, problem: Problem, B: Any) -> None:
        self.problem = problem
        self.B = B.reshape(1, -1) if len(B.shape) == 1 else B
        if is_sparse(B):  # reshaping changes the format, to one whose product may drop an axis
            self.B = self.B.tocsr()
        if len(self.B.shape) != 2 or self.B.shape[1] == 0:
            raise ValueError(f"B must be a matrix with at least one column, got shape {B.shape}")
        self.rows, self.columns = self.B.shape

        self.size: int = problem._size or problem.A._size or self.columns
        self.original_size: int = self.size
        if isinstance(problem.F, _WithMultipliers):
            self.original_size = problem.F.original_size
        if self.columns not in (self.size, self.original_size):
            raise ValueError(
                f"B has {self.columns} columns, but z has {self.original_size} entries"
            )

        try:
            if is_matrix_free(self.B):
                require_transpose("B", self.B)
        except NotImplementedError:
            raise ValueError("B needs its transpose: give the LinearOperator an rmatvec") from None

    def __repr__(self) -> str:
        return f"<{brief(self.problem.F)} with {self.rows} multipliers>"

    @property
    def advice(self) -> str:
        """The end of a message about a point of the wrong form."""
        rows = self.rows_of_each_call()
        names = ["y"] if len(rows) == 1 else [f"y{k + 1}" for k in range(len(rows))]
        form = "z"
        for name in names:
            form = f"({form}, {name})"
        sizes = " and ".join(f"{count} in {name}" for count, name in zip(rows, names, strict=True))
        return f": give a pair {form}, with {self.original_size} entries in z and {sizes}"

    def rows_of_each_call(self) -> list[int]:
        """Of `subject_to`, from the first to this one."""
        inner = self.problem.F
        earlier = inner.rows_of_each_call() if isinstance(inner, _WithMultipliers) else []
        return [*earlier, self.rows]

    def __call__(self, pair: Variable) -> Variable:
        layout = Layout.of(pair)
        flat_pair = 1.0 * flatten(pair)  # as floats
        return layout.unflatten(self.on(layout)(flat_pair))

    def on(self, layout: Layout) -> Callable[[Array], Array]:
        """This function on the flat vectors of `layout`."""
        parts = layout.parts
        if layout.is_vector:
            parts = layout.cut([(self.size,), (layout.size - self.size,)])
        if [part.size for part in parts] != [self.size, self.rows]:
            raise ValueError(f"the point has {layout}{self.advice}")

        F = self.problem._F_on(parts[0])
        transpose = self.B.T

        def lifted(pair: Array) -> Array:
            z, y = pair[: self.size], pair[self.size :]
            Fz = F(z)
            # A LinearOperator gets copies, since it may work in place.
            BTy = transpose @ y.copy()
            Fz[: self.columns] += BTy
            Bz = self.B @ z[: self.columns].copy()
            layout.note_precision("B", BTy.dtype, Bz.dtype)
            return np.concatenate([Fz, -Bz])

        return lifted
