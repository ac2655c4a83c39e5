"""64 sums side by side, one for each lane, that compiled code keeps in the processor's vector registers.

Numba's own loops over lanes go through memory for every edge, and take twice as long. These work only inside a
`compiled` function. A row is 64 contiguous whole numbers, and the sums have the type of the array that began them.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from egocluster.graph.draws import LANES

AHEAD = 48
"""How many edges early to `prefetch`."""

_INT = ir.IntType(32)


class _Sums(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Sums({dtype})")


@register_model(_Sums)
class _Vector(models.PrimitiveModel):
    def __init__(self, manager: Any, sums: _Sums) -> None:
        vector = ir.VectorType(ir.IntType(sums.dtype.bitwidth), LANES)
        super().__init__(manager, sums, vector)  # type: ignore[no-untyped-call]


def _inlined(definition: Callable[..., Any]) -> Callable[..., Any]:
    """A definition takes Numba's context and its arguments' types, and gives a signature and a writer of code."""
    return cast(Callable[..., Any], intrinsic(definition))


@_inlined
def zeros(_: Any, like: Any) -> Any:
    def code(context: Any, _: Any, call: Any, __: Any) -> Any:
        return context.get_value_type(call.return_type)(None)

    return _Sums(like.dtype)(like), code


@_inlined
def add_where(_: Any, sums: Any, word: Any, value: Any) -> Any:
    """The sums, with the value added in the word's lanes."""

    def code(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        sums, word, value = arguments
        nothing, everywhere = sums.type(None), ir.VectorType(_INT, LANES)(None)
        values = builder.shuffle_vector(builder.insert_element(nothing, value, _INT(0)), nothing, everywhere)
        lanes = builder.bitcast(word, ir.VectorType(ir.IntType(1), LANES))
        return builder.add(sums, builder.select(lanes, values, nothing))

    return sums(sums, types.int64, sums.dtype), code


@_inlined
def plus(_: Any, sums: Any, others: Any) -> Any:
    return sums(sums, sums), lambda _, builder, __, arguments: builder.add(*arguments)


@_inlined
def above(_: Any, sums: Any, others: Any) -> Any:
    """The word of lanes in which the first sums are the larger."""

    def code(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.icmp_signed(">", *arguments), ir.IntType(LANES))

    return types.int64(sums, sums), code


@_inlined
def load(_: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        vector = context.get_value_type(call.return_type)
        start = context.make_array(row)(context, builder, arguments[0]).data
        return builder.load(builder.bitcast(start, vector.as_pointer()), typ=vector, align=4)

    return _Sums(row.dtype)(row), code


@_inlined
def store(_: Any, sums: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        start = context.make_array(row)(context, builder, arguments[1]).data
        builder.store(arguments[0], builder.bitcast(start, arguments[0].type.as_pointer()), align=4)

    return types.none(_Sums(row.dtype), row), code


@_inlined
def prefetch(_: Any, array: Any, place: Any) -> Any:
    """Have memory send this place of a contiguous array, so that it is there when a later edge needs it."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        start = context.make_array(array)(context, builder, arguments[0]).data
        byte = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte, _INT, _INT, _INT])
        to_read, keep_near, is_data = _INT(0), _INT(3), _INT(1)
        address = builder.bitcast(builder.gep(start, [arguments[1]]), byte)
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [byte], kind),
            [address, to_read, keep_near, is_data],
        )

    return types.none(array, types.int64), code
