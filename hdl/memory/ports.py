"""The ports of a RAM and of a delay line, and the contracts behind them."""

from collections.abc import Callable
from dataclasses import dataclass

from myhdl import always_comb, block

from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned

__all__ = ["LinePorts", "RamPorts", "connect_ports", "on_pins"]


@dataclass(frozen=True, eq=False)
class RamPorts:
    """The ports of a `ram`. An address must be below `depth` while its enable is high.

    A write takes effect at the clock edge. `read_data` shows the word from the cycle after `read` was
    high until the next read, unless that word is written meanwhile. A word that is read in the cycle in which
    it is written shows its new value, but is undefined in an OpenRAM macro.
    """

    depth: int
    write: Sig
    write_address: Sig
    write_data: Sig
    read: Sig
    read_address: Sig
    read_data: Sig

    @classmethod
    def of(cls, depth: int, width: int) -> "RamPorts":
        bits = bits_for(depth)
        return cls(depth, bit(), unsigned(bits), unsigned(width), bit(), unsigned(bits), unsigned(width))

    @property
    def width(self) -> int:
        return len(self.write_data)

    def inputs(self) -> dict[str, Sig]:
        return {
            name: getattr(self, name)
            for name in ("write", "write_address", "write_data", "read", "read_address")
        }

    def outputs(self) -> dict[str, Sig]:
        return {"read_data": self.read_data}


@dataclass(frozen=True, eq=False)
class LinePorts:
    """`outgoing` is the word that came in `depth` shifts ago. A `restart` loses the words."""

    depth: int
    restart: Sig
    shift: Sig
    incoming: Sig
    outgoing: Sig

    @classmethod
    def of(cls, depth: int, width: int) -> "LinePorts":
        return cls(depth, bit(), bit(), unsigned(width), unsigned(width))

    @property
    def width(self) -> int:
        return len(self.incoming)

    def inputs(self) -> dict[str, Sig]:
        return {"restart": self.restart, "shift": self.shift, "incoming": self.incoming}

    def outputs(self) -> dict[str, Sig]:
        return {"outgoing": self.outgoing}


def on_pins(hardware: Callable[..., Block], depth: int, *others: object) -> Callable[..., Block]:
    """A block of a clock and ports of either kind, in the form that a Definition takes."""
    return lambda clk, **pins: hardware(
        clk, (LinePorts if "shift" in pins else RamPorts)(depth, **pins), *others
    )


@block
def connect_ports(user: RamPorts, memory: RamPorts) -> Block:
    @always_comb
    def ask() -> None:
        memory.write.next = user.write
        memory.write_address.next = user.write_address
        memory.write_data.next = user.write_data
        memory.read.next = user.read
        memory.read_address.next = user.read_address

    @always_comb
    def answer() -> None:
        user.read_data.next = memory.read_data

    return ask, answer
