"""One bank of a large latch RAM, written so that it can be laid out as a regular array.

It works as `latch_ram` does. Each gate of its read tree is a module that joins neighbouring words. Left to
itself, synthesis would join other words in every bit, and the wires between them would not fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from myhdl import always_comb, block

from fftforge.hdl.memory.flop_ram import flop_ram
from fftforge.hdl.memory.latches.ram import TILE_WORDS
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts, on_pins
from fftforge.hdl.modules import Definition, submodule
from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.hdl.tech.cells import gate_instance, latch_word
from fftforge.hdl.wiring import complement, connect, cut, join, register

__all__ = ["LatchBank", "bank_instance"]

# The most inputs that one of the library's smallest gates takes.
_WORDS_PER_SELECTOR = 3
_WORDS_PER_JOIN = 4
# So many words share one copy of the value that is written. The other copies stay at 0, and take no power.
_WORDS_PER_COPY = 32


@dataclass(frozen=True, order=True)
class LatchBank:
    PREFIX: ClassVar[str] = "fftforge_latch_ram_"

    words: int
    width: int

    @property
    def name(self) -> str:
        return f"{self.PREFIX}{self.words}x{self.width}"


@block
def bank_instance(clk: Sig, ports: RamPorts, bank: LatchBank) -> Block:
    definition = Definition(bank.name, on_pins(_bank, bank.words), on_pins(flop_ram, bank.words), macro=bank)
    return submodule("bank", definition, {"clk": clk} | ports.inputs(), ports.outputs())


@block
def _bank(clk: Sig, ports: RamPorts) -> Block:
    value = unsigned(ports.width)
    parts = [register(clk, ports.write, ports.write_data, value)]
    copies = [value]
    if ports.depth > _WORDS_PER_COPY:
        copies = [unsigned(ports.width) for _ in range(0, ports.depth, _WORDS_PER_COPY)]
        parts.append(_copies(clk, ports, value, copies))
    places = [bit() for _ in range(min(TILE_WORDS, ports.depth))]
    parts += [_place(clk, ports, place, signal) for place, signal in enumerate(places)]
    words = []
    for first in range(0, ports.depth, TILE_WORDS):
        tile_clk, tile_shown = bit(), bit()
        parts.append(_tile(clk, ports, first // TILE_WORDS, tile_clk, tile_shown))
        for index in range(first, min(first + TILE_WORDS, ports.depth)):
            held, chosen = unsigned(ports.width), bit()
            word = _word(tile_clk, ports, index, copies[index // _WORDS_PER_COPY], held)
            parts += [word, _and(tile_shown, places[index - first], chosen)]
            words.append({"word": held, "chosen": chosen})
    return parts, _read_tree(words, ports.read_data)


@block
def _copies(clk: Sig, ports: RamPorts, value: Sig, copies: Sequence[Sig]) -> Block:
    written = unsigned(len(ports.write_address))
    parts = [register(clk, ports.write, ports.write_address, written)]
    for index, copy in enumerate(copies):
        inputs = {"wanted": bit(), "value": value}
        parts.append(_wants_copy(written, index, inputs["wanted"]))
        parts.append(submodule("copy", Definition("copy", _copy), inputs, {"copy": copy}))
    return parts


@block
def _copy(wanted: Sig, value: Sig, copy: Sig) -> Block:
    bits, copied = (tuple(bit() for _ in range(len(value))) for _ in range(2))
    parts = [(cut(value, at, one), _and(wanted, one, copied[at])) for at, one in enumerate(bits)]
    return parts, join(copied, copy)


@block
def _wants_copy(written: Sig, copy: int, wanted: Sig) -> Block:
    low_bits = bits_for(_WORDS_PER_COPY)

    @always_comb
    def decode() -> None:
        wanted.next = (written >> low_bits) == copy

    return decode


@block
def _place(clk: Sig, ports: RamPorts, place: int, place_shown: Sig) -> Block:
    """The read address is decoded before its registers, since the word has far to go after them."""
    low_bits, asked = bits_for(TILE_WORDS), bit()

    @always_comb
    def decode() -> None:
        asked.next = ports.read_address[low_bits:] == place

    return decode, register(clk, ports.read, asked, place_shown)


@block
def _tile(clk: Sig, ports: RamPorts, tile: int, tile_clk: Sig, tile_shown: Sig) -> Block:
    low_bits, write, asked = bits_for(TILE_WORDS), bit(), bit()

    @always_comb
    def decode() -> None:
        write.next = ports.write and (ports.write_address >> low_bits) == tile
        asked.next = (ports.read_address >> low_bits) == tile

    return decode, gate_instance(clk, write, tile_clk), register(clk, ports.read, asked, tile_shown)


@block
def _word(clk: Sig, ports: RamPorts, index: int, value: Sig, held: Sig) -> Block:
    low_bits, place, write = bits_for(TILE_WORDS), index % TILE_WORDS, bit()

    @always_comb
    def decode() -> None:
        write.next = ports.write_address[low_bits:] == place

    return decode, latch_word(clk, write, value, held)


@block
def _read_tree(words: Sequence[dict[str, Sig]], result: Sig) -> Block:
    """Every level inverts, as the smallest gates do."""
    parts, kind, fan_in = [], "select", _WORDS_PER_SELECTOR
    while kind != "nor" or len(words) > 1:
        groups = [words[at : at + fan_in] for at in range(0, len(words), fan_in)]
        words = [{"word": unsigned(len(result))} for _ in groups]
        for group, joined in zip(groups, words, strict=True):
            pins = {f"{name}{at}": signal for at, each in enumerate(group) for name, signal in each.items()}
            gate = Definition(f"{kind}{len(group)}", partial(_gate, kind))
            parts.append(submodule("read", gate, pins, {"joined": joined["word"]}))
        kind, fan_in = "nor" if kind == "nand" else "nand", _WORDS_PER_JOIN
    return parts, connect(words[0]["word"], result)


@block
def _and(chosen: Sig, word: Sig, tap: Sig) -> Block:
    """A module, so that each of the array's long lines has an AND gate of its own to drive it."""
    return submodule("driver", Definition("and2", _keep_if), {"chosen": chosen, "word": word}, {"tap": tap})


@block
def _gate(kind: str, joined: Sig, **pins: Sig) -> Block:
    """`select` is the inverted OR of the chosen words."""
    words, selects = (tuple(pins[pin] for pin in pins if pin.startswith(stem)) for stem in ("word", "chosen"))
    taps = tuple(unsigned(len(joined)) for _ in words)
    if kind == "select":
        parts = [_keep_if(*signals) for signals in zip(selects, words, taps, strict=True)]
    else:
        parts = [(complement if kind == "nand" else connect)(*pair) for pair in zip(words, taps, strict=True)]
    merged = unsigned(len(joined))
    return parts, merge(taps, merged), (connect if kind == "nand" else complement)(merged, joined)


@block
def _keep_if(chosen: Sig, word: Sig, tap: Sig) -> Block:
    @always_comb
    def select() -> None:
        if chosen:
            tap.next = word
        else:
            tap.next = 0

    return select
