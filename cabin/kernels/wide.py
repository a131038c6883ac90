"""A 512-bit integer for kernels: a whole cache line, with one bit for each of 512 rows. See ``lanes``."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from cabin.kernels.lanes import VectorType, address_of, define_operator, repeated

LINE_BYTES = 64
LINE_WORDS = 8
LINE_BITS = 512
_line = VectorType("Line", LINE_WORDS)


@intrinsic
def load_line(_: Any, array: Any, index: Any) -> Any:
    """The ``index``-th 64 bytes of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address_of(context, builder, signature, arguments, _line.vector), align=1)

    return _line(array, types.intp), emit


@intrinsic
def store_line(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], address_of(context, builder, signature, arguments, _line.vector), align=1)

    return types.void(array, types.intp, _line), emit


@intrinsic
def fill_line(_: Any, word: Any) -> Any:
    """The same 64-bit word eight times."""
    return _line(types.int64), lambda context, builder, signature, arguments: repeated(
        builder, _line.vector, arguments[0]
    )


@intrinsic
def less_scaled(_: Any, index: Any, wholes: Any, whole: Any, scale: Any, values: Any, value: Any) -> Any:
    """In each word, wholes + whole − ⌊scale · (values + value)⌋, held to the range of a byte.

    The arrays are of float32, and give their ``index``-th eight numbers.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        singles = ir.VectorType(ir.FloatType(), LINE_WORDS)

        def plus_number(at: int) -> Any:
            data = context.make_array(signature.args[at])(context, builder, arguments[at]).data
            loaded = builder.load(builder.gep(builder.bitcast(data, singles.as_pointer()), [arguments[0]]), align=4)
            return builder.fadd(loaded, repeated(builder, singles, arguments[at + 1]))

        floor = cgutils.get_or_insert_function(builder.module, ir.FunctionType(singles, [singles]), "llvm.floor.v8f32")
        scaled = builder.fmul(repeated(builder, singles, arguments[3]), plus_number(4))
        result = builder.fsub(plus_number(1), builder.call(floor, [scaled]))
        for comparison, end in ((">", 0.0), ("<", 255.0)):
            ends = ir.Constant(singles, [end] * LINE_WORDS)
            result = builder.select(builder.fcmp_ordered(comparison, result, ends), result, ends)
        return builder.zext(builder.fptosi(result, ir.VectorType(ir.IntType(32), LINE_WORDS)), _line.vector)

    return _line(types.intp, wholes, types.float32, types.float32, values, types.float32), emit


define_operator(_line, operator.sub, "sub")
define_operator(_line, operator.lshift, "shl")
define_operator(_line, operator.rshift, "ashr")
define_operator(_line, operator.and_, "and_")
define_operator(_line, operator.or_, "or_")
define_operator(_line, operator.xor, "xor")
