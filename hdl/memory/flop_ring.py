"""A delay line of flip-flops in which a word is written once, and little else moves.

The rows take turns. Each has one more flip-flop, its lap, which flips when the row is written: the turn is
where the laps of two neighbours differ. So no counter runs, and the read selects cannot glitch.
"""

from itertools import pairwise
from math import isqrt

from myhdl import always, always_comb, block

from fftforge.hdl.memory.merge import merge
from fftforge.hdl.signals import Block, Context, Sig, bit, unsigned
from fftforge.hdl.tech.cells import clock_gate, gated
from fftforge.hdl.wiring import complement

__all__ = ["flop_ring"]

# From here on, rows are in groups whose clock and data stand still between their turns.
_FEWEST_GROUPED_ROWS = 9


@block
def flop_ring(ctx: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int) -> Block:
    """`outgoing` is the word that came in `depth` shifts ago.

    There is a spare row, so that the output never glitches to the word that is being written.
    """
    count, width = depth + 1, len(incoming)
    laps, turns = (tuple(bit() for _ in range(count)) for _ in range(2))
    taps = tuple(unsigned(width) for _ in range(count))
    # Any row may be the first, so a pipeline that falls idle need not clock them all.
    ring = Context(ctx.clk, ctx.rst if ctx.core_rst is None else ctx.core_rst, for_verilog=ctx.for_verilog)

    @block
    def rows(behind: Context, feed: Sig, first: int, end: int) -> Block:
        return [
            _row(behind, shift, turns[at], turns[at - 1], feed, laps[at], taps[at])
            for at in range(first, end)
        ]

    parts = [_turn_within(laps[at - 1], laps[at], at == 0, turn) for at, turn in enumerate(turns)]
    if count < _FEWEST_GROUPED_ROWS:
        return parts, rows(ring, incoming, 0, count), merge(taps, outgoing)
    groups, inverted = isqrt(count), unsigned(width)
    for first, end in pairwise(count * group // groups for group in range(groups + 1)):
        behind, turn, runs, feed = gated(ring), bit(), bit(), unsigned(width)
        parts += [
            _turn_within(laps[first - 1], laps[end - 1], first == 0, turn),
            _group_inputs(shift, turn, incoming, runs, feed),
            clock_gate(ring, runs, behind),
            rows(behind, feed, first, end),
        ]
    return parts, merge(taps, inverted), complement(inverted, outgoing)


@block
def _turn_within(lap_before: Sig, last_lap: Sig, wraps: bool, turn: Sig) -> Block:
    """Whether the turn is among some rows. It `wraps` if the row before them is the ring's last."""

    @always_comb
    def compare() -> None:
        turn.next = (lap_before == last_lap) == wraps

    return compare


@block
def _group_inputs(shift: Sig, turn: Sig, word: Sig, runs: Sig, feed: Sig) -> Block:
    """`feed` is inverted, as the smallest gates do."""

    @always_comb
    def isolate() -> None:
        runs.next = shift and turn
        if turn:
            feed.next = ~word
        else:
            feed.next = 0

    return isolate


@block
def _row(ctx: Context, shift: Sig, turn: Sig, read: Sig, word: Sig, lap: Sig, tap: Sig) -> Block:
    write, held = bit(), unsigned(len(word))

    @always_comb
    def decode() -> None:
        write.next = ctx.rst or (shift and turn)
        if read:
            tap.next = held
        else:
            tap.next = 0

    # One enable for both, so that they share a clock gate.
    @always(ctx.clk.posedge)
    def store() -> None:
        if write:
            held.next = word
            lap.next = not (ctx.rst or lap)

    return decode, store
