"""Machine operations that numba does not offer, in portable LLVM.

Each function here describes its types and returns the code to emit. None checks bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

BLOCK = 32
"""How many 32-bit values `block_minimum` and `block_at_most` read."""
ROW = 8
"""How many `copy_row` copies."""
CACHE_LINE = 64
"""How many bytes `prefetch` fetches on most processors."""

_I32, _I64, _I128 = ir.IntType(32), ir.IntType(64), ir.IntType(128)
_BLOCK_TYPE, _ROW_TYPE = ir.VectorType(_I32, BLOCK), ir.VectorType(_I32, ROW)
_PAIR_TYPE = ir.VectorType(_I64, 2)

operation: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def pointer_at(context: Any, builder: Any, array_type: Any, place: Any, of: Any) -> Any:
    """A pointer, to the type `of`, at `place`: an array and a flat position in it."""
    array, index = place
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), of.as_pointer())


def in_all_lanes(builder: Any, value: Any, vector_type: Any) -> Any:
    first_lane = builder.insert_element(vector_type(None), value, _I32(0))
    from_first_lane = ir.VectorType(_I32, vector_type.count)(None)
    return builder.shuffle_vector(first_lane, first_lane, from_first_lane)


@operation
def choose(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false` for a condition too random to branch on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        selection = builder.select(*arguments)
        selection.set_metadata("unpredictable", builder.module.add_metadata([]))
        return selection

    return types.int64(types.boolean, types.int64, types.int64), emit


@operation
def rarely(_: Any, condition: Any) -> Any:
    """The condition, with a hint to keep the code for when it holds out of a loop's way."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        hint = ir.FunctionType(cgutils.bool_t, [cgutils.bool_t] * 2)
        expect = cgutils.get_or_insert_function(builder.module, hint, "llvm.expect.i1")
        return builder.call(expect, [arguments[0], cgutils.false_bit])

    return types.boolean(types.boolean), emit


@operation
def high_product(_: Any, left: Any, right: Any) -> Any:
    """The upper half of the 128-bit product of two unsigned words."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.mul(*(builder.zext(word, _I128) for word in arguments))
        return builder.trunc(builder.lshr(product, _I128(64)), _I64)

    return types.uint64(types.uint64, types.uint64), emit


@operation
def count_bits(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), emit


@operation
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.int64), emit


def _reinterpretation(source: Any, target: Any) -> Callable[..., Any]:
    def reinterpret(_: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return operation(reinterpret)


# The bit patterns of non-negative floats sort as the floats do.
double_bits = _reinterpretation(types.float64, types.int64)
double_from_bits = _reinterpretation(types.int64, types.float64)
single_bits = _reinterpretation(types.float32, types.int32)
single_from_bits = _reinterpretation(types.int32, types.float32)


@operation
def move(_: Any, source: Any, source_start: Any, target: Any, target_start: Any, count: Any) -> Any:
    """Copy `count` elements between flat positions of contiguous arrays, which may overlap."""
    if source.dtype != target.dtype or source.layout != "C" or target.layout != "C":
        return None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = context.get_data_type(source.dtype)
        origin = pointer_at(context, builder, source, arguments[0:2], element)
        destination = pointer_at(context, builder, target, arguments[2:4], element)
        size = context.get_abi_sizeof(element)
        cgutils.raw_memmove(builder, destination, origin, arguments[4], size)
        return context.get_dummy_value()

    return types.none(source, types.int64, target, types.int64, types.int64), emit


@operation
def prefetch(_: Any, array: Any, position: Any) -> Any:
    """Start loading an element into the processor's cache. The position may be out of bounds."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = pointer_at(context, builder, array, arguments, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, kept_close, is_data = _I32(0), _I32(3), _I32(1)
        builder.call(fetch, [address, for_reading, kept_close, is_data])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


@operation
def sum_of_pairs(_: Any, pairs: Any, words: Any, shift: Any) -> Any:
    """The sum of `pairs[word >> shift]` over `words`. A pair is a record of two natural numbers.

    The compiler would vectorise this with gather instructions, which take twice as long.
    """
    if pairs.layout != "C" or words.layout != "C":
        return None
    stored = ir.VectorType(ir.IntType(8 * pairs.dtype.size // 2), 2)
    result = types.UniTuple(types.int64, 2)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table, array, bits = arguments
        array = context.make_array(words)(context, builder, array)
        total = cgutils.alloca_once_value(builder, _PAIR_TYPE(None))
        with cgutils.for_range(builder, array.nitems) as loop:
            word = builder.load(builder.gep(array.data, [loop.index]))
            index = builder.lshr(builder.zext(word, _I64), bits)
            pair = builder.load(
                pointer_at(context, builder, pairs, (table, index), stored), align=1
            )
            builder.store(builder.add(builder.load(total), builder.zext(pair, _PAIR_TYPE)), total)
        sums = [builder.extract_element(builder.load(total), _I32(side)) for side in range(2)]
        return context.make_tuple(builder, result, sums)

    return result(pairs, words, types.int64), emit


@operation
def block_minimum(_: Any, values: Any, start: Any) -> Any:
    """The least of `BLOCK` 32-bit values, compared as unsigned numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = builder.load(pointer_at(context, builder, values, arguments, _BLOCK_TYPE), align=4)
        name = f"llvm.vector.reduce.umin.v{BLOCK}i32"
        reduction = ir.FunctionType(_I32, [_BLOCK_TYPE])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, reduction, name), [block]
        )

    return types.uint32(values, types.int64), emit


@operation
def block_at_most(_: Any, values: Any, start: Any, limit: Any) -> Any:
    """A mask with bit i set where `values[start + i] <= limit`, compared as unsigned numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = pointer_at(context, builder, values, arguments[:2], _BLOCK_TYPE)
        limits = in_all_lanes(builder, arguments[2], _BLOCK_TYPE)
        lanes = builder.icmp_unsigned("<=", builder.load(address, align=4), limits)
        return builder.zext(builder.bitcast(lanes, ir.IntType(BLOCK)), _I64)

    return types.int64(values, types.int64, types.uint32), emit


@operation
def copy_row(_: Any, source: Any, source_start: Any, target: Any, target_start: Any) -> Any:
    """Copy `ROW` 32-bit values at once."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = builder.load(pointer_at(context, builder, source, arguments[0:2], _ROW_TYPE), align=4)
        builder.store(row, pointer_at(context, builder, target, arguments[2:4], _ROW_TYPE), align=4)
        return context.get_dummy_value()

    return types.none(source, types.int64, target, types.int64), emit


@operation
def copy_row_replacing(
    _: Any, source: Any, source_start: Any, target: Any, target_start: Any, old: Any, new: Any
) -> Any:
    """`copy_row`, but `new` goes in for each value that has the same low 16 bits as `old`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = builder.load(pointer_at(context, builder, source, arguments[0:2], _ROW_TYPE), align=4)
        olds, news = (in_all_lanes(builder, value, _ROW_TYPE) for value in arguments[4:])
        differences = builder.shl(builder.xor(row, olds), _ROW_TYPE([16] * ROW))
        row = builder.select(builder.icmp_unsigned("==", differences, _ROW_TYPE(None)), news, row)
        builder.store(row, pointer_at(context, builder, target, arguments[2:4], _ROW_TYPE), align=4)
        return context.get_dummy_value()

    return types.none(source, types.int64, target, types.int64, types.int32, types.int32), emit
