"""A RAM of latches: one register for the word that is being written, and a tree of tiles.

A write is registered at the clock edge, and opens one word of latches for the high phase that follows.
Each tile has a clock gate, and behind it one for each word, so an idle tile sees no clock. The read tree
is AND-OR with one select line per word, which maps to the smallest gates and is quiet in idle tiles.
"""

from dataclasses import dataclass

from myhdl import Constant, always_comb, block

from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.modules import Definition, submodule
from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.hdl.tech.cells import gate_instance, latch_word
from fftforge.hdl.wiring import register

__all__ = ["TILE_WORDS", "latch_ram"]

TILE_WORDS = 16
_MOST_PARTS = 16


@dataclass(frozen=True, eq=False)
class ArrayPorts:
    """`value` follows `write` by a cycle. `word` is the one at `shown` while `show` is high, and else 0."""

    clk: Sig
    write: Sig
    write_address: Sig
    value: Sig
    show: Sig
    shown: Sig
    word: Sig


def _part_depths(depth: int) -> list[int]:
    """How an array of more than one tile divides. All parts but the last are the same power of two."""
    step = TILE_WORDS
    while step * _MOST_PARTS < depth:
        step *= _MOST_PARTS
    return [min(step, depth - first) for first in range(0, depth, step)]


@block
def latch_ram(clk: Sig, ports: RamPorts) -> Block:
    value, shown = unsigned(ports.width), unsigned(len(ports.read_address))
    array = ArrayPorts(clk, ports.write, ports.write_address, value, Constant(True), shown, ports.read_data)
    return (
        register(clk, ports.write, ports.write_data, value),
        register(clk, ports.read, ports.read_address, shown),
        _array_instance(array, ports.depth),
    )


@block
def _array_instance(ports: ArrayPorts, depth: int) -> Block:
    inputs = {name: signal for name, signal in vars(ports).items() if name != "word"}
    array = Definition(
        f"latch_array_{depth}x{len(ports.word)}", lambda **pins: _latch_array(ArrayPorts(**pins), depth)
    )
    return submodule("array", array, inputs, {"word": ports.word})


@block
def _latch_array(ports: ArrayPorts, depth: int) -> Block:
    """The body of a module. Its parts are modules too, so a deep RAM converts as fast as a shallow one."""
    if depth <= TILE_WORDS:
        clk, taps = bit(), tuple(unsigned(len(ports.word)) for _ in range(depth))
        parts = [gate_instance(ports.clk, ports.write, clk)]
        parts += [_word(ports, clk, index, tap) for index, tap in enumerate(taps)]
    else:
        depths = _part_depths(depth)
        taps = tuple(unsigned(len(ports.word)) for _ in depths)
        parts = [
            _part(ports, index, bits_for(depths[0]), depths[index], tap) for index, tap in enumerate(taps)
        ]
    return parts, merge(taps, ports.word)


@block
def _word(ports: ArrayPorts, clk: Sig, index: int, tap: Sig) -> Block:
    write, held = bit(), unsigned(len(tap))

    @always_comb
    def decode() -> None:
        write.next = ports.write_address == index

    @always_comb
    def select() -> None:
        if ports.show and ports.shown == index:
            tap.next = held
        else:
            tap.next = 0

    return decode, select, latch_word(clk, write, ports.value, held)


@block
def _part(ports: ArrayPorts, index: int, low_bits: int, depth: int, tap: Sig) -> Block:
    bits = bits_for(depth)
    part = ArrayPorts(ports.clk, bit(), unsigned(bits), ports.value, bit(), unsigned(bits), tap)

    @always_comb
    def decode() -> None:
        part.write.next = ports.write and (ports.write_address >> low_bits) == index
        part.write_address.next = ports.write_address[bits:]
        part.show.next = ports.show and (ports.shown >> low_bits) == index
        part.shown.next = ports.shown[bits:]

    return decode, _array_instance(part, depth)
