"""A delay line of latches, in which a word moves only a few times on its way through.

The ring has `rows` gated latch words, each `columns` data words wide. A shift writes one row: it takes the
new data word, and the lower columns of the row that is next in turn. A data word thus waits a whole round in
each column, and only the top column needs a read multiplexer.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, block, concat

from fftforge.hdl.memory.merge import merge
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, unsigned
from fftforge.hdl.tech.cells import latch_word
from fftforge.hdl.wiring import register

__all__ = ["RingShape", "latch_ring", "ring_shape"]

# Areas in um2: per bit for a latch, a flip-flop and a multiplexer input, and per row for its gate and decoder.
_LATCH, _FLOP, _READ_INPUT, _ROW = 15.0, 20.0, 4.5, 32.0
# Every column is written on every shift. This much area per bit is worth spending to spare one that power.
_COLUMN = 12.0


@dataclass(frozen=True)
class RingShape:
    rows: int
    columns: int

    @property
    def delay(self) -> int:
        return self.columns * (self.rows - 1) + 1


def ring_shape(depth: int, width: int) -> RingShape:
    """The cheapest ring that delays by at most `depth`, given that flip-flops make up the rest."""

    def cost(shape: RingShape) -> float:
        per_row = _LATCH * shape.columns + _READ_INPUT + _ROW / width
        return shape.rows * per_row + _FLOP * (depth - shape.delay) + _COLUMN * shape.columns

    return min(
        (RingShape((depth - 1) // columns + 1, columns) for columns in range(1, min(depth, 129))), key=cost
    )


@block
def latch_ring(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, shape: RingShape) -> Block:
    """`outgoing` is the word that came in `shape.delay` shifts ago."""
    width, last_row = len(incoming), shape.rows - 1
    turn, newest = unsigned(bits_for(shape.rows)), unsigned(width)
    rows = tuple(unsigned(shape.columns * width) for _ in range(shape.rows))
    taps = tuple(unsigned(width) for _ in range(shape.rows))

    @always(ctx.clk.posedge)
    def take_turns() -> None:
        if ctx.rst or (shift and turn == last_row):
            turn.next = 0
        elif shift:
            turn.next = turn + 1

    parts = [register(ctx.clk, shift, incoming, newest), merge(taps, outgoing)]
    for index, (row, tap) in enumerate(zip(rows, taps, strict=True)):
        parts.append(_row(ctx.clk, shift, turn, index, newest, rows[(index + 1) % shape.rows], row, tap))
    return take_turns, parts


@block
def _row(
    clk: Sig, shift: Sig, turn: Sig, index: int, newest: Sig, neighbour: Sig, row: Sig, tap: Sig
) -> Block:
    top = len(row)
    lower = top - len(newest)
    write = bit()

    @always_comb
    def decode() -> None:
        write.next = shift and turn == index
        if turn == index:
            tap.next = row[top:lower]
        else:
            tap.next = 0

    if not lower:
        return decode, latch_word(clk, write, newest, row)
    feed = unsigned(top)

    @always_comb
    def move_up() -> None:
        feed.next = concat(neighbour[lower:], newest)

    return decode, move_up, latch_word(clk, write, feed, row)
