"""The two streams as they are, with a port for each mode and flag."""

from collections.abc import Callable, Mapping

from myhdl import always_comb, block

from fftforge.hdl.core import Core
from fftforge.hdl.ports import CLOCK, RESET, Port
from fftforge.hdl.signals import Block, Context, Sig, bit, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import pack, unpack

__all__ = ["MODE_MEANINGS", "SIDE_MEANINGS", "Inside", "adapter", "ports", "stream_ports"]

MODE_MEANINGS = {
    "inverse": "1 for the IFFT",
    "log2_size": "log2 of the number of points",
    "streams": "The number of streams",
    "log2_streams": "log2 of the number of streams",
    "real_signal": "1 for the real FFT or the Hermitian IFFT",
    "first_bin": "The first bin that is wanted",
    "bin_count": "The number of bins that are wanted",
    "cyclic_prefix": "Samples to insert after the IFFT, or to remove before the FFT",
    "scaling_schedule": "Bit i makes stage i halve; a smaller size uses the high bits",
    "three_quarters": "1 for three quarters of the largest size, whatever `log2_size` says",
}
SIDE_MEANINGS = {
    "exponent": "With every beat: the block exponent",
    "bin_index": "With every beat: which bin, or which sample of an IFFT, lane 0 carries",
    "short_frame": "With `m_axis_tlast`: the frame ended early, and was filled with zeros",
}

# Builds the core between two streams. An adapter may give it a reset of its own.
Inside = Callable[[Context, Source, Sink], Block]


def stream_ports(core: Core, sample_bits: int, result_bits: int) -> list[Port]:
    """For components that take up so many bits of `tdata`."""
    packing = "real part in the low bits, imaginary part above it, lane 0 lowest"
    return [
        Port("s_axis_tvalid", "input", 1, "An input beat is offered"),
        Port("s_axis_tready", "output", 1, "The core takes it"),
        Port("s_axis_tdata", "input", 2 * core.input_lanes * sample_bits, f"Samples: {packing}"),
        *[Port("s_axis_tlast", "input", 1, "Ends the frame, if its length has not")] * core.spec.input_tlast,
        Port("m_axis_tvalid", "output", 1, "An output beat is offered"),
        Port("m_axis_tready", "input", 1, "The receiver takes it"),
        Port("m_axis_tdata", "output", 2 * core.output_lanes * result_bits, f"Results: {packing}"),
        Port("m_axis_tlast", "output", 1, "The last beat of a frame"),
    ]


def ports(core: Core) -> list[Port]:
    return [
        CLOCK,
        RESET,
        *stream_ports(core, core.spec.data_width, core.output_width),
        Port("overflow", "output", 1, "With `m_axis_tlast`: a value of this frame saturated"),
        *(Port(name, "output", width, SIDE_MEANINGS[name]) for name, width in core.side_outputs().items()),
        *(
            Port(name, "input", width, MODE_MEANINGS[name], "mode")
            for name, width in core.mode_ports().items()
        ),
    ]


@block
def adapter(ctx: Context, core: Core, pins: Mapping[str, Sig], inside: Inside) -> Block:
    rst, ready, offered = ctx.rst, bit(), pins["s_axis_tready"]

    @always_comb
    def refuse_in_reset() -> None:
        offered.next = ready and not rst

    source = Source(
        pins["s_axis_tvalid"],
        ready,
        words(core.input_lanes, core.spec.data_width),
        {name: pins[name] for name in core.mode_ports()},
        pins.get("s_axis_tlast"),
    )
    sink = Sink(
        pins["m_axis_tvalid"],
        pins["m_axis_tready"],
        words(core.output_lanes, core.output_width),
        pins["m_axis_tlast"],
        pins["overflow"],
        **{name: pins[name] for name in core.side_outputs()},
    )
    return (
        refuse_in_reset,
        unpack(pins["s_axis_tdata"], source.lanes),
        pack(sink.lanes, pins["m_axis_tdata"]),
        inside(ctx, source, sink),
    )
