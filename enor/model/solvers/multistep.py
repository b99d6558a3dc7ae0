"""The compiled ensemble solve that takes many time steps at once; `multistep_plan` has the method."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from enor.model.solvers.vector_code import Tile, VectorCode, address, copy_rows, multiply_block
from enor.support.arrays import Array
from enor.support.compiling import compiled

PAIRS = [(a, b) for a in range(6) for b in range(a + 1)]


@intrinsic(prefer_literal=True)
def _derive_block(
    typing_context: Any, lanes: Any, nodes: Any, bonds: Any, push: Any, addresses: Any, node_bytes: Any
) -> Any:
    """Set out = A u + push · force, and copy u's rows to the archive, `node_bytes` apart."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = VectorCode(builder, ir.FloatType(), lanes.literal_value)
        packed, archive, *sheets = cgutils.unpack_tuple(builder, args[4])
        u, force, out = map(code.rows, sheets)
        rows = code.product(code.numbers(packed), u, args[2], args[3], force, nodes.literal_value)
        for node, row in enumerate(rows):
            code.store(out, node, row)
            entry = code.rows(builder.add(archive, code.times(args[5], node)))
            code.store(entry, 0, code.load(u, node))
        return context.get_dummy_value()

    return types.void(lanes, nodes, bonds, push, addresses, node_bytes), generate


@intrinsic(prefer_literal=True)
def _archive_block(typing_context: Any, lanes: Any, nodes: Any, addresses: Any, node_bytes: Any) -> Any:
    """Copy a block's rows to the archive, `node_bytes` apart."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = VectorCode(builder, ir.FloatType(), lanes.literal_value)
        sheet, archive = cgutils.unpack_tuple(builder, args[2])
        for node in range(nodes.literal_value):
            entry = code.rows(builder.add(archive, code.times(args[3], node)))
            code.store(entry, 0, code.load(code.rows(sheet), node))
        return context.get_dummy_value()

    return types.void(lanes, nodes, addresses, node_bytes), generate


@intrinsic(prefer_literal=True)
def _stride_block(
    typing_context: Any, lanes: Any, nodes: Any, bonds: Any, push: Any, addresses: Any, node_bytes: Any
) -> Any:
    """Set w₃ = A w₂ + push · force; v += update · (w₁, w₂, w₃); u += v; and archive w₂."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = VectorCode(builder, ir.FloatType(), lanes.literal_value)
        packed, archive, update, *sheets = cgutils.unpack_tuple(builder, args[4])
        w2, force, w1, velocity, u = map(code.rows, sheets)
        rows = code.product(code.numbers(packed), w2, args[2], args[3], force, nodes.literal_value)
        factors = [code.spread(code.numbers(update), i) for i in range(3)]
        for node, w3 in enumerate(rows):
            own = code.load(w2, node)
            code.store(code.rows(builder.add(archive, code.times(args[5], node))), 0, own)
            change = code.multiply_add(factors[1], own, builder.fmul(factors[2], w3))
            change = code.multiply_add(factors[0], code.load(w1, node), change)
            increment = builder.fadd(code.load(velocity, node), change)
            code.store(velocity, node, increment)
            code.store(u, node, builder.fadd(code.load(u, node), increment))
        return context.get_dummy_value()

    return types.void(lanes, nodes, bonds, push, addresses, node_bytes), generate


@intrinsic(prefer_literal=True)
def _fill_stride(typing_context: Any, width: Any, lanes: Any, gamma: Any, counts: Any, addresses: Any) -> Any:
    """Work out the moments and the loss at every step of a stride, for `width` lanes of one node.

    Each step is a combination of six archived numbers, so their mean and covariance over the
    members give its moments, and no member is ever evaluated between the stride's ends.
    """
    row = lanes.literal_value // width.literal_value

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        code = VectorCode(builder, ir.FloatType(), width.literal_value)
        members, steps, sheet = cgutils.unpack_tuple(builder, args[3])
        before, after, data, between, out, loss = cgutils.unpack_tuple(builder, args[4])

        def archived(member: Any) -> list[Any]:
            entries = [code.at(code.rows(end), code.times(member, 3 * row)) for end in (before, after)]
            return [code.load(entry, order * row) for entry in entries for order in range(3)]

        sums = [code.accumulator() for _ in range(6)]
        with cgutils.for_range(builder, members) as loop:
            for total, value in zip(sums, archived(loop.index), strict=True):
                builder.store(builder.fadd(builder.load(total), value), total)
        count = code.broadcast(builder.sitofp(members, code.scalar))
        means = [builder.fdiv(builder.load(total), count) for total in sums]

        # Two passes, so that each fits in sixteen registers; they also fetch the next node.
        products = [code.accumulator() for _ in PAIRS]
        for across, entries in ((False, before), (True, after)):
            with cgutils.for_range(builder, members) as loop:
                centred = list(map(builder.fsub, archived(loop.index), means))
                for total, (a, b) in zip(products, PAIRS, strict=True):
                    if across == (a >= 3 > b):
                        code.accumulate(total, centred[a], centred[b])
                ahead = code.times(builder.add(loop.index, members), 3 * row)
                for order in range(3):
                    code.prefetch(code.at(code.at(code.rows(entries), ahead), order * row))
        moments = means + [builder.load(total) for total in products]

        squares = code.accumulator()
        with cgutils.for_range(builder, steps) as loop:
            factors = code.at(code.numbers(between), code.times(loop.index, len(moments)))

            def combination(start: Any, terms: range) -> Any:
                for i in terms:
                    start = code.multiply_add(code.spread(factors, i), moments[i], start)
                return start

            own_data = code.rows(builder.add(data, builder.mul(loop.index, sheet)))
            truth = code.load(own_data, 0)
            code.prefetch(code.at(own_data, 2 * row))
            error = combination(builder.fneg(truth), range(6))
            first, second, third = (combination(code.row(None), range(i, 27, 3)) for i in (6, 7, 8))
            variance = builder.fadd(builder.fadd(first, second), third)
            deviation = code.call("sqrt", code.call("fabs", variance))
            spread = code.broadcast(builder.fneg(args[2]))
            mismatch = code.multiply_add(spread, code.call("fabs", error), deviation)
            code.accumulate(squares, error, error)
            code.accumulate(squares, mismatch, mismatch)
            slot = code.at(code.rows(out), code.times(loop.index, 2 * row))
            code.store(slot, 0, error)
            code.store(slot, row, deviation)

        wide = VectorCode(builder, ir.DoubleType(), width.literal_value)
        added = builder.fpext(builder.load(squares), wide.row)
        wide.store(wide.rows(loss), 0, builder.fadd(wide.load(wide.rows(loss), 0), added))
        return context.get_dummy_value()

    return types.void(width, lanes, gamma, counts, addresses), generate


@cache
def multistep_solve(tile: Tile, width: int) -> Callable[..., None]:
    """Compile the solve in float32, for registers of `width` lanes."""
    lanes, block = tile
    row_bytes = 4 * lanes

    @compiled()
    def solve(
        packed: Array,  # (members, blocks, window, block)
        data: Array,  # (steps, rows, lanes)
        force: Array,  # (rows, lanes)
        opening: Array,  # (4, rows, lanes): the first stride's term for each power of A
        collars: Array,  # (1 + ends, 3, collar and padding, lanes), first for the opening
        first_moves: Array,  # (blocks,): the first stride's end at which a block may not be at rest
        pushes: Array,  # (ends, 3)
        update: Array,  # (3,)
        between: Array,  # (stride length, 27): factors of the six means and 21 sums of products
        state: Array,  # scratch, (members, 2, rows, lanes): u and its change over a stride
        work: Array,  # scratch, (2, rows, lanes)
        archive: Array,  # scratch, (2, rows, members, 3, lanes): u, w₁, w₂ at even and odd ends
        moments: Array,  # scratch, (stride length, 2, lanes)
        nodes: int,
        gamma: float,
        slot_of_step: Array,
        kept: Array,
        loss: Array,
    ) -> None:
        members, blocks = packed.shape[:2]
        bonds, length = (packed.shape[2] - block) // 2, between.shape[0]
        node_bytes, forcing = archive.strides[1], address(force)
        w1, w2, last_end = work[0], work[1], pushes.shape[0] - 1
        for end in range(last_end + 1):
            for member in range(members):
                u, velocity, weights = state[member, 0], state[member, 1], address(packed[member])
                if end == 0:
                    copy_rows(data[1], u)
                for order in range(3):
                    source = u if order == 0 else work[order - 1]
                    _set_collar(collars[1 + end, order], source, bonds, nodes)
                    entry = address(archive[end % 2, 0, member, order])
                    for index in range(blocks):
                        # A block joins one stride early, and all take part in the first, to clear the scratch.
                        if 0 < end < first_moves[index] - 1:
                            continue
                        node, own = bonds + index * block, weights + index * packed.strides[1]
                        at, push = node * row_bytes, pushes[end, order]
                        if order == 2 and end in (0, last_end):  # no update follows from these
                            rows_to_archive = (address(w2) + at, entry + node * node_bytes)
                            _archive_block(lanes, block, rows_to_archive, node_bytes)
                        elif order < 2:
                            out = address(work) + order * work.strides[0] + at
                            rows = (own, entry + node * node_bytes, address(source) + at, forcing + at, out)
                            _derive_block(lanes, block, bonds, push, rows, node_bytes)
                        else:
                            places = (
                                own, entry + node * node_bytes, address(update), address(w2) + at,
                                forcing + at, address(w1) + at, address(velocity) + at, address(u) + at,
                            )  # fmt: skip
                            _stride_block(lanes, block, bonds, push, places, node_bytes)
                if end == 0:
                    # The first stride has no past, so Horner's rule takes the update's place.
                    copy_rows(opening[3], w1)
                    for power in (2, 1, 0):
                        source = work[power % 2]
                        target = velocity if power == 0 else work[1 - power % 2]
                        _set_collar(collars[0, power], source, bonds, nodes)
                        for index in range(blocks):
                            at = (bonds + index * block) * row_bytes
                            terms = (
                                weights + index * packed.strides[1], address(source) + at,
                                address(opening) + power * opening.strides[0] + at, address(target) + at,
                            )  # fmt: skip
                            multiply_block(lanes, block, bonds, np.float32(1), terms)
                    _add(data[1], velocity, u)
            if end == 0:
                continue

            first = 2 + (end - 1) * length
            steps = min(length, data.shape[0] - first)
            counts = (members, steps, data.strides[0])
            keeping = False
            for step in range(first, first + steps):
                keeping |= slot_of_step[step] >= 0
            for node in range(bonds, nodes - bonds):
                if end < first_moves[(node - bonds) // block]:
                    continue
                for lane in range(0, lanes, width):
                    entry = address(archive) + node * node_bytes + 4 * lane
                    parts = (
                        entry + (1 - end % 2) * archive.strides[0], entry + end % 2 * archive.strides[0],
                        address(data) + first * data.strides[0] + node * row_bytes + 4 * lane,
                        address(between), address(moments) + 4 * lane, address(loss) + 8 * lane,
                    )  # fmt: skip
                    _fill_stride(width, lanes, np.float32(gamma), counts, parts)
                if keeping:
                    _keep(moments, slot_of_step[first : first + steps], kept, node - bonds)

    return solve


@compiled()
def _set_collar(collar: Array, sheet: Array, bonds: int, nodes: int) -> None:
    """Set the collar, and the padding too, since the last block may have run past the interior."""
    copy_rows(collar[:bonds], sheet[:bonds])
    copy_rows(collar[bonds:], sheet[nodes - bonds :])


@compiled()
def _add(first: Array, second: Array, out: Array) -> None:
    flat_first, flat_second, flat_out = first.reshape(-1), second.reshape(-1), out.reshape(-1)
    for i in range(flat_out.size):
        flat_out[i] = flat_first[i] + flat_second[i]


@compiled()
def _keep(moments: Array, slots: Array, kept: Array, node: int) -> None:
    for step, slot in enumerate(slots):
        if slot >= 0:
            for kind in range(2):
                for lane in range(moments.shape[2]):
                    kept[kind, slot, node, lane] = moments[step, kind, lane]
