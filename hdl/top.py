"""A core's ports, and the block that puts an architecture behind them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from myhdl import block

from fftforge.hdl.core import Core
from fftforge.hdl.signals import Block, Context, Sig, bit, named, unsigned, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import pack, unpack

__all__ = ["Port", "core_block", "port_list", "port_signals"]

_MODE_MEANINGS = {
    "inverse": "1 for the IFFT",
    "log2_size": "log2 of the number of points",
    "streams": "The number of streams",
    "log2_streams": "log2 of the number of streams",
    "real_signal": "1 for the real FFT or the Hermitian IFFT",
    "first_bin": "The first bin that is wanted",
    "bins": "The number of bins that are wanted",
}


@dataclass(frozen=True)
class Port:
    """A `mode` input is read with a frame's first beat. A `test` input is idle at 0."""

    name: str
    direction: Literal["input", "output"]
    width: int
    meaning: str
    role: Literal["stream", "mode", "test"] = "stream"


def port_list(core: Core) -> list[Port]:
    packing = "real part in the low bits, imaginary part above it, lane 0 lowest"
    ports = [
        Port("clk", "input", 1, "Clock"),
        Port("rst", "input", 1, "Synchronous reset, active high; one cycle is enough"),
        Port("s_axis_tvalid", "input", 1, "An input beat is offered"),
        Port("s_axis_tready", "output", 1, "The core takes it"),
        Port("s_axis_tdata", "input", 2 * core.input_lanes * core.spec.data_width, f"Samples: {packing}"),
        Port("m_axis_tvalid", "output", 1, "An output beat is offered"),
        Port("m_axis_tready", "input", 1, "The receiver takes it"),
        Port("m_axis_tdata", "output", 2 * core.output_lanes * core.output_width, f"Results: {packing}"),
        Port("m_axis_tlast", "output", 1, "The last beat of a frame"),
        Port("overflow", "output", 1, "With `m_axis_tlast`: a value of this frame saturated"),
    ]
    if core.exponent_width:
        ports.append(Port("exponent", "output", core.exponent_width, "With every beat: the block exponent"))
    for name, width in core.mode_ports().items():
        ports.append(Port(name, "input", width, _MODE_MEANINGS[name], "mode"))
    return ports


def port_signals(core: Core) -> dict[str, Sig]:
    """A new signal for each port."""
    return {port.name: bit() if port.width == 1 else unsigned(port.width) for port in port_list(core)}


@block
def core_block(core: Core, ports: Mapping[str, Sig], *, for_verilog: bool = False) -> Block:
    """The whole core, on signals such as `port_signals` makes."""
    ctx = Context(ports["clk"], ports["rst"], core.spec.memory, for_verilog)
    source = Source(
        ports["s_axis_tvalid"],
        ports["s_axis_tready"],
        words(core.input_lanes, core.spec.data_width),
        {name: ports[name] for name in core.mode_ports()},
    )
    sink = Sink(
        ports["m_axis_tvalid"],
        ports["m_axis_tready"],
        words(core.output_lanes, core.output_width),
        ports["m_axis_tlast"],
        ports["overflow"],
        ports.get("exponent"),
    )
    return (
        unpack(ports["s_axis_tdata"], source.lanes),
        named("fft", core.hardware(ctx, source, sink)),
        pack(sink.lanes, ports["m_axis_tdata"]),
    )
