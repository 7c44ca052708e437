"""A RAM of OpenRAM macros: banks for depth, and slices side by side for width.

A macro's word appears after the falling edge and lasts only to the next rising one, so a register keeps it.
Logic behind `read_data` has less than half a cycle.
"""

from myhdl import always, always_comb, block

from fftforge.hdl.memory.macro import Macro, MacroPins, macro_for, macro_model
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.modules import Definition, submodule
from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.hdl.wiring import cut, join

__all__ = ["macro_ram"]


@block
def macro_ram(clk: Sig, ports: RamPorts) -> Block:
    macro = macro_for(ports.depth, ports.width)
    banks, _ = macro.count_for(ports.depth, ports.width)
    taps = tuple(unsigned(ports.width) for _ in range(banks))
    fresh, fetched, kept = bit(), unsigned(ports.width), unsigned(ports.width)

    @always(clk.posedge)
    def keep() -> None:
        fresh.next = ports.read
        if fresh:
            kept.next = fetched

    @always_comb
    def show() -> None:
        if fresh:
            ports.read_data.next = fetched
        else:
            ports.read_data.next = kept

    parts = [_bank(clk, ports, macro, index, tap) for index, tap in enumerate(taps)]
    return keep, show, parts, merge(taps, fetched)


@block
def _bank(clk: Sig, ports: RamPorts, macro: Macro, index: int, tap: Sig) -> Block:
    """Port 0 only writes and port 1 reads. `tap` is 0 unless this bank has just been read."""
    low_bits, width = bits_for(macro.words), ports.width
    used_bits = min(low_bits, len(ports.read_address))
    _, slices = macro.count_for(ports.depth, width)
    no_write, no_read, silent = bit(), bit(), bit()
    addr0, addr1 = unsigned(low_bits), unsigned(low_bits)
    pieces, word = tuple(unsigned(macro.width) for _ in range(slices)), unsigned(slices * macro.width)

    @always_comb
    def decode() -> None:
        no_write.next = not (ports.write and (ports.write_address >> low_bits) == index)
        no_read.next = not (ports.read and (ports.read_address >> low_bits) == index)
        addr0.next = ports.write_address[used_bits:]
        addr1.next = ports.read_address[used_bits:]

    @always(clk.posedge)
    def note() -> None:
        silent.next = no_read

    @always_comb
    def select() -> None:
        if silent:
            tap.next = 0
        else:
            tap.next = word[width:]

    pins = {"clk0": clk, "csb0": no_write, "web0": no_write, "addr0": addr0}
    pins |= {"clk1": clk, "csb1": no_read, "addr1": addr1}
    definition = Definition(
        macro.name, model=lambda **ports: macro_model(MacroPins(**ports), macro.words), macro=macro
    )
    parts = []
    for number, piece in enumerate(pieces):
        din0, outputs = unsigned(macro.width), {"dout0": unsigned(macro.width), "dout1": piece}
        parts.append(cut(ports.write_data, number * macro.width, din0))
        parts.append(submodule("macro", definition, pins | {"din0": din0}, outputs))
    return decode, note, select, parts, join(pieces, word)
