"""The delay lines of a deep pipeline, whose memories may lie far from the logic."""

from myhdl import block

from fftforge.hdl.architectures.mrmdf.plan import LANES
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.signals import Block, Context, Sig, unsigned, words
from fftforge.hdl.wiring import pack, unpack

__all__ = ["SHORTEST_FAR_LINE", "line_between_registers", "line_with_read_register"]

SHORTEST_FAR_LINE = 16  # A shorter line stands among the logic.


@block
def line_with_read_register(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    """A `delay_line` whose last word is a register, so that reading the others may take a whole cycle."""
    read = unsigned(len(incoming))
    return delay_line(ctx, shift, incoming, read, depth - 1), delay_line(ctx, shift, read, outgoing, 1)


@block
def line_between_registers(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    """The first word is a register too."""
    newest, written = unsigned(len(incoming)), unsigned(len(incoming))
    lanes = words(LANES, len(incoming) // (2 * LANES))
    return (
        delay_line(ctx, shift, incoming, newest, 1),
        # Only wires, from which `count_resources` learns how many words lie side by side.
        unpack(newest, lanes),
        pack(lanes, written),
        line_with_read_register(ctx, shift, written, outgoing, depth - 1),
    )
