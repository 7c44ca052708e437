"""AXI4-Stream to the letter: whole bytes, modes and flags in `tuser`, and no path from input to output."""

from collections.abc import Mapping
from dataclasses import replace

from myhdl import always, always_comb, block

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import beats, fields_of, new_streams, padded
from fftforge.hdl.interfaces.plain import Inside, stream_ports
from fftforge.hdl.ports import AXI_RESET, CLOCK, Port, bit_fields
from fftforge.hdl.signals import Block, Context, Sig, bit
from fftforge.hdl.wiring import join, unpack

__all__ = ["adapter", "ports"]


def ports(core: Core) -> list[Port]:
    modes, flags = core.mode_ports(), {"overflow": 1} | core.side_outputs()
    return [
        CLOCK,
        AXI_RESET,
        *stream_ports(core, *(beat.slot for beat in beats(core))),
        *[Port("s_axis_tuser", "input", sum(modes.values()), bit_fields(modes), "mode")] * bool(modes),
        Port("m_axis_tuser", "output", sum(flags.values()), bit_fields(flags)),
    ]


@block
def adapter(ctx: Context, core: Core, pins: Mapping[str, Sig], inside: Inside) -> Block:
    """The core has a register slice at its input, and so its `ready` comes from a register."""
    source, sink = new_streams(core)
    source = replace(source, last=pins.get("s_axis_tlast"))
    sink = replace(sink, valid=pins["m_axis_tvalid"], ready=pins["m_axis_tready"], last=pins["m_axis_tlast"])
    awake, valid, ready = bit(), pins["s_axis_tvalid"], pins["s_axis_tready"]

    @always(ctx.clk.posedge)
    def wake() -> None:
        awake.next = not ctx.rst

    @always_comb
    def handshake() -> None:
        source.valid.next = valid and awake
        ready.next = source.ready and awake

    return (
        wake,
        handshake,
        unpack(pins["s_axis_tdata"], source.lanes),
        fields_of(pins.get("s_axis_tuser"), source.mode),
        padded(sink, beats(core)[1], pins["m_axis_tdata"]),
        join((sink.overflow, *(getattr(sink, name) for name in core.side_outputs())), pins["m_axis_tuser"]),
        inside(ctx, source, sink),
    )
