"""One bank of a large latch RAM, written so that it can be laid out as a regular array.

It works as `latch_ram` does. Each gate of its read tree is a module that joins neighbouring words. Left to
itself, synthesis would join other words in every bit, and the wires between them would not fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from myhdl import ConcatSignal, always_comb, block

from fftforge.hdl.conversion import convert
from fftforge.hdl.emit.verilog import verilog_file
from fftforge.hdl.memory.latch_ram import TILE_WORDS
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.modules import ram_module
from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.signals import Block, Sig, bit, bits_for, named, unsigned
from fftforge.hdl.tech.cells import MODULE_PREFIX, gate_instance, latch_word
from fftforge.hdl.tech.submodule import submodule
from fftforge.hdl.wiring import connect, register

__all__ = ["LatchBank"]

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

    def verilog(self) -> str:
        text = ram_module(_bank, self.name, self.words, self.width)
        for kind in ("select", "nand", "nor"):
            for count in range(1, _WORDS_PER_JOIN + 1):
                if f"{_module(kind, count)} " in text:
                    text += _gate_module(kind, count, self.width)
        text += _and_module()
        return verilog_file(text, self.name, f"{self.words} x {self.width} latch RAM")


@block
def _bank(clk: Sig, ports: RamPorts) -> Block:
    value = unsigned(ports.width)
    parts = [register(clk, ports.write, ports.write_data, value)]
    copies = [value]
    if ports.depth > _WORDS_PER_COPY:
        copies = [unsigned(ports.width) for _ in range(0, ports.depth, _WORDS_PER_COPY)]
        parts.append(named("copy", _copies(clk, ports, value, copies)))
    places = [bit() for _ in range(min(TILE_WORDS, ports.depth))]
    parts += [_place(clk, ports, place, signal) for place, signal in enumerate(places)]
    words = []
    for first in range(0, ports.depth, TILE_WORDS):
        tile_clk, tile_shown = bit(), bit()
        parts.append(_tile(clk, ports, first // TILE_WORDS, tile_clk, tile_shown))
        for index in range(first, min(first + TILE_WORDS, ports.depth)):
            held, chosen = unsigned(ports.width), bit()
            word = _word(tile_clk, ports, index, copies[index // _WORDS_PER_COPY], held)
            parts += [named(f"word{index}", word), _and(tile_shown, places[index - first], chosen)]
            words.append({"word": held, "chosen": chosen})
    return parts, named("read", _read_tree(words, ports.read_data))


@block
def _copies(clk: Sig, ports: RamPorts, value: Sig, copies: Sequence[Sig]) -> Block:
    written = unsigned(len(ports.write_address))
    parts = [register(clk, ports.write, ports.write_address, written)]
    bits = [value(at) for at in range(len(value))]
    for index, copy in enumerate(copies):
        wanted, copied = bit(), [bit() for _ in bits]
        parts += [_and(wanted, *pair) for pair in zip(bits, copied, strict=True)]
        joined = ConcatSignal(*reversed(copied)) if len(bits) > 1 else copied[0]
        parts += [_wants_copy(written, index, wanted), connect(joined, copy)]
    return parts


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
            parts.append(submodule(_module(kind, len(group)), pins, {"joined": joined["word"]}))
        kind, fan_in = "nor" if kind == "nand" else "nand", _WORDS_PER_JOIN
    return parts, connect(words[0]["word"], result)


def _module(kind: str, count: int) -> str:
    return f"{MODULE_PREFIX}_{kind}{count}"


@block
def _and(chosen: Sig, word: Sig, tap: Sig) -> Block:
    """A module, so that each of the array's long lines has an AND gate of its own to drive it."""
    return submodule(_module("and", 2), {"chosen": chosen, "word": word}, {"tap": tap})


def _and_module() -> str:
    ports = {"chosen": bit(), "word": bit(), "tap": bit()}
    return convert(lambda: _keep_if(*ports.values()), _module("and", 2), ports)


def _gate_module(kind: str, count: int, width: int) -> str:
    words = tuple(unsigned(width) for _ in range(count))
    selects = tuple(bit() for _ in range(count if kind == "select" else 0))
    joined = unsigned(width)
    ports = {f"word{at}": word for at, word in enumerate(words)}
    ports |= {f"chosen{at}": select for at, select in enumerate(selects)}
    return convert(
        lambda: _gate(kind, words, selects, joined), _module(kind, count), ports | {"joined": joined}
    )


@block
def _gate(kind: str, words: tuple[Sig, ...], selects: tuple[Sig, ...], joined: Sig) -> Block:
    """`select` is the inverted OR of the chosen words."""
    taps = tuple(unsigned(len(joined)) for _ in words)
    if kind == "select":
        parts = [_keep_if(*signals) for signals in zip(selects, words, taps, strict=True)]
    else:
        parts = [(_invert if kind == "nand" else connect)(*pair) for pair in zip(words, taps, strict=True)]
    merged = unsigned(len(joined))
    return parts, merge(taps, merged), (connect if kind == "nand" else _invert)(merged, joined)


@block
def _keep_if(chosen: Sig, word: Sig, tap: Sig) -> Block:
    @always_comb
    def select() -> None:
        if chosen:
            tap.next = word
        else:
            tap.next = 0

    return select


@block
def _invert(word: Sig, inverted: Sig) -> Block:
    @always_comb
    def invert() -> None:
        inverted.next = ~word

    return invert
