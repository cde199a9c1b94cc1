"""Several plants' values as one, on which the processor works at once (SIMD): a *lane* for each plant.

Each hour of a plant waits for the hour before, so one simulation leaves most of the processor idle. Numba cannot run
several side by side by itself, so here it is given LLVM's vectors as a type. In plain Python such a value is a NumPy
array of LANES numbers, and each function's body says what its compiled form does.

Only the operators declared at the end of this file compile: there is no `+=`, `==` or `~`. Where a lane is NaN,
`minimum` and `maximum` may give either operand. Never put lanes in a list: Numba does not align its items as the
processor needs, which can crash. Use a row of an array, with `lanes` and `put`.
"""

import operator
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8
Lanes = Any


def lanes(values: Any) -> Lanes:
    """Of one number for all, or of an array that must hold LANES. One combined with lanes is converted likewise."""
    return np.full(LANES, values, dtype=float)


def first(values: Lanes) -> float:
    return values[0]


def put(array: Any, values: Lanes) -> None:
    array[:] = values


def where(condition: Lanes, chosen: Lanes, other: Lanes) -> Lanes:
    return np.where(condition, chosen, other)


def minimum(one: Lanes, other: Lanes) -> Lanes:
    return np.minimum(one, other)


def maximum(one: Lanes, other: Lanes) -> Lanes:
    return np.maximum(one, other)


def ceil(values: Lanes) -> Lanes:
    return np.ceil(values)


def some(condition: Lanes) -> bool:
    return bool(np.any(condition))


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        super().__init__(f"lanes of {element}")
        self.element = element


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.element).get_value_type(), LANES))


_NUMBERS, _TRUTHS = _Vector(types.float64), _Vector(types.boolean)
_DOUBLES, _BITS, _ROW = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(LANES), types.float64[::1]


def _address(context: Any, builder: Any, array: Any) -> Any:
    return builder.bitcast(context.make_array(_ROW)(context, builder, array).data, _DOUBLES.as_pointer())


def _as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _ROW:
        return builder.load(_address(context, builder, value), align=8)
    if isinstance(kind, _Vector):
        return value
    one = builder.insert_element(_DOUBLES(None), context.cast(builder, value, kind, types.float64), cgutils.int32_t(0))
    return builder.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, LANES)(None))


def _declare(function: Callable, operands: int, result: Any, emit: Callable) -> None:
    """Have Numba call `emit(builder, *vectors)` for `function`, wherever an operand is lanes."""

    def typed(*kinds: Any) -> Any:
        usable = all(isinstance(kind, _Vector | types.Number) or kind == _ROW for kind in kinds)
        return result if usable and (function is lanes or any(isinstance(kind, _Vector) for kind in kinds)) else None

    def lowered(context: Any, builder: Any, signature: Any, values: list) -> Any:
        return emit(builder, *map(partial(_as_vector, context, builder), signature.args, values))

    typers = {1: lambda a: typed(a), 2: lambda a, b: typed(a, b), 3: lambda a, b, c: typed(a, b, c)}
    type_callable(function)(lambda _: typers[operands])
    for kinds in product((_Vector, types.Number, types.Array), repeat=operands):
        if function is lanes or _Vector in kinds:
            lower_builtin(function, *kinds)(lowered)


def _compared(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.fcmp_ordered(sign, one, other)


def _chosen(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(_compared(sign, builder, one, other), one, other)


def _rounded_up(builder: Any, values: Any) -> Any:
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.ceil.v{LANES}f64"), [values])


@lower_builtin(put, _ROW, _Vector)
def _stored(context: Any, builder: Any, _: Any, values: list) -> Any:
    builder.store(values[1], _address(context, builder, values[0]), align=8)
    return context.get_dummy_value()


type_callable(put)(lambda _: lambda array, values: types.none)
_declare(operator.add, 2, _NUMBERS, ir.IRBuilder.fadd)
_declare(operator.sub, 2, _NUMBERS, ir.IRBuilder.fsub)
_declare(operator.mul, 2, _NUMBERS, ir.IRBuilder.fmul)
_declare(operator.truediv, 2, _NUMBERS, ir.IRBuilder.fdiv)
_declare(operator.neg, 1, _NUMBERS, ir.IRBuilder.fneg)
_declare(operator.lt, 2, _TRUTHS, partial(_compared, "<"))
_declare(operator.le, 2, _TRUTHS, partial(_compared, "<="))
_declare(operator.gt, 2, _TRUTHS, partial(_compared, ">"))
_declare(operator.ge, 2, _TRUTHS, partial(_compared, ">="))
_declare(operator.and_, 2, _TRUTHS, ir.IRBuilder.and_)
_declare(operator.or_, 2, _TRUTHS, ir.IRBuilder.or_)
_declare(lanes, 1, _NUMBERS, lambda _, values: values)
_declare(first, 1, types.float64, lambda builder, values: builder.extract_element(values, cgutils.int32_t(0)))
_declare(where, 3, _NUMBERS, ir.IRBuilder.select)
_declare(minimum, 2, _NUMBERS, partial(_chosen, "<"))
_declare(maximum, 2, _NUMBERS, partial(_chosen, ">"))
_declare(ceil, 1, _NUMBERS, _rounded_up)
_declare(
    some, 1, types.boolean, lambda builder, bits: builder.icmp_unsigned("!=", builder.bitcast(bits, _BITS), _BITS(0))
)
