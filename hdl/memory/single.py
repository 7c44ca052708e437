"""One memory as a design of its own, with or without the self-test."""

from collections.abc import Mapping
from dataclasses import dataclass

from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl.bist.ports import bist_ports
from fftforge.hdl.bist.self_test import self_test
from fftforge.hdl.conversion import convert
from fftforge.hdl.memory.choice import ram_kind
from fftforge.hdl.memory.inventory import Memory, find_memories
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.ports import Port, signals_for
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, named
from fftforge.hdl.spec import IDENTIFIER
from fftforge.hdl.verilog import verilog_file

__all__ = ["KINDS", "SingleMemory"]

KINDS = ("auto", "flops", "latches", "openram")
_MOST_WORDS, _MOST_BITS = 1 << 16, 1024


@dataclass(frozen=True)
class SingleMemory:
    """`kind` is as the config key `memory`; `macros` lets `auto` pick OpenRAM macros."""

    name: str
    depth: int
    width: int
    kind: str = "auto"
    bist: bool = False
    macros: bool = False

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

    def memories(self) -> tuple[Memory, ...]:
        kind = ram_kind(Context(None, None, self.kind, macros=self.macros), self.depth, self.width)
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
        if self.bist:
            ports.append(Port("rst", "input", 1, "Synchronous reset of the self-test, active high"))
            ports += bist_ports(self.memories())
        return ports

    def verilog(self) -> str:
        signals = signals_for(self.ports())
        top = convert(lambda: _single(self, signals), self.name, signals)
        description = f"{self.depth} x {self.width} memory ({self.memories()[0].kind})"
        return verilog_file(top, self.name, description + " with self-test" * self.bist)


@block
def _single(design: SingleMemory, signals: Mapping[str, Sig]) -> Block:
    testing = bit() if design.bist else None
    ctx = Context(signals["clk"], signals.get("rst"), design.kind, True, design.macros, testing)
    names = ("write", "write_address", "write_data", "read", "read_address", "read_data")
    memory = named("memory", ram(ctx, RamPorts(design.depth, **{name: signals[name] for name in names})))
    if testing is None:
        return memory
    testers = [found.tester for found in find_memories(memory) if found.tester]
    return memory, named("bist", self_test(signals, testing, testers))
