"""NumPy arrays of expressions. Imported on first use, so that the command starts without NumPy."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from hullcut import _functions
from hullcut._errors import ModelError
from hullcut._expression import Expr, Sum, as_expr, common_model

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "less_equal": operator.le,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "greater": operator.gt,
    "invert": operator.invert,
    "bitwise_and": operator.and_,
    "bitwise_or": operator.or_,
    "bitwise_xor": operator.xor,
    "minimum": _functions.minimum,
    "maximum": _functions.maximum,
}
_OPERATIONS |= {
    name: getattr(_functions, name) for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh")
}


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    """An array whose comparisons give constraints, where NumPy's own would ask for their truth."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return _wrapped(super().__array_function__(function, types, arguments, keywords))


def _wrapped(result: Any) -> Any:
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(Array) if result.ndim else result.item()
    return result


def _plain(value: Any) -> Any:
    if isinstance(value, Expr):  # boxed, so that NumPy does not hand it back
        box = np.empty((), dtype=object)
        box[()] = value
        return box
    return np.asarray(value)


def elementwise(function: Callable[..., Any], *inputs: Any) -> Any:
    return _wrapped(np.frompyfunc(function, len(inputs), 1)(*map(_plain, inputs)))


def apply_ufunc(ufunc: Any, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    name = ufunc.__name__
    if name == "matmul" and method == "__call__" and not keywords:
        return _wrapped(_matmul(*map(_plain, inputs)))
    if name not in _OPERATIONS:
        raise TypeError(f"Hullcut has no function {name}")
    if method == "__call__" and not keywords and all(isinstance(item, Expr | np.generic | float) for item in inputs):
        return _OPERATIONS[name](*(item.item() if isinstance(item, np.generic) else item for item in inputs))
    if keywords.get("out") is not None:
        keywords = keywords | {"out": tuple(map(np.asarray, keywords["out"]))}
    if method == "reduce" and name in ("minimum", "maximum") and keywords.get("axis") is None:
        return _OPERATIONS[name](inputs[0])
    if name not in ("add", "multiply"):  # these two work on objects as they are, and can reduce several axes
        ufunc = np.frompyfunc(_OPERATIONS[name], ufunc.nin, 1)
    return _wrapped(getattr(ufunc, method)(*map(_plain, inputs), **keywords))


def _matmul(left: Any, right: Any) -> Any:
    if left.dtype == object and right.dtype != object and left.ndim == 1 and right.ndim <= 2:
        return _matmul(right.T, left)
    if left.dtype == object or right.ndim != 1 or left.ndim not in (1, 2) or left.shape[-1] != len(right):
        return np.matmul(left, right)
    # Numbers times a vector of expressions: only the nonzeros cost time.
    if not np.isfinite(left).all():
        raise ModelError("a coefficient is infinite or NaN")
    nodes, model = [as_expr(item) for item in right], None
    for node in nodes:
        model = common_model(model, node._model)
    sums = np.empty(left.shape[:-1], dtype=object)
    for at in np.ndindex(sums.shape):
        (columns,) = np.nonzero(left[at])
        weights = left[at][columns].astype(float).tolist()
        terms = [(c, nodes[j]) for c, j in zip(weights, columns.tolist(), strict=True)]
        sums[at] = Sum(model, terms, len(terms), 0.0)
    return sums


def filled(shape: int | tuple[int, ...], make: Callable[..., Expr], *columns: Any) -> Array:
    """Calls make with each index, and with that index's item of each column."""
    array = np.empty(shape, dtype=object)
    items = [np.broadcast_to(np.asarray(column, dtype=object), array.shape) for column in columns]
    for at in np.ndindex(array.shape):
        array[at] = make(at, *(item[at] for item in items))
    return array.view(Array)


def values(function: Callable[[Any], float], items: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
    return np.array(np.frompyfunc(function, 1, 1)(np.asarray(items, dtype=object)), dtype=float)
