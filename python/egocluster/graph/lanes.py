"""64 sums side by side, one for each lane, that compiled code keeps in the processor's vector registers.

Numba's own loops over lanes go through memory for every edge, and take twice as long. These work only inside a
`compiled` function. A row is 64 contiguous whole numbers, and the sums have the type of the array that began them.

`prefetch` and `add_row` use the same means for the analysis, whose sums along the edges are a few doubles wide.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_jitable, register_model

from egocluster.graph.arrays import Floats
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


def _in_every_lane(builder: Any, vector: Any, value: Any) -> Any:
    first = builder.insert_element(vector(None), value, _INT(0))
    return builder.shuffle_vector(first, vector(None), ir.VectorType(_INT, vector.count)(None))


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
        values = _in_every_lane(builder, sums.type, value)
        lanes = builder.bitcast(word, ir.VectorType(ir.IntType(1), LANES))
        return builder.add(sums, builder.select(lanes, values, sums.type(None)))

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


@_inlined
def add_four(_: Any, target: Any, place: Any, source: Any, start: Any, factor: Any) -> Any:
    """Adds `factor` times four doubles of one contiguous array to four of another, counting places as if flat."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), 4)

        def four_at(kind: Any, array: Any, offset: Any) -> Any:
            first = builder.gep(context.make_array(kind)(context, builder, array).data, [offset])
            return builder.bitcast(first, vector.as_pointer())

        sums, values = four_at(target, *arguments[:2]), four_at(source, *arguments[2:4])
        factors = _in_every_lane(builder, vector, arguments[4])
        added = builder.fmul(factors, builder.load(values, typ=vector, align=8))
        builder.store(builder.fadd(builder.load(sums, typ=vector, align=8), added), sums, align=8)

    if not all(array.dtype == types.float64 and array.layout == "C" for array in (target, source)):
        return None
    return types.none(target, types.int64, source, types.int64, types.float64), code


@register_jitable(forceinline=True)
def add_row(target: Floats, row: int, source: Floats, source_row: int, factor: float) -> None:
    """Does `target[row] += factor * source[source_row]`, for contiguous tables that are equally wide.

    Numba's own loop is made for long rows. On a few columns it spends half of its time on getting ready.
    """
    width = target.shape[1]
    for four in range(width >> 2):
        add_four(target, row * width + 4 * four, source, source_row * width + 4 * four, factor)
    for left in range(width & 3):
        target[row, width - 1 - left] += factor * source[source_row, width - 1 - left]
