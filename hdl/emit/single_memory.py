"""One memory as a design of its own, with or without the self-test."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl.bist.ports import bist_ports
from fftforge.hdl.bist.self_test import self_test
from fftforge.hdl.block_sizes import BlockSizes
from fftforge.hdl.emit.conversion import Module, convert
from fftforge.hdl.memory.choice import ram_kind
from fftforge.hdl.memory.inventory import Memory, find_memories
from fftforge.hdl.memory.ram import RamPorts, ram, share_ports
from fftforge.hdl.ports import Port, signals_for
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, named
from fftforge.hdl.spec import IDENTIFIER

__all__ = ["EXTERNAL_PREFIX", "KINDS", "SingleMemory"]

KINDS = ("auto", "flops", "latches", "openram", "external")
EXTERNAL_PREFIX = "ram_"
_MOST_WORDS, _MOST_BITS = 1 << 16, 1024


@dataclass(frozen=True)
class SingleMemory:
    """`kind` is as the config key `memory`, or `external`: the self-test alone, with ports for a memory."""

    name: str
    depth: int
    width: int
    kind: str = "auto"
    bist: bool = False
    block_sizes: BlockSizes | None = None

    def __post_init__(self) -> None:
        try:
            IDENTIFIER.parse(self.name)
        except ValueError:
            raise InputError(f"name: {self.name!r} is not a plain Verilog identifier") from None
        if not 2 <= self.depth <= _MOST_WORDS:
            raise InputError(f"words: must be from 2 to {_MOST_WORDS}, not {self.depth}")
        if not 1 <= self.width <= _MOST_BITS:
            raise InputError(f"width: must be from 1 to {_MOST_BITS}, not {self.width}")
        if self.kind not in KINDS:
            raise InputError(f"kind: must be one of {', '.join(KINDS)}, not {self.kind!r}")
        if self.kind == "external" and not self.bist:
            raise InputError("kind: external gives only the self-test, and so needs --bist")

    def memories(self) -> tuple[Memory, ...]:
        ctx = Context(None, None, self.kind)
        kind = self.kind if self.kind == "external" else ram_kind(ctx, self.depth, self.width)
        return (Memory("memory", kind, self.depth, self.width, None),)

    def ports(self) -> list[Port]:
        bits = bits_for(self.depth)
        ports = [
            Port("clk", "input", 1, "Clock"),
            Port("write", "input", 1, "Store `write_data` at the rising edge"),
            Port("write_address", "input", bits, f"Below {self.depth} while `write` is high"),
            Port("write_data", "input", self.width, "The word to store"),
            Port("read", "input", 1, "Fetch a word, which must not be the one that is being written"),
            Port("read_address", "input", bits, f"Below {self.depth} while `read` is high"),
            Port(
                "read_data", "output", self.width, "From the next cycle, until a read or a write of that word"
            ),
        ]
        if self.kind == "external":
            ports += [_towards_memory(port) for port in ports[1:]]
        if self.bist:
            ports.append(Port("rst", "input", 1, "Synchronous reset of the self-test, active high"))
            ports += bist_ports(self.memories())
        return ports

    def module(self) -> Module:
        signals = signals_for(self.ports())
        body = _around_external if self.kind == "external" else _single
        description = f"{self.depth} x {self.width} memory ({self.memories()[0].kind})"
        description += " with self-test" * self.bist
        return convert(lambda: body(self, signals), self.name, signals, description)

    def verilog(self) -> str:
        return self.module().verilog()


def _towards_memory(port: Port) -> Port:
    return replace(
        port,
        name=EXTERNAL_PREFIX + port.name,
        direction="output" if port.direction == "input" else "input",
        meaning=f"Connects to your memory's `{port.name}`",
    )


def _ram_ports(depth: int, signals: Mapping[str, Sig], prefix: str = "") -> RamPorts:
    names = ("write", "write_address", "write_data", "read", "read_address", "read_data")
    return RamPorts(depth, **{name: signals[prefix + name] for name in names})


@block
def _around_external(design: SingleMemory, signals: Mapping[str, Sig]) -> Block:
    testing, tester = bit(), RamPorts.of(design.depth, design.width)
    user, memory = (_ram_ports(design.depth, signals, prefix) for prefix in ("", EXTERNAL_PREFIX))
    return share_ports(testing, user, tester, memory), named("bist", self_test(signals, testing, [tester]))


@block
def _single(design: SingleMemory, signals: Mapping[str, Sig]) -> Block:
    testing = bit() if design.bist else None
    ctx = Context(signals["clk"], signals.get("rst"), design.kind, True, testing)
    ctx = replace(ctx, block_sizes=design.block_sizes)
    memory = named("memory", ram(ctx, _ram_ports(design.depth, signals)))
    if testing is None:
        return memory
    testers = [found.tester for found in find_memories(memory) if found.tester]
    return memory, named("bist", self_test(signals, testing, testers))
