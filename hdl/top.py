"""A core's ports, and the block that puts an architecture behind them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

from myhdl import always_comb, block

from fftforge.errors import InputError
from fftforge.hdl.bist.ports import bist_ports
from fftforge.hdl.bist.self_test import self_test
from fftforge.hdl.block_sizes import BlockSizes
from fftforge.hdl.core import Core
from fftforge.hdl.framing.slices import sink_like, sink_slice, source_like, source_slice
from fftforge.hdl.interfaces import axi_lite, axis, byte_stream, plain, wishbone
from fftforge.hdl.memory.inventory import Memory, find_memories
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.ports import Port, reset_among, signals_for
from fftforge.hdl.signals import Block, Context, Sig, bit, named
from fftforge.hdl.stream import Sink, Source

__all__ = ["Port", "core_block", "memories", "port_list", "port_signals"]

_NARROW_TEST_BITS = 32
_VERDICT_NS = 3.5
_FASTEST_BLOCK_MHZ = 50  # A block is too tightly packed to be made faster.
_INTERFACES = {"plain": plain, "axis": axis, "wishbone": wishbone, "axi_lite": axi_lite, "bytes": byte_stream}


def port_list(core: Core) -> list[Port]:
    if not core.spec.bist:
        return _working_ports(core)
    if not memories(core):
        raise InputError(
            f"bist: {core.spec.name} keeps all its words in registers, and has no memory to test"
        )
    return _working_ports(core) + bist_ports(memories(core))


def memories(core: Core) -> tuple[Memory, ...]:
    """The core's RAMs, in the order of the bits of `bist_failed_memories`."""
    return _memories(core, _block_sizes(core))


@lru_cache(maxsize=16)
def _memories(core: Core, block_sizes: BlockSizes | None) -> tuple[Memory, ...]:
    ports = signals_for(_working_ports(core))
    ctx = replace(_context(core, ports, for_verilog=False), block_sizes=block_sizes)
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


def _block_sizes(core: Core) -> BlockSizes | None:
    if core.spec.clock_mhz > _FASTEST_BLOCK_MHZ or core.spec.target not in ("block", "chip"):
        return None
    asked = BlockSizes(core.spec.latch_macro_bits)
    return asked.fitted_to(
        [(each.depth, each.width) for each in _memories(core, asked) if each.kind == "latches"]
    )


def _working_ports(core: Core) -> list[Port]:
    ports: list[Port] = _INTERFACES[core.spec.interface].ports(core)
    return ports


def port_signals(core: Core) -> dict[str, Sig]:
    """A new signal for each port."""
    return signals_for(port_list(core))


@block
def core_block(core: Core, ports: Mapping[str, Sig], *, for_verilog: bool = False) -> Block:
    """The whole core, on signals such as `port_signals` makes."""
    ctx = _context(core, ports, for_verilog=for_verilog)
    if for_verilog or core.spec.bist:
        ctx = replace(ctx, block_sizes=_block_sizes(core))
    processor = _processor(core, ctx, ports)
    if ctx.testing is None:
        return processor
    testers = []
    for memory in find_memories(processor):
        assert memory.tester, f"{memory.name} was built in a context that has lost `testing`"
        testers.append(memory.tester)
    late = any(memory.is_slow for memory in memories(core))
    return processor, named("bist", self_test({**ports, "rst": ctx.rst}, ctx.testing, testers, late=late))


def _context(core: Core, ports: Mapping[str, Sig], *, for_verilog: bool) -> Context:
    spec, testing = core.spec, bit() if core.spec.bist else None
    memory = "block" if spec.target == "fpga" and spec.memory == "auto" else spec.memory
    ctx = Context(ports["clk"], ports.get("rst", bit()), memory, for_verilog, testing, spec.optimize)
    return replace(ctx, pace=spec.pace, gates_clocks=spec.target != "fpga")


@block
def _processor(core: Core, ctx: Context, ports: Mapping[str, Sig]) -> Block:
    adapter = _INTERFACES[core.spec.interface].adapter(ctx, core, ports, partial(_streams, core))
    if "rst" in ports:
        return adapter
    is_running, rst = ports[reset_among(_working_ports(core))[0]], ctx.rst

    @always_comb
    def reset() -> None:
        rst.next = not is_running

    return reset, adapter


@block
def _streams(core: Core, ctx: Context, source: Source, sink: Sink) -> Block:
    spec, is_fast, parts = core.spec, ctx.pace.needs_port_registers, []
    # The other adapters hold the beat in a register of their own.
    if spec.interface == "axis" or (is_fast and spec.interface == "plain"):
        # Only a core that looks at the mode before it takes a beat is slow to say that it is ready.
        skid = spec.interface == "axis" or len(spec.sizes) > 1 or spec.cyclic_prefix or spec.input_tlast
        parts.append(
            named("input_slice", source_slice(ctx, source, source := source_like(source), skid=skid))
        )
    if is_fast:
        port, sink = sink, sink_like(sink)
        parts.append(named("output_slice", sink_slice(ctx, sink, port)))
    return parts, named("fft", core.hardware(ctx, source, sink))
