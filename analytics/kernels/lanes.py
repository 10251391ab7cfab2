"""Neighbouring numbers of an array, worked on at once inside a compiled loop.

The compiler does this by itself for long loops only, and a model has some twenty states. LLVM maps
these operations to whatever instructions the processor has. Places count through the flat array.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, register_model

# Of doubles, and of singles. Each fills several registers, which hides the wait for a result.
DOUBLES, SINGLES = 8, 32
# Its declared type keeps the first argument, which callers do not give.
intrinsic: Any = extending.intrinsic


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, DOUBLES if dtype == types.float64 else SINGLES
        super().__init__(f"lanes({dtype})")


@register_model(_Lanes)
class _Vector(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    vector = context.get_value_type(_Lanes(signature.args[0].dtype))
    return builder.bitcast(builder.gep(array.data, [values[1]]), vector.as_pointer())


def _spread(context: Any, builder: Any, lanes: _Lanes, kind: Any, value: Any) -> Any:
    """A single number stands for itself in every lane."""
    if kind == lanes:
        return value
    empty, place = ir.Constant(context.get_value_type(lanes), None), ir.IntType(32)
    first = builder.insert_element(empty, context.cast(builder, value, kind, lanes.dtype), place(0))
    return builder.shuffle_vector(
        first, empty, ir.Constant(ir.VectorType(place, lanes.count), None)
    )


@intrinsic
def load(_: Any, array: Any, place: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, values), align=4)

    return _Lanes(array.dtype)(array, types.intp), code


@intrinsic
def store(_: Any, array: Any, place: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _pointer(context, builder, signature, values), align=4)

    return types.void(array, types.intp, _Lanes(array.dtype)), code


@intrinsic
def times(_: Any, lanes: Any, factor: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fmul(values[0], _spread(context, builder, lanes, factor, values[1]))

    return lanes(lanes, factor), code


@intrinsic
def plus(_: Any, base: Any, lanes: Any, factor: Any) -> Any:
    """base + lanes × factor."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        by = _spread(context, builder, lanes, factor, values[2])
        product = builder.fmul(values[1], by, flags=["contract"])
        start = _spread(context, builder, lanes, base, values[0])
        return builder.fadd(start, product, flags=["contract"])

    return lanes(base, lanes, factor), code


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [builder.extract_element(values[0], ir.IntType(32)(n)) for n in range(lanes.count)]
        while len(parts) > 1:
            parts = list(map(builder.fadd, parts[: len(parts) // 2], parts[len(parts) // 2 :]))
        return parts[0]

    return lanes.dtype(lanes), code
