"""A RAM of OpenRAM macros: banks for depth, and slices side by side for width.

A macro's word appears after the falling edge and lasts only to the next rising one, so a register keeps it.
Logic behind `read_data` has less than half a cycle.
"""

from myhdl import always, always_comb, block, concat

from fftforge.hdl.memory.macro import Macro, macro_for
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.signals import Block, Sig, bit, bits_for, named, unsigned
from fftforge.hdl.tech.submodule import submodule
from fftforge.hdl.wiring import connect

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

    parts = [named(f"bank{index}", _bank(clk, ports, macro, index, tap)) for index, tap in enumerate(taps)]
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
    parts = [
        named(f"slice{number}", _slice(macro, pins, ports.write_data, number * macro.width, piece))
        for number, piece in enumerate(pieces)
    ]
    return decode, note, select, parts, _join(pieces, word)


@block
def _slice(macro: Macro, pins: dict[str, Sig], data: Sig, low: int, piece: Sig) -> Block:
    high, din0 = min(low + macro.width, len(data)), unsigned(macro.width)

    @always_comb
    def cut() -> None:
        din0.next = data[high:low]

    return cut, submodule(macro.name, pins | {"din0": din0}, {"dout0": unsigned(macro.width), "dout1": piece})


@block
def _join(pieces: tuple[Sig, ...], word: Sig) -> Block:
    if len(pieces) == 1:
        return connect(pieces[0], word)
    top, lower = pieces[-1], unsigned(len(word) - len(pieces[-1]))

    @always_comb
    def stack() -> None:
        word.next = concat(top, lower)

    return stack, _join(pieces[:-1], lower)
