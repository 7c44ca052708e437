"""A skid buffer: back-pressure reaches the pipeline a cycle late, from a register and not from a port."""

from myhdl import always, always_comb, block

from fftforge.hdl.signals import Block, Context, Word, bit
from fftforge.hdl.stream import Sink
from fftforge.hdl.wiring import register, register_word, select, select_word

__all__ = ["skid_buffer"]


@block
def skid_buffer(ctx: Context, results: Sink, sink: Sink) -> Block:
    """Passes `results` to `sink` in the same cycle, and keeps the one beat that `sink` refuses."""
    full, catch = bit(), bit()

    @always_comb
    def handshake() -> None:
        results.ready.next = not full
        sink.valid.next = full or results.valid
        catch.next = results.valid and not full and not sink.ready

    @always(ctx.clk.posedge)
    def follow() -> None:
        full.next = sink.valid and not sink.ready and not ctx.rst

    parts = []
    for flag, shown in ((results.last, sink.last), (results.overflow, sink.overflow)):
        kept = bit()
        parts += [register(ctx.clk, catch, flag, kept), select(full, flag, kept, shown)]
    for word, leaving in zip(results.lanes, sink.lanes, strict=True):
        held = Word.of(word.width)
        parts += [register_word(ctx.clk, catch, word, held), select_word(full, word, held, leaving)]
    return handshake, follow, parts
