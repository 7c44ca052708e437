"""Eight bits in and eight out, for a host that shares no clock. Each handshake is a change of level."""

from collections.abc import Mapping

from myhdl import always, always_comb, block, concat

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import beats, fields_of, gather, new_streams, scatter
from fftforge.hdl.interfaces.plain import Inside
from fftforge.hdl.ports import CLOCK, LOW_RESET, RESET, Port
from fftforge.hdl.signals import Block, Context, Sig, bit, constant, named, unsigned
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import connect

__all__ = ["adapter", "mode_bytes", "mode_word", "ports"]


def ports(core: Core) -> list[Port]:
    return [
        CLOCK,
        LOW_RESET if core.spec.target == "tinytapeout" else RESET,
        Port("in_data", "input", 8, "A byte for the core"),
        Port("in_mode", "input", 1, "High if that byte is part of the mode, and low if of a sample"),
        Port("in_strobe", "input", 1, "Change it once both are set. Low during reset"),
        Port("in_taken", "output", 1, "Follows `in_strobe` once the byte has been taken"),
        Port("out_data", "output", 8, "A byte from the core"),
        Port("out_last", "output", 1, "High if that byte is part of a frame's last beat, or holds its flags"),
        Port("out_strobe", "output", 1, "Changes once that byte is there"),
        Port("out_taken", "input", 1, "Make it follow `out_strobe` once you have the byte. Low during reset"),
    ]


def mode_bytes(core: Core) -> int:
    """With `input_tlast`, the top bit of the last says that the next beat ends its frame."""
    return -(-(sum(core.mode_ports().values()) + core.spec.input_tlast) // 8)


def mode_word(core: Core, values: Mapping[str, int]) -> int:
    word = 0
    for name, width in reversed(core.mode_ports().items()):
        word = word << width | values[name]
    return word


@block
def adapter(ctx: Context, core: Core, pins: Mapping[str, Sig], inside: Inside) -> Block:
    source, sink = new_streams(core)
    return (
        named("bytes_in", _receive(ctx, core, pins, source)),
        named("bytes_out", _send(ctx, core, pins, sink)),
        inside(ctx, source, sink),
    )


@block
def _synchroniser(ctx: Context, pin: Sig, settled: Sig) -> Block:
    sampled = bit()

    @always(ctx.clk.posedge)
    def follow() -> None:
        sampled.next = pin and not ctx.rst
        settled.next = sampled and not ctx.rst

    return follow


@block
def _receive(ctx: Context, core: Core, pins: Mapping[str, Sig], source: Source) -> Block:
    data, is_mode, taken = pins["in_data"], pins["in_mode"], pins["in_taken"]
    strobe, takes_sample, takes_mode = bit(), bit(), bit()

    # The mode waits too, since the beat on offer may be a frame's first.
    @always_comb
    def decide() -> None:
        arrives = strobe != taken and not source.valid
        takes_sample.next = arrives and not is_mode
        takes_mode.next = arrives and is_mode

    @always(ctx.clk.posedge)
    def answer() -> None:
        if ctx.rst:
            taken.next = 0
        elif not source.valid:
            taken.next = strobe

    return (
        decide,
        answer,
        _synchroniser(ctx, pins["in_strobe"], strobe),
        gather(ctx, takes_sample, data, source, beats(core)[0]),
        _mode_register(ctx, core, takes_mode, data, source) if mode_bytes(core) else [],
    )


@block
def _mode_register(ctx: Context, core: Core, write: Sig, data: Sig, source: Source) -> Block:
    width, default = 8 * mode_bytes(core), mode_word(core, core.mode_values(core.modes()[0]))
    mode = unsigned(width)

    @always(ctx.clk.posedge)
    def shift_in() -> None:
        if ctx.rst:
            mode.next = default
        elif write:
            mode.next = concat(data, mode) >> 8

    last: Sig = source.last
    if last is None:
        return shift_in, fields_of(mode, source.mode)

    @always(ctx.clk.posedge)
    def end_frame() -> None:
        if ctx.rst or (source.valid and source.ready):
            last.next = 0
        elif write:
            last.next = data[7]

    return shift_in, end_frame, fields_of(mode, source.mode)


@block
def _send(ctx: Context, core: Core, pins: Mapping[str, Sig], sink: Sink) -> Block:
    """After a frame comes a byte with its flags: overflow, short frame, and above them the exponent."""
    strobe, answered, waiting, taken, flags = pins["out_strobe"], bit(), bit(), bit(), unsigned(8)
    short = constant(0, 1) if sink.short_frame is None else sink.short_frame
    exponent = constant(0, 1) if sink.exponent is None else sink.exponent

    @always_comb
    def notice() -> None:
        taken.next = waiting and answered == strobe
        flags.next = concat(exponent, short, sink.overflow)

    @always(ctx.clk.posedge)
    def offer() -> None:
        waiting.next = not ctx.rst and sink.valid and not taken
        strobe.next = not ctx.rst and strobe != (sink.valid and not waiting)

    return (
        notice,
        offer,
        _synchroniser(ctx, pins["out_taken"], answered),
        connect(sink.last, pins["out_last"]),
        scatter(ctx, sink, beats(core)[1], pins["out_data"], taken, flags),
    )
