"""The input side: it follows frames, removes their prefixes, and fills those that end early."""

from collections.abc import Mapping

from myhdl import always, always_comb, block

from fftforge.hdl.framing.notes import Progress
from fftforge.hdl.signals import Block, Context, Sig, bit, constant, unsigned
from fftforge.hdl.stream import Source
from fftforge.hdl.wiring import connect, register, select, word_or_zero

__all__ = ["inlet"]


@block
def inlet(
    ctx: Context,
    source: Source,
    inner: Source,
    mode: Mapping[str, Sig],
    last: Sig,
    progress: Progress,
    short: Sig,
) -> Block:
    """Feeds `inner` whole frames of `last` + 1 beats, and drives `starts`, `completes` and any `short`.

    With a prefix it also drives `mode`, as the architecture's first beat then comes after the frame's.
    """
    has_prefix, ends_early = "cyclic_prefix" in mode, constant(0, 1) if source.last is None else source.last
    inverse, prefix = mode.get("inverse", constant(0, 1)), mode.get("cyclic_prefix", constant(0, 1))
    # Both count the beats that follow the present one. `waiting` knows them from the frame's second beat.
    following, waiting = (unsigned(len(last) + has_prefix) for _ in range(2))
    begun, filling, is_open, in_prefix, moves, is_sample = (bit() for _ in range(6))

    @always_comb
    def measure() -> None:
        if begun:
            following.next = waiting
        elif inverse:
            following.next = last
        else:
            following.next = last + (prefix & (last | last >> 1))

    @always_comb
    def decide() -> None:
        is_open.next = not filling and (begun or progress.has_room)
        in_prefix.next = has_prefix and following > last
        is_sample.next = not filling

    @always_comb
    def offer() -> None:
        inner.valid.next = (filling or (source.valid and is_open)) and not in_prefix

    @always_comb
    def handshake() -> None:
        source.ready.next = inner.ready and is_open
        moves.next = inner.ready and (filling or (source.valid and is_open))

    @always_comb
    def report() -> None:
        progress.starts.next = moves and not begun
        progress.completes.next = moves and following == 0

    @always(ctx.clk.posedge)
    def follow() -> None:
        if ctx.rst or progress.completes:
            begun.next = 0
            filling.next = 0
        elif moves:
            begun.next = 1
            if ends_early:
                filling.next = 1

    @always(ctx.clk.posedge)
    def count() -> None:
        if moves and following != 0:
            waiting.next = following - 1

    parts = []
    if has_prefix:
        for name, port in source.mode.items():
            held = unsigned(len(port))
            parts += [register(ctx.clk, progress.starts, port, held), select(begun, port, held, mode[name])]
    if source.last is not None:
        parts.append(connect(filling, short))
        for word, passed in zip(source.lanes, inner.lanes, strict=True):
            parts.append(word_or_zero(is_sample, word, passed))
    return measure, decide, offer, handshake, report, follow, count, parts
