"""Reverse-mode automatic differentiation, so that a part states its formula and no gradient.

Given plain numbers, a formula is plain NumPy. Given `Tracked` numbers, it records each operation on
a tape, which `differentiate` reads backwards. The general libraries for this cost more for each
operation than a whole likelihood may.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NoReturn

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.numerics.derivatives import RULES, STEPWISE, STEPWISE_ON_ARRAYS
from etaslab.numerics.jit import kernel
from etaslab.numerics.vector_math import log

Value = Any
"""A float or an array, which may be wrapped in a `Tracked`."""

PullBack = Callable[[Any], Sequence[Any]]
"""Turns the derivative by an operation's output into the derivatives by each of its inputs."""

# glibc hands freed memory back, so that every evaluation would fault its temporary arrays in anew,
# until it has seen a block of this size freed.
np.empty(31 << 20, np.uint8)


class NoDerivativeError(InputError):
    """A formula applied a function to a parameter, and that function's derivative is unknown."""

    def __init__(self, function: str) -> None:
        super().__init__(
            f"a formula applies {function} to a parameter, and etaslab cannot differentiate that. "
            "Write it with the NumPy and scipy.special functions that docs/own-parts.md lists"
        )


def _operators(function: np.ufunc, quick: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """Make an operator and its reflection. On numbers, Python's are far quicker than NumPy's."""
    rules = RULES[function]

    def left(x: "Tracked", y: Value) -> "Tracked":
        values = x.value, plain(y)
        return Tracked(quick(*values), x.tape, (x, y), rules, values)

    def right(y: "Tracked", x: Value) -> "Tracked":
        return Tracked(quick(x, y.value), y.tape, (x, y), rules, (x, y.value))

    return left, right


def _comparison(compare: Callable[[Any, Any], Any]) -> Any:
    return lambda x, y: compare(x.value, plain(y))


class Tracked:
    """A number or an array that records what is computed from it."""

    __slots__ = ("derivative", "tape", "value")
    __add__, __radd__ = _operators(np.add, operator.add)
    __sub__, __rsub__ = _operators(np.subtract, operator.sub)
    __mul__, __rmul__ = _operators(np.multiply, operator.mul)
    __matmul__, __rmatmul__ = _operators(np.matmul, operator.matmul)
    __truediv__, __rtruediv__ = _operators(np.divide, np.divide)
    __pow__, __rpow__ = _operators(np.power, np.power)
    __mod__, __rmod__ = _operators(np.remainder, np.remainder)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __init__(self, value: Any, tape: list[Any], *origin: Any) -> None:
        """The `origin` is the inputs, then their rules and values or a `PullBack` and None."""
        self.value, self.tape = value, tape
        self.derivative: Any = None
        if origin:
            tape.append((self, *origin))

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Value, **more: Any) -> Any:
        if method != "__call__":
            raise NoDerivativeError(f"{function.__name__}.{method}")
        if "out" in more and more["out"][0] is inputs[0]:
            del more["out"]  # `array += x` then binds its name to the new result
        if more:
            raise NoDerivativeError(f"{function.__name__} with the argument {min(more)}")
        values = [plain(each) for each in inputs]
        if function in RULES:
            return Tracked(function(*values), self.tape, inputs, RULES[function], values)
        if function in STEPWISE:
            return function(*values)
        raise NoDerivativeError(function.__name__)

    def __array_function__(self, function: Any, _: Any, inputs: Any, options: Any) -> Any:
        if function in STEPWISE_ON_ARRAYS:
            return function(self.value, **options)
        if function not in ARRAY_FUNCTIONS:
            raise NoDerivativeError(function.__name__)
        return ARRAY_FUNCTIONS[function](*inputs, **options)

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise NoDerivativeError("np.array, or a function that calls it,")

    def __float__(self) -> NoReturn:
        raise NoDerivativeError("float(), or a function of the math module,")

    def __bool__(self) -> bool:
        return bool(self.value)

    def __neg__(self) -> Value:
        return self * -1.0

    def __abs__(self) -> Value:
        return np.absolute(self)

    def __getitem__(self, index: Any) -> Value:
        def pull_back(g: Any) -> Sequence[Any]:
            if type(index) is np.ndarray and index.dtype.kind == "i" and g.ndim == 1:
                return [np.bincount(index, g, len(self.value))]
            whole = np.zeros(self.value.shape)
            if type(index) is slice:
                whole[index] = g
            else:
                np.add.at(whole, index, g)
            return [whole]

        return record(self.value[index], [self], pull_back)

    def sum(self, axis: int | None = None) -> Value:
        def pull_back(g: Any) -> Sequence[Any]:
            return [np.full(np.shape(self.value), g if axis is None else np.expand_dims(g, axis))]

        return record(np.sum(self.value, axis), [self], pull_back)


def plain(value: Value) -> Any:
    """Return the number or array itself, without its tracking."""
    return value.value if type(value) is Tracked else value


def is_tracked(*values: Value) -> bool:
    return Tracked in map(type, values)


def record(result: Any, inputs: Sequence[Value], pull_back: PullBack) -> Value:
    """Return the `result` of a compiled kernel, tracked if any of its `inputs` is tracked."""
    for each in inputs:
        if type(each) is Tracked:
            return Tracked(result, each.tape, inputs, pull_back, None)
    return result


def differentiate(
    formula: Callable[[dict[Any, Value]], Value], values: Mapping[Any, Any]
) -> tuple[float, list[Any]]:
    """Evaluate a formula of named values, and its derivative by each of them."""
    tape: list[Any] = []
    leaves = {name: Tracked(value, tape) for name, value in values.items()}
    result = formula(dict(leaves))
    if is_tracked(result):
        result.derivative = 1.0
    while tape:
        output, inputs, rule, arguments = tape.pop()
        if (g := output.derivative) is None:
            continue
        given = rule(g) if arguments is None else None
        for i, each in enumerate(inputs):
            if type(each) is Tracked:
                part = rule[i](g, output.value, *arguments) if given is None else given[i]
                if type(part) is np.ndarray:
                    part = _undo_broadcast(part, each.value)
                each.derivative = part if each.derivative is None else each.derivative + part
    derivatives = [0.0 if leaf.derivative is None else leaf.derivative for leaf in leaves.values()]
    return float(plain(result)), derivatives


class Remembered:
    """A formula of named numbers, which keeps its last result and gradient for the same numbers."""

    def __init__(self, formula: Callable[[Mapping[str, Value]], Value]) -> None:
        self._formula = formula
        self._last: tuple[dict[str, float], float, list[Any]] | None = None

    def __call__(self, values: Mapping[str, Value]) -> Value:
        numbers, last = {name: plain(value) for name, value in values.items()}, self._last
        needs_gradient = is_tracked(*values.values())
        if last is None or last[0] != numbers or (needs_gradient and not last[2]):
            found = (
                differentiate(self._formula, numbers)
                if needs_gradient
                else (self._formula(numbers), [])
            )
            last = self._last = numbers, *found
        return record(last[1], list(values.values()), lambda g: [g * each for each in last[2]])

    def forget(self) -> None:
        self._last = None


def _undo_broadcast(derivative: FloatArray, value: Any) -> Any:
    """Sum a derivative over the axes along which its value was repeated."""
    if type(value) is not np.ndarray:
        return derivative.sum()
    if derivative.shape == value.shape:
        return derivative
    padded = (1,) * (derivative.ndim - value.ndim) + value.shape
    axes = tuple(axis for axis, length in enumerate(padded) if length == 1)
    return derivative.sum(axes).reshape(value.shape)


def add_up(terms: Sequence[Value]) -> Value:
    """Sum one or more terms, without the cost of adding the first to zero."""
    return reduce(operator.add, terms)


def stack(numbers: Sequence[Value]) -> Value:
    return record(np.array([plain(each) for each in numbers], float), numbers, list)


def sum_by_group(group: np.ndarray, terms: Value, n_groups: int) -> Value:
    sums = np.bincount(group, plain(terms), n_groups).astype(float, copy=False)
    return record(sums, [terms], lambda g: [g[group]])


def sum_of_logs(terms: Value) -> Value:
    return record(_sum_of_logs(plain(terms)), [terms], lambda g: [g / terms.value])


@kernel
def _sum_of_logs(terms: FloatArray) -> float:
    """One logarithm serves four terms, which holds for terms from 1e-75 to 1e75."""
    n, total = len(terms) // 4, 0.0
    first, second, third, fourth = terms[:n], terms[n:], terms[2 * n :], terms[3 * n :]
    for i in range(n):
        product = max(first[i], 0.0) * max(second[i], 0.0) * max(third[i], 0.0) * fourth[i]
        total += log(product) if product < np.inf else np.nan
    for term in terms[4 * n :]:
        total += log(term) if term < np.inf else np.nan
    return total


def _where(condition: Any, x: Value, y: Value) -> Value:
    chosen = np.where(condition, plain(x), plain(y))[()]
    return record(chosen, [x, y], lambda g: [np.where(condition, g, 0), np.where(condition, 0, g)])


def _clip(x: Value, lowest: Value, highest: Value) -> Value:
    x = x if lowest is None else np.maximum(x, lowest)
    return x if highest is None else np.minimum(x, highest)


ARRAY_FUNCTIONS: dict[Any, Callable[..., Value]] = {
    np.where: _where,
    np.clip: _clip,
    np.sum: Tracked.sum,
    np.dot: operator.matmul,
    np.stack: stack,
    np.cumsum: lambda x: record(np.cumsum(x.value), [x], lambda g: [np.cumsum(g[::-1])[::-1]]),
}
