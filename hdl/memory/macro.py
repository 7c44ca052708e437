"""An OpenRAM macro with one read/write port and one read port: its shape, its pins and a model of it."""

import re
from dataclasses import dataclass

from myhdl import always, block

from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["FEWEST_WORDS", "MACRO_PREFIX", "Macro", "MacroPins", "macro_for", "macro_model", "macros_in"]

MACRO_PREFIX = f"{TECHNOLOGY.name}_sram_1rw1r"
FEWEST_WORDS = 16  # OpenRAM builds no fewer rows.
_MOST_WORDS, _WIDEST = 256, 48
# Widths come in steps, so that stages whose words differ by a bit or two can share a macro.
_WIDTH_STEP = 4


@dataclass(frozen=True, order=True)
class Macro:
    words: int
    width: int

    @property
    def name(self) -> str:
        return f"{MACRO_PREFIX}_{self.words}x{self.width}"

    @property
    def guard(self) -> str:
        """The Verilog macro that says that a model of this macro has been read."""
        return f"HAVE_{self.name.upper()}"

    def count_for(self, depth: int, width: int) -> tuple[int, int]:
        """How many banks a memory needs, and how many macros side by side in each."""
        return -(-depth // self.words), -(-width // self.width)


def macro_for(depth: int, width: int) -> Macro:
    """The one macro from which a memory is built."""
    slices = -(-width // _WIDEST)
    steps = -(-width // (slices * _WIDTH_STEP))
    return Macro(min(max(1 << bits_for(depth), FEWEST_WORDS), _MOST_WORDS), steps * _WIDTH_STEP)


def macros_in(verilog: str) -> list[Macro]:
    """Each distinct macro that anyone's Verilog instantiates."""
    shapes = re.findall(rf"^\s*{MACRO_PREFIX}_(\d+)x(\d+) ", verilog, re.M)
    return sorted({Macro(int(words), int(width)) for words, width in shapes})


@dataclass(frozen=True, eq=False)
class MacroPins:
    """OpenRAM's names. `csb` selects a port and `web` makes it write; both are active low."""

    clk0: Sig
    csb0: Sig
    web0: Sig
    addr0: Sig
    din0: Sig
    dout0: Sig
    clk1: Sig
    csb1: Sig
    addr1: Sig
    dout1: Sig


@block
def macro_model(pins: MacroPins, words: int) -> Block:
    """A port takes its inputs at the rising edge, and acts at the falling one.

    Where the macro's output is undefined, this one's is wrong, so that a design which relies on it fails.
    """
    mem = [unsigned(len(pins.din0)) for _ in range(words)]  # As OpenRAM names it.
    writing, reading0, reading1, data = bit(), bit(), bit(), unsigned(len(pins.din0))
    address0, address1 = unsigned(len(pins.addr0)), unsigned(len(pins.addr1))

    @always(pins.clk0.posedge)
    def take0() -> None:
        writing.next = not pins.csb0 and not pins.web0
        reading0.next = not pins.csb0 and pins.web0
        address0.next = pins.addr0
        data.next = pins.din0

    @always(pins.clk1.posedge)
    def take1() -> None:
        reading1.next = not pins.csb1
        address1.next = pins.addr1

    @always(pins.clk0.negedge)
    def act0() -> None:
        if writing:
            mem[address0].next = data
        if reading0:
            pins.dout0.next = mem[address0]

    @always(pins.clk1.negedge)
    def act1() -> None:
        if reading1 and not (writing and address0 == address1):
            pins.dout1.next = mem[address1]
        else:
            pins.dout1.next = ~pins.dout1

    return take0, take1, act0, act1
