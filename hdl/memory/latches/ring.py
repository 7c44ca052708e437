"""A delay line in which a word moves only a few times on its way through.

The ring has `rows` gated latch words, each `columns` data words wide. A shift writes one row: it takes the
new data word, and the lower columns of the row that is next in turn. A data word thus waits a whole round in
each column, and only the top column needs a read multiplexer.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, block, concat

from fftforge.hdl.memory.flop_ring import flop_ring
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, unsigned
from fftforge.hdl.tech.cells import latch_word
from fftforge.hdl.wiring import complement, register

__all__ = ["RingShape", "latch_ring", "ring_shape"]

# Areas in um2: a latch, a flip-flop, a multiplexer input, and the gate and decoder of a row.
_LATCH, _FLOP, _READ_INPUT, _ROW = 15.0, 20.0, 4.5, 32.0
# Every column is written on every shift. This much area per bit is worth spending to spare one that power.
_COLUMN, _FRUGAL_COLUMN = 12.0, 45.0
_MOST_COLUMNS = 128
# Up to this depth, flip-flops cost little more area than latches and their register, and save a write.
_DEEPEST_FLOP_RING = 32
# A frugal ring feeds its rows in groups, once it has three.
_GROUP_BITS = 2
_FEWEST_GROUPED_ROWS = 3 << _GROUP_BITS


@dataclass(frozen=True)
class RingShape:
    """Latches take the new word from a register. With `flops` it is a `flop_ring`.

    A `frugal` ring reads each row a turn early. That costs a row, but the output no longer glitches to the
    word that is being written.
    """

    rows: int
    columns: int
    frugal: bool = False
    flops: bool = False

    @property
    def delay(self) -> int:
        return self.columns * (self.rows - 1) + (not self.frugal)


def ring_shape(depth: int, width: int, *, frugal: bool = False) -> RingShape:
    """The cheapest ring that delays by at most `depth`, given that flip-flops make up the rest."""
    if frugal and depth <= _DEEPEST_FLOP_RING:
        return RingShape(depth + 1, 1, frugal, flops=True)
    per_column, per_flop = (_FRUGAL_COLUMN, _FLOP + _FRUGAL_COLUMN) if frugal else (_COLUMN, _FLOP)

    def cost(shape: RingShape) -> float:
        per_row = _LATCH * shape.columns + _READ_INPUT + _ROW / width
        return shape.rows * per_row + per_flop * (depth - shape.delay) + per_column * shape.columns

    choices = range(1, min(depth, _MOST_COLUMNS + 1))
    return min(
        (RingShape((depth - (not frugal)) // columns + 1, columns, frugal) for columns in choices), key=cost
    )


@block
def latch_ring(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, shape: RingShape) -> Block:
    """`outgoing` is the word that came in `shape.delay` shifts ago."""
    if shape.flops:
        return flop_ring(ctx, shift, incoming, outgoing, shape.delay)
    width, last_row = len(incoming), shape.rows - 1
    turn = unsigned(bits_for(shape.rows))
    rows = tuple(unsigned(shape.columns * width) for _ in range(shape.rows))
    taps = tuple(unsigned(width) for _ in range(shape.rows))

    @always(ctx.clk.posedge)
    def take_turns() -> None:
        if ctx.rst or (shift and turn == last_row):
            turn.next = 0
        elif shift:
            turn.next = turn + 1

    newest = unsigned(width)
    parts = [register(ctx.clk, shift, incoming, newest)]
    if shape.frugal and shape.rows >= _FEWEST_GROUPED_ROWS:
        groups, inverted = [unsigned(width) for _ in range((last_row >> _GROUP_BITS) + 1)], unsigned(width)
        parts += [_group_feed(turn, index, newest, feed) for index, feed in enumerate(groups)]
        parts += [merge(taps, inverted), complement(inverted, outgoing)]
        # Latches are open after the clock edge, when the turn has moved on.
        feeds = [groups[((index + 1) % shape.rows) >> _GROUP_BITS] for index in range(shape.rows)]
    else:
        parts.append(merge(taps, outgoing))
        feeds = [newest] * shape.rows
    for index, (feed, row, tap) in enumerate(zip(feeds, rows, taps, strict=True)):
        parts.append(_row(ctx.clk, shift, turn, index, feed, rows[(index + 1) % shape.rows], row, tap, shape))
    return take_turns, parts


@block
def _group_feed(turn: Sig, index: int, word: Sig, feed: Sig) -> Block:
    """Keeps the inputs of a group of rows still between its turns. It inverts, as the smallest gates do."""
    low = _GROUP_BITS

    @always_comb
    def isolate() -> None:
        if turn >> low == index:
            feed.next = ~word
        else:
            feed.next = 0

    return isolate


@block
def _row(
    clk: Sig,
    shift: Sig,
    turn: Sig,
    index: int,
    newest: Sig,
    neighbour: Sig,
    row: Sig,
    tap: Sig,
    shape: RingShape,
) -> Block:
    top = len(row)
    lower = top - len(newest)
    write, read_turn = bit(), (index - shape.frugal) % shape.rows

    @always_comb
    def decode() -> None:
        write.next = shift and turn == index
        if turn == read_turn:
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
