"""The machine operations that only the general kernels need. None checks bounds."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from tmabench.kernels.intrinsics import BLOCK, in_all_lanes, operation, pointer_at

LANES = 8
"""How many columns `sum_of_rows` adds at once."""

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_LANES_TYPE, _BLOCK_TYPE = ir.VectorType(_I64, LANES), ir.VectorType(_I64, BLOCK)
_PRICES_TYPE = ir.VectorType(ir.FloatType(), BLOCK)


@operation
def sum_of_rows(_: Any, table: Any, words: Any, shift: Any, column: Any, total: Any) -> Any:
    """Write the sum of `table[word >> shift]` over `words` to `total`, in `LANES` columns.

    Columns past the end of a row are read and written too, so both arrays need room behind them.
    """
    if table.layout != "C" or words.layout != "C":
        return None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, array, bits, first, target = arguments
        stored = ir.VectorType(context.get_data_type(table.dtype), LANES)
        width = builder.extract_value(context.make_array(table)(context, builder, rows).shape, 1)
        array = context.make_array(words)(context, builder, array)
        sums = cgutils.alloca_once_value(builder, _LANES_TYPE(None))
        with cgutils.for_range(builder, array.nitems) as loop:
            word = builder.load(builder.gep(array.data, [loop.index]))
            row = builder.lshr(builder.zext(word, _I64), bits)
            place = rows, builder.add(builder.mul(row, width), first)
            part = builder.load(pointer_at(context, builder, table, place, stored), align=1)
            builder.store(builder.add(builder.load(sums), builder.zext(part, _LANES_TYPE)), sums)
        address = pointer_at(context, builder, total, (target, first), _LANES_TYPE)
        builder.store(builder.load(sums), address, align=8)
        return context.get_dummy_value()

    return types.none(table, words, types.int64, types.int64, total), emit


@operation
def words_at_most(_: Any, values: Any, start: Any, limit: Any) -> Any:
    """A mask with bit i set where `values[start + i] <= limit`, for `BLOCK` 64-bit values."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = pointer_at(context, builder, values, arguments[:2], _BLOCK_TYPE)
        limits = in_all_lanes(builder, arguments[2], _BLOCK_TYPE)
        lanes = builder.icmp_signed("<=", builder.load(address, align=8), limits)
        return builder.zext(builder.bitcast(lanes, ir.IntType(BLOCK)), _I64)

    return types.int64(values, types.int64, types.int64), emit


@operation
def weighted_sums(_: Any, table: Any, column: Any, factors: Any, sums: Any, start: Any) -> Any:
    """Write `BLOCK` sums from `start` on: of `table`'s rows, each times its factor, from `column`.

    The rows are added in order and in single precision, and each product is rounded by itself.
    The table has such reals, or bytes.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows, first, scales, *target = arguments
        stored = ir.VectorType(context.get_data_type(table.dtype), BLOCK)
        height, width = cgutils.unpack_tuple(
            builder, context.make_array(table)(context, builder, rows).shape
        )
        total = cgutils.alloca_once_value(builder, _PRICES_TYPE(None))
        with cgutils.for_range(builder, height) as loop:
            address = pointer_at(context, builder, factors, (scales, loop.index), ir.DoubleType())
            factor = builder.fptrunc(builder.load(address), ir.FloatType())
            place = rows, builder.add(builder.mul(loop.index, width), first)
            part = builder.load(pointer_at(context, builder, table, place, stored), align=1)
            if stored != _PRICES_TYPE:
                part = builder.uitofp(part, _PRICES_TYPE)
            product = builder.fmul(in_all_lanes(builder, factor, _PRICES_TYPE), part)
            builder.store(builder.fadd(builder.load(total), product), total)
        address = pointer_at(context, builder, sums, target, _PRICES_TYPE)
        builder.store(builder.load(total), address, align=4)
        return context.get_dummy_value()

    return types.none(table, types.int64, factors, sums, types.int64), emit
