"""A core's logic and its memories as separate Verilog, for measuring cores too large to synthesise whole."""

from collections.abc import Iterator
from dataclasses import dataclass

from myhdl import Constant

from fftforge.hdl.core import Core
from fftforge.hdl.emit.conversion import convert
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.ram import ram
from fftforge.hdl.modules import arguments
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.signals import Block, Sig
from fftforge.hdl.top import core_block, port_signals

__all__ = ["SHORTEST_MEMORY", "Part", "logic_alone", "sample_memory"]

SHORTEST_MEMORY = 8  # A shorter delay line counts as logic.
_SAMPLE_BITS = 8192


@dataclass(frozen=True)
class Part:
    """A Verilog file and its top module. `memory_bits` is what a sample holds, or what the logic lacks."""

    top: str
    verilog: str
    memory_bits: int


@dataclass(frozen=True, eq=False)
class _Memory:
    parent: Block
    instance: Block
    depth: int
    width: int
    signals: dict[str, Sig]

    @property
    def bits(self) -> int:
        return self.depth * self.width


def logic_alone(core: Core) -> Part:
    """The core with each memory taken out, addressing included, and its signals made into ports."""
    name, ports = f"{core.spec.name}_logic", port_signals(core)
    top = elaborate(lambda: core_block(core, ports, for_verilog=True))
    memories = list(_memories(top))
    for number, memory in enumerate(memories):
        memory.parent.subs.remove(memory.instance)
        _add_ports(ports, {f"memory{number}_{port}": signal for port, signal in memory.signals.items()})
    verilog = convert(lambda: top, name, ports, "a core without its memories").verilog()
    return Part(name, verilog, sum(memory.bits for memory in memories))


def sample_memory(core: Core) -> Part | None:
    """The core's largest memory of up to 8,192 bits, or else its smallest; None if it has none."""
    memories = list(_memories(elaborate(lambda: core_block(core, port_signals(core), for_verilog=True))))
    if not memories:
        return None
    chosen = min(memories, key=lambda memory: (memory.bits > _SAMPLE_BITS, abs(memory.bits - _SAMPLE_BITS)))
    name = f"{chosen.instance.func.__name__}_{core.spec.memory}_{chosen.depth}x{chosen.width}"
    ctx = arguments(chosen.instance)["ctx"]
    ports: dict[str, Sig] = {}
    resets = {"rst": ctx.rst} | ({} if ctx.core_rst is None else {"core_rst": ctx.core_rst})
    _add_ports(ports, {"clk": ctx.clk} | resets | chosen.signals)
    return Part(name, convert(lambda: chosen.instance, name, ports, "a memory").verilog(), chosen.bits)


def _add_ports(ports: dict[str, Sig], signals: dict[str, Sig]) -> None:
    """A signal can be only one port."""
    for name, signal in signals.items():
        if not isinstance(signal, Constant) and all(signal is not port for port in ports.values()):
            ports[name] = signal


def _memories(parent: Block) -> Iterator[_Memory]:
    for child in getattr(parent, "subs", ()):
        if child.func is delay_line.func:
            given = arguments(child)
            if given["depth"] >= SHORTEST_MEMORY:
                signals = {name: given[name] for name in ("shift", "incoming", "outgoing")}
                yield _Memory(parent, child, given["depth"], len(given["incoming"]), signals)
        elif child.func is ram.func:
            ports = arguments(child)["ports"]
            yield _Memory(parent, child, ports.depth, ports.width, ports.inputs() | ports.outputs())
        else:
            yield from _memories(child)
