"""What every operator offers, with the two that need no formula: zero, and the user's own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from inspect import signature
from typing import NoReturn

from numpy.typing import ArrayLike

from .._base.brief import brief
from .._base.checks import callable_, floats, positive
from .._base.labels import Labels, axes
from .._base.unknown import Layout, Variable, read_point
from .._base.vectors import Array, norm

_TO_COMBINE = (
    "For an operator on each block of z, use pagd.Product. For two on the same entries, keep one "
    "as A, and write a constraint with problem.subject_to"
)


class Operator(ABC):
    """A maximally monotone operator. For one of your own, use :class:`Resolvent`."""

    # An operator with only numbers for arguments fits a z of any size. An array fixes these three.
    _size: int | None = None
    _shape: tuple[int, ...] = ()
    _labels = Labels()  # never changed in place, as all such operators share it

    def __repr__(self) -> str:
        """The call that makes it, from each argument `name` that it keeps as `_name`."""
        names = [name for name in signature(type(self)).parameters if hasattr(self, f"_{name}")]
        arguments = [f"{name}={brief(getattr(self, f'_{name}'))}" for name in names]
        return f"{type(self).__name__}({', '.join(arguments)})"

    def __setattr__(self, name: str, value: object) -> None:
        """A new value for an argument would be ignored. A user's subclass may do as it likes."""
        kind = type(self)
        is_ours = kind.__module__.startswith(f"{__package__}.")
        if is_ours and hasattr(self, f"_{name}") and name in signature(kind).parameters:
            raise AttributeError(f"{name} cannot be changed: make a new {kind.__name__}")
        super().__setattr__(name, value)

    def __add__(self, other: object) -> NoReturn:
        raise TypeError(
            f"operators cannot be added, as a sum has no simple resolvent. {_TO_COMBINE}"
        )

    def resolvent(self, w: Variable, alpha: float) -> Variable:
        r"""Return :math:`J_{\alpha A}(w)` in the form of ``w``, and leave ``w`` as it was."""
        point, layout = read_point("w", w)
        A = self._on("w", layout)
        return layout.unflatten(A._resolvent(point, positive("alpha", alpha)))

    def distance(self, z: Variable, v: Variable) -> float:
        """Return the distance from 0 to the set :math:`v + A(z)`; ``inf`` if it is empty."""
        point, layout = read_point("z", z)
        shift, layout_of_v = read_point("v", v)
        if str(layout_of_v) != str(layout):
            raise ValueError(f"v has {layout_of_v}, but z has {layout}")
        layout.labels.add_all(layout_of_v.labels)
        return self._on("z", layout)._distance(point, shift)

    def _on(self, name: str, layout: Layout) -> "Operator":
        """This operator on the flat vectors of `layout`, the layout of the argument `name`."""
        if self._size not in (None, layout.size):
            raise ValueError(f"{name} has {layout}, but A has dimension {self._size}")
        both_are_matrices = len(self._shape) > 1 and len(layout.shape) > 1
        if both_are_matrices and self._shape != layout.shape:
            raise ValueError(f"{name} has {layout}, but A has shape {self._shape}")
        layout.labels.add_all(self._labels)
        return self

    def _entrywise(self, name: str, value: ArrayLike, *, infinite: bool = False) -> Array:
        """Read an argument that is one number, or one for each entry of z and so fixes its size."""
        array = floats(name, value, infinite=infinite)

        labels = Labels()
        labels.add_all(self._labels)
        labels.add_array(name, value)
        self._labels = labels

        is_one_number = array.shape == () or (array.shape == (1,) and not axes(value))
        if is_one_number:
            return array.reshape(())

        if array.size == 0 or self._shape not in ((), array.shape):
            needed = f"shape {self._shape}" if self._shape else "at least one entry"
            raise ValueError(f"{name} has shape {array.shape}, but needs {needed}")
        self._size = array.size
        self._shape = array.shape
        return array.ravel()

    # The solver's inner loop calls these unchecked forms, on what `_on` returned. None changes w.
    @abstractmethod
    def _resolvent(self, w: Array, alpha: float) -> Array: ...

    @abstractmethod
    def _distance(self, z: Array, v: Array) -> float: ...


def as_operator(name: str, A: Operator | None) -> Operator:
    if A is None:
        return Zero()
    if isinstance(A, type) and issubclass(A, Operator):
        raise TypeError(f"{name} must be an operator, not its class: write {A.__name__}(...)")
    if isinstance(A, list | tuple):
        raise TypeError(f"{name} must be one operator, got a {type(A).__name__}. {_TO_COMBINE}")
    if not isinstance(A, Operator):
        raise TypeError(
            f"{name} must be an operator such as pagd.Box(0, 1), got {type(A).__name__}; "
            "wrap your own prox or projection as pagd.Resolvent(function)"
        )
    return A


class Zero(Operator):
    """:math:`A = 0`: no constraint and no regulariser."""

    def _resolvent(self, w: Array, alpha: float) -> Array:
        return w

    def _distance(self, z: Array, v: Array) -> float:
        return norm(v)


class Resolvent(Operator):
    r"""The operator whose resolvent :math:`J_{\alpha A}(w)` is your ``function(w, alpha)``.

    The function gets ``w`` in the form of the start, or of its own block in a :class:`Product`.
    It may run a solver of its own. Its error over ``alpha`` enters the certificate, so keep that
    error well below ``alpha * tol``.

    One projection after another is *not* the projection onto the intersection of two sets, and the
    solver may then report ``"converged"`` at a point outside it. Put one set in ``A``, and add
    linear constraints with :meth:`Problem.subject_to`.

    The resolvent does not reveal the set :math:`A(z)`, so the tangent residual cannot be computed.
    :func:`solve` tests its certificate by some more calls instead, with other steps ``alpha``.
    """

    def __init__(self, function: Callable[[Variable, float], Variable]) -> None:
        self._function = callable_("function", function)

    def _on(self, name: str, layout: Layout) -> Operator:
        return Resolvent(layout.on_vectors("the resolvent", self._function))

    def _resolvent(self, w: Array, alpha: float) -> Array:
        return self._function(w, alpha)

    def _distance(self, z: Array, v: Array) -> float:
        raise NotImplementedError(
            "an operator given by its Resolvent has no exact tangent residual; it lies between "
            "problem.natural_residual(z) and the certificate result.residual"
        )
