"""The one machine operation that the sieve needs and numba does not offer, in portable LLVM."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from tmabench.kernels.intrinsics import operation

LINE_WORDS = 8
"""How many 64-bit words `words_in_common` reads at each place: one cache line."""

_LINE = ir.VectorType(ir.IntType(64), LINE_WORDS)


@operation
def words_in_common(_: Any, table: Any, places: Any, offset: Any) -> Any:
    """A mask with bit i set if the words `table[place + offset + i]` share a bit, over `places`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = builder.gep(
            context.make_array(table)(context, builder, arguments[0]).data, [arguments[2]]
        )
        starts = context.make_array(places)(context, builder, arguments[1])
        common = cgutils.alloca_once_value(builder, _LINE([-1] * LINE_WORDS))
        with cgutils.for_range(builder, starts.nitems) as loop:
            start = builder.load(builder.gep(starts.data, [loop.index]))
            line = builder.bitcast(builder.gep(words, [start]), _LINE.as_pointer())
            builder.store(builder.and_(builder.load(common), builder.load(line, align=8)), common)
        lanes = builder.icmp_unsigned("!=", builder.load(common), _LINE(None))
        return builder.zext(builder.bitcast(lanes, ir.IntType(LINE_WORDS)), ir.IntType(64))

    return types.int64(table, places, types.int64), emit
