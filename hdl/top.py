"""A core's ports, and the block that puts an architecture behind them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from myhdl import always_comb, block

from fftforge.errors import InputError
from fftforge.hdl.bist.ports import bist_ports
from fftforge.hdl.bist.self_test import self_test
from fftforge.hdl.core import Core
from fftforge.hdl.framing.slices import sink_like, sink_slice, source_like, source_slice
from fftforge.hdl.memory.inventory import Memory, find_memories
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.ports import Port, signals_for
from fftforge.hdl.signals import Block, Context, Sig, bit, named, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import pack, unpack

__all__ = ["Port", "core_block", "memories", "port_list", "port_signals"]

_NARROW_TEST_BITS = 32
_VERDICT_NS = 3.5
_FASTEST_BLOCK_MHZ = 50  # A block is too tightly packed to be made faster.
_MODE_MEANINGS = {
    "inverse": "1 for the IFFT",
    "log2_size": "log2 of the number of points",
    "streams": "The number of streams",
    "log2_streams": "log2 of the number of streams",
    "real_signal": "1 for the real FFT or the Hermitian IFFT",
    "first_bin": "The first bin that is wanted",
    "bin_count": "The number of bins that are wanted",
    "cyclic_prefix": "Samples to insert after the IFFT, or to remove before the FFT",
    "scaling_schedule": "Bit i makes stage i halve; a smaller size uses the high bits",
}
_SIDE_MEANINGS = {
    "exponent": "With every beat: the block exponent",
    "bin_index": "With every beat: which bin, or which sample of an IFFT, lane 0 carries",
    "short_frame": "With `m_axis_tlast`: the frame ended early, and was filled with zeros",
}


def port_list(core: Core) -> list[Port]:
    if not core.spec.bist:
        return _working_ports(core)
    if not memories(core):
        raise InputError(
            f"bist: {core.spec.name} keeps all its words in registers, and has no memory to test"
        )
    return _working_ports(core) + bist_ports(memories(core))


@lru_cache(maxsize=8)
def memories(core: Core) -> tuple[Memory, ...]:
    """The core's RAMs, in the order of the bits of `bist_failed_memories`."""
    ports = signals_for(_working_ports(core))
    ctx = _context(core, ports, for_verilog=False)
    found = find_memories(elaborate(lambda: _processor(core, ctx, ports)))
    slice_width = _NARROW_TEST_BITS if core.spec.narrow_bist else None
    return tuple(
        replace(
            memory,
            slice_width=slice_width,
            is_slow=not ctx.pace.fits(ctx.pace.read_ns(memory.depth) + _VERDICT_NS),
        )
        for memory in found
    )


def _working_ports(core: Core) -> list[Port]:
    packing = "real part in the low bits, imaginary part above it, lane 0 lowest"
    ports = [
        Port("clk", "input", 1, "Clock"),
        Port("rst", "input", 1, "Synchronous reset, active high; one cycle is enough"),
        Port("s_axis_tvalid", "input", 1, "An input beat is offered"),
        Port("s_axis_tready", "output", 1, "The core takes it"),
        Port("s_axis_tdata", "input", 2 * core.input_lanes * core.spec.data_width, f"Samples: {packing}"),
        *[Port("s_axis_tlast", "input", 1, "Ends the frame, if its length has not")] * core.spec.input_tlast,
        Port("m_axis_tvalid", "output", 1, "An output beat is offered"),
        Port("m_axis_tready", "input", 1, "The receiver takes it"),
        Port("m_axis_tdata", "output", 2 * core.output_lanes * core.output_width, f"Results: {packing}"),
        Port("m_axis_tlast", "output", 1, "The last beat of a frame"),
        Port("overflow", "output", 1, "With `m_axis_tlast`: a value of this frame saturated"),
    ]
    for name, width in core.side_outputs().items():
        ports.append(Port(name, "output", width, _SIDE_MEANINGS[name]))
    for name, width in core.mode_ports().items():
        ports.append(Port(name, "input", width, _MODE_MEANINGS[name], "mode"))
    return ports


def port_signals(core: Core) -> dict[str, Sig]:
    """A new signal for each port."""
    return signals_for(port_list(core))


@block
def core_block(
    core: Core,
    ports: Mapping[str, Sig],
    *,
    for_verilog: bool = False,
    latch_macro_bits: int | None = None,
) -> Block:
    """The whole core, on signals such as `port_signals` makes."""
    ctx = _context(core, ports, for_verilog=for_verilog)
    if core.spec.clock_mhz <= _FASTEST_BLOCK_MHZ:
        ctx = replace(ctx, latch_macro_bits=latch_macro_bits)
    processor = _processor(core, ctx, ports)
    if ctx.testing is None:
        return processor
    testers = []
    for memory in find_memories(processor):
        assert memory.tester, f"{memory.name} was built in a context that has lost `testing`"
        testers.append(memory.tester)
    late = any(memory.is_slow for memory in memories(core))
    return processor, named("bist", self_test(ports, ctx.testing, testers, late=late))


def _context(core: Core, ports: Mapping[str, Sig], *, for_verilog: bool) -> Context:
    testing = bit() if core.spec.bist else None
    spec = core.spec
    return Context(
        ports["clk"], ports["rst"], spec.memory, for_verilog, testing, spec.optimize, pace=spec.pace
    )


@block
def _processor(core: Core, ctx: Context, ports: Mapping[str, Sig]) -> Block:
    rst, ready, offered = ctx.rst, bit(), ports["s_axis_tready"]

    @always_comb
    def refuse_in_reset() -> None:
        offered.next = ready and not rst

    source = Source(
        ports["s_axis_tvalid"],
        ready,
        words(core.input_lanes, core.spec.data_width),
        {name: ports[name] for name in core.mode_ports()},
        ports.get("s_axis_tlast"),
    )
    sink = Sink(
        ports["m_axis_tvalid"],
        ports["m_axis_tready"],
        words(core.output_lanes, core.output_width),
        ports["m_axis_tlast"],
        ports["overflow"],
        **{name: ports[name] for name in core.side_outputs()},
    )
    parts = [unpack(ports["s_axis_tdata"], source.lanes), pack(sink.lanes, ports["m_axis_tdata"])]
    if ctx.pace.needs_port_registers:
        # Only a core that looks at the mode before it takes a beat is slow to say that it is ready.
        skid = len(core.spec.sizes) > 1 or core.spec.cyclic_prefix or core.spec.input_tlast
        parts.append(
            named("input_slice", source_slice(ctx, source, source := source_like(source), skid=skid))
        )
        port, sink = sink, sink_like(sink)
        parts.append(named("output_slice", sink_slice(ctx, sink, port)))
    return refuse_in_reset, parts, named("fft", core.hardware(ctx, source, sink))
