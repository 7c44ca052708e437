"""Signal constructors, the complex word, and the context that every clocked block is built in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from myhdl import Constant, Signal, intbv, modbv

from fftforge.hdl.block_sizes import BlockSizes
from fftforge.hdl.pace import Pace

__all__ = [
    "Block",
    "Context",
    "Sig",
    "Word",
    "bit",
    "bits_for",
    "constant",
    "named",
    "ranged",
    "signed",
    "unsigned",
    "words",
    "wrapping",
]

# MyHDL ships no types.
Sig: TypeAlias = Any
Block: TypeAlias = Any


def bit() -> Sig:
    return Signal(bool(0))


def unsigned(width: int) -> Sig:
    return Signal(intbv(0)[width:])


def wrapping(width: int) -> Sig:
    """An unsigned signal that counts modulo 2**width."""
    return Signal(modbv(0)[width:])


def signed(width: int) -> Sig:
    return ranged(-(1 << (width - 1)), (1 << (width - 1)) - 1)


def ranged(low: int, high: int) -> Sig:
    """A signed signal from `low` to `high`. A tight range spares `requantize` needless saturation."""
    return Signal(intbv(0, min=low, max=high + 1))


def constant(value: int, width: int) -> Sig:
    """An unsigned constant for a block that expects a signal."""
    return Constant(intbv(value)[width:])


def bits_for(count: int) -> int:
    """The width of an index into `count` things."""
    return max(1, (count - 1).bit_length())


def named(name: str, instance: Block) -> Block:
    """Make a block a Verilog module, whose ports are the signals that cross its edge.

    Blocks that one parent gives the same name form one module. Area and power are reported by these names.
    """
    instance.label = name
    return instance


@dataclass(frozen=True, eq=False)
class Word:
    """One complex sample, as two signed signals."""

    re: Sig
    im: Sig

    @classmethod
    def of(cls, width: int) -> "Word":
        return cls(signed(width), signed(width))

    @property
    def width(self) -> int:
        return len(self.re)


def words(count: int, width: int) -> Sequence[Word]:
    return tuple(Word.of(width) for _ in range(count))


@dataclass(frozen=True, eq=False)
class Context:
    """The clock and its pace, the synchronous reset, and how storage is built.

    `memory` and `optimize` are the config keys; an FPGA's memory is `block`.
    `for_verilog` is true when the blocks will be converted.
    `testing` exists with `bist`, and is high during the self-test.
    Without `block_sizes`, no latch memory is built from blocks.
    `core_rst` is the reset from outside, where `rst` is high at other times too.
    Derive a context with `dataclasses.replace`, so that it keeps all of these.
    """

    clk: Sig
    rst: Sig
    memory: str = "flops"
    for_verilog: bool = False
    testing: Sig | None = None
    optimize: str = "speed"
    core_rst: Sig | None = None
    block_sizes: BlockSizes | None = None
    pace: Pace = Pace()  # noqa: RUF009
    gates_clocks: bool = True
