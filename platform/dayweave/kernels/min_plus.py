"""Min-plus steps over runs of minutes, in vector instructions.

The runs are short, often an hour, so a compiler's own vectorising would spend most of its time in
the scalar remainder. These loops always take `WIDTH` minutes at once and mask the last ones. LLVM
maps that to whatever vectors the processor has. They read and rewrite, unchanged, up to `WIDTH` - 1
values past a run, so rows need that much room.
"""

from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from dayweave.kernels.arrays import ByMinute, Float32

WIDTH = 16


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    at, count, value, slope, *source = arguments[1:]
    single = ir.FloatType()
    vector = ir.VectorType(single, WIDTH)

    def spread(scalar: Any) -> Any:
        first = builder.insert_element(ir.Constant(vector, None), scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(
            first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
        )

    def address(index: Any) -> Any:
        return builder.bitcast(builder.gep(row, [index]), vector.as_pointer())

    lane = ir.Constant(vector, [float(index) for index in range(WIDTH)])
    ramp = builder.fmul(lane, spread(builder.fptrunc(slope, single)))
    changed = cgutils.alloca_once(builder, ir.IntType(WIDTH))
    builder.store(ir.IntType(WIDTH)(0), changed)
    with cgutils.for_range_slice(builder, count.type(0), count, count.type(WIDTH)) as (step, _):
        base = builder.fadd(value, builder.fmul(slope, builder.sitofp(step, slope.type)))
        offer = builder.fadd(spread(builder.fptrunc(base, single)), ramp)
        if source:
            offer = builder.fadd(
                offer, builder.load(address(builder.add(source[0], step)), align=4, typ=vector)
            )
        target = address(builder.add(at, step))
        before = builder.load(target, align=4, typ=vector)
        inside = builder.fcmp_ordered(
            "<", lane, spread(builder.sitofp(builder.sub(count, step), single))
        )
        better = builder.and_(inside, builder.fcmp_ordered("<", offer, before))
        builder.store(builder.select(better, offer, before), target, align=4)
        builder.store(
            builder.or_(builder.load(changed), builder.bitcast(better, ir.IntType(WIDTH))), changed
        )
    return builder.icmp_unsigned("!=", builder.load(changed), ir.IntType(WIDTH)(0))


if TYPE_CHECKING:

    def lower(row: Float32[ByMinute], at: int, count: int, value: float, slope: float) -> bool:
        """Lower `row[at + i]` to `value + slope * i` for `i` below `count`; say whether
        any fell.
        """

    def lower_by(
        row: Float32[ByMinute], at: int, count: int, value: float, slope: float, source: int
    ) -> bool:
        """Lower `row[at + i]` to `value + slope * i + row[source + i]` for `i` below `count`; say
        whether any fell.
        """

else:

    @intrinsic
    def lower(typing_context, row, at, count, value, slope):
        return types.boolean(row, types.int64, types.int64, types.float64, types.float64), _generate

    @intrinsic
    def lower_by(typing_context, row, at, count, value, slope, source):
        return types.boolean(
            row, types.int64, types.int64, types.float64, types.float64, types.int64
        ), _generate
