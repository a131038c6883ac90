"""A 256-bit integer for kernels, and a few single instructions.

They are LLVM IR, which becomes AVX-512, AVX2, SSE or NEON to suit the machine.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANE_BYTES = 32
# Truth tables. Bit 4a + 2b + c is the result for the inputs a, b and c.
_ODD = 0b10010110
_CARRY_BY_SUM = 0b11010100
SQUARE_SIDE = 16
_SQUARE_LINE = ir.VectorType(ir.IntType(32), SQUARE_SIDE)


class VectorType(types.Type):
    def __init__(self, name: str, n_words: int) -> None:
        super().__init__(name)
        self.n_words = n_words

    @property
    def vector(self) -> ir.VectorType:
        return ir.VectorType(ir.IntType(64), self.n_words)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


_lanes = VectorType("Lanes", LANE_BYTES // 8)
_VECTOR = _lanes.vector


def address_of(context: Any, builder: Any, signature: Any, arguments: Any, vector: ir.VectorType = _VECTOR) -> Any:
    """Of the vector that the first two arguments name: an array, and an index."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [arguments[1]])


def repeated(builder: Any, kind: ir.VectorType, number: Any) -> Any:
    vector = ir.Constant(kind, None)
    for lane in range(kind.count):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The ``index``-th 32 bytes of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address_of(context, builder, signature, arguments), align=1)

    return _lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Overwrite the ``index``-th 32 bytes of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], address_of(context, builder, signature, arguments), align=1)

    return types.void(array, types.intp, _lanes), emit


@intrinsic
def copy_pair(_: Any, target: Any, position: Any, source: Any, index: Any) -> Any:
    """Copy the ``index``-th 16 bytes of one contiguous array to the ``position``-th of another, in one move."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pair = ir.VectorType(ir.IntType(64), 2).as_pointer()
        to, start = (context.make_array(signature.args[at])(context, builder, arguments[at]).data for at in (0, 2))
        value = builder.load(builder.gep(builder.bitcast(start, pair), [arguments[3]]), align=1)
        builder.store(value, builder.gep(builder.bitcast(to, pair), [arguments[1]]), align=1)

    return types.void(target, types.intp, source, types.intp), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring the ``index``-th 32 bytes of a contiguous array into the second-level cache."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        number = ir.IntType(32)
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        address = builder.bitcast(address_of(context, builder, signature, arguments), pointer)
        for_reading = number(0)
        level = number(2)
        of_data = number(1)
        builder.call(function, [address, for_reading, level, of_data])

    return types.void(array, types.intp), emit


@intrinsic
def repeat(_: Any, word: Any) -> Any:
    """The same 64-bit word four times."""
    return _lanes(types.uint64), lambda context, builder, signature, arguments: repeated(builder, _VECTOR, arguments[0])


@intrinsic
def add_three(_: Any, a: Any, b: Any, c: Any) -> Any:
    """A full adder on every bit of three vectors of any width: (carry, sum). AVX-512 has an instruction for each."""
    result = types.UniTuple(a, 2)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if "+avx512vl" in context.codegen().magic_tuple()[2]:
            number = ir.IntType(32)
            name = f"llvm.x86.avx512.pternlog.q.{64 * a.n_words}"
            kind = ir.FunctionType(a.vector, [a.vector] * 3 + [number])
            by_table = cgutils.get_or_insert_function(builder.module, kind, name)
            total = builder.call(by_table, [*arguments, number(_ODD)])
            # From the sum, so that the third input is not needed again and its register can take the sum.
            carry = builder.call(by_table, [arguments[0], arguments[1], total, number(_CARRY_BY_SUM)])
        else:
            either = builder.xor(arguments[0], arguments[1])
            total = builder.xor(either, arguments[2])
            carry = builder.or_(builder.and_(arguments[0], arguments[1]), builder.and_(either, arguments[2]))
        return context.make_tuple(builder, result, [carry, total])

    return result(a, b, c), emit


@intrinsic
def majority(_: Any, a: Any, b: Any, c: Any) -> Any:
    """The carry alone."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second, third = arguments
        return builder.or_(builder.and_(first, second), builder.and_(third, builder.or_(first, second)))

    return a(a, b, c), emit


@intrinsic
def has_set_bit(_: Any, vector: Any) -> Any:
    """Of a vector of any width."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words_set = builder.icmp_unsigned("!=", arguments[0], vector.vector(None))
        mask = ir.IntType(vector.n_words)
        return builder.icmp_unsigned("!=", builder.bitcast(words_set, mask), mask(0))

    return types.boolean(vector), emit


@intrinsic
def mirror_square(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """Copy the square at (row, column) of a contiguous matrix of 32-bit entries, transposed, to (column, row)."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        line = _SQUARE_LINE
        width = builder.extract_value(array.shape, 1)
        half = SQUARE_SIDE // 2

        def address(top: Any, left: Any, offset: int) -> Any:
            at = builder.add(builder.mul(builder.add(top, top.type(offset)), width), left)
            return builder.bitcast(builder.gep(array.data, [at]), line.as_pointer())

        def interleave(a: Any, b: Any, start: int) -> Any:
            lanes = [start + lane // 2 + SQUARE_SIDE * (lane % 2) for lane in range(SQUARE_SIDE)]
            return builder.shuffle_vector(a, b, ir.Constant(line, lanes))

        lines = [builder.load(address(arguments[1], arguments[2], at), align=4) for at in range(SQUARE_SIDE)]
        # Each round moves one bit of an entry's column number into its row number.
        for _ in range(SQUARE_SIDE.bit_length() - 1):
            lines = [interleave(lines[at], lines[at + half], start) for at in range(half) for start in (0, half)]
        for at, turned in enumerate(lines):
            builder.store(turned, address(arguments[2], arguments[1], at), align=4)

    return types.void(matrix, types.intp, types.intp), emit


@intrinsic(prefer_literal=True)
def first_items(_: Any, array: Any, count: Any) -> Any:
    """A tuple of a contiguous array's first items. numba's own ``to_fixed_tuple`` loops through memory."""
    result = types.UniTuple(array.dtype, count.literal_value)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        items = [builder.load(builder.gep(data, [ir.IntType(64)(at)])) for at in range(result.count)]
        return context.make_tuple(builder, result, items)

    return result(array, count), emit


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


@intrinsic
def lowest_set_bit(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), emit


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    """In single precision, and in one instruction where the machine has it."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = ir.FloatType()
        function = builder.module.declare_intrinsic("llvm.fmuladd", [single], ir.FunctionType(single, [single] * 3))
        return builder.call(function, arguments)

    return types.float32(types.float32, types.float32, types.float32), emit


@intrinsic
def add_scaled(_: Any, total: Any, addend: Any, scale: Any) -> Any:
    """total + scale · addend, with the lanes read as eight single-precision numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        singles = ir.VectorType(ir.FloatType(), LANE_BYTES // 4)
        scaled = builder.fmul(builder.bitcast(arguments[1], singles), repeated(builder, singles, arguments[2]))
        return builder.bitcast(builder.fadd(builder.bitcast(arguments[0], singles), scaled), _VECTOR)

    return _lanes(_lanes, _lanes, types.float32), emit


@intrinsic
def add_popcounts(_: Any, totals: Any, words: Any) -> Any:
    """To each of four totals, the number of set bits in its word."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = cgutils.get_or_insert_function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), "llvm.ctpop.v4i64")
        return builder.add(arguments[0], builder.call(count, [arguments[1]]))

    return _lanes(_lanes, _lanes), emit


@intrinsic
def count_same_letters(_: Any, text: Any, at: Any, capitals: Any, position: Any) -> Any:
    """How far, up to 32 bytes, ``text[at:]`` matches ``capitals[position:]`` in either letter case."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        octets = ir.VectorType(ir.IntType(8), LANE_BYTES)

        def loaded(number: int) -> Any:
            data = context.make_array(signature.args[number])(context, builder, arguments[number]).data
            address = builder.bitcast(builder.gep(data, [arguments[number + 1]]), octets.as_pointer())
            return builder.load(address, align=1)

        found = loaded(0)
        capital = loaded(2)
        small = builder.or_(capital, ir.Constant(octets, [32] * LANE_BYTES))
        differs = builder.and_(builder.icmp_unsigned("!=", found, capital), builder.icmp_unsigned("!=", found, small))
        first = builder.cttz(builder.bitcast(differs, ir.IntType(LANE_BYTES)), ir.IntType(1)(0))
        return builder.zext(first, ir.IntType(64))

    return types.int64(text, types.intp, capitals, types.intp), emit


def define_operator(kind: VectorType, python_operator: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return kind(kind, kind), emit

    @overload(python_operator, jit_options={"forceinline": True}, strict=False)
    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if left == right == kind else None


define_operator(_lanes, operator.and_, "and_")
define_operator(_lanes, operator.or_, "or_")
define_operator(_lanes, operator.xor, "xor")
define_operator(_lanes, operator.lshift, "shl")
define_operator(_lanes, operator.rshift, "lshr")
