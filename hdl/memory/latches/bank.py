"""One bank of a large latch RAM, written so that it can be laid out as a regular array.

It works as `latch_ram` does. Each gate of its read tree is a module that joins neighbouring words. Left to
itself, synthesis would join other words in every bit, and the wires between them would not fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from myhdl import always_comb, block

from fftforge.hdl.memory.flop_ram import flop_ram
from fftforge.hdl.memory.latches.ram import TILE_WORDS
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts, on_pins
from fftforge.hdl.modules import Definition, submodule
from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.hdl.tech.cells import gate_instance, latch_word
from fftforge.hdl.wiring import complement, connect, cut, join, register

__all__ = ["LatchBank", "bank_instance", "read_port", "value_copies", "word_enable"]

# The most inputs that one of the library's smallest gates takes.
_WORDS_PER_SELECTOR = 3
_WORDS_PER_JOIN = 4
_WORDS_PER_STATION = 3
_WORDS_PER_COPY = 32


@dataclass(frozen=True, order=True)
class LatchBank:
    words: int
    width: int

    @property
    def name(self) -> str:
        return f"fftforge_latch_ram_{self.words}x{self.width}"

    @property
    def rows(self) -> int:
        return self.words


@block
def bank_instance(clk: Sig, ports: RamPorts, bank: LatchBank) -> Block:
    definition = Definition(bank.name, on_pins(_bank, bank.words), on_pins(flop_ram, bank.words), macro=bank)
    return submodule("bank", definition, {"clk": clk} | ports.inputs(), ports.outputs())


@block
def _bank(clk: Sig, ports: RamPorts) -> Block:
    copies = [unsigned(ports.width) for _ in range(0, ports.depth, _WORDS_PER_COPY)]
    parts, words = [value_copies(clk, ports, copies, _WORDS_PER_COPY)], []
    for first in range(0, ports.depth, TILE_WORDS):
        tile_clk, runs = bit(), bit()
        parts += [_in_group(ports.write_address, first, TILE_WORDS, runs, ports.write)]
        parts += [gate_instance(clk, runs, tile_clk)]
        for index in range(first, min(first + TILE_WORDS, ports.depth)):
            held, write = unsigned(ports.width), bit()
            parts += [word_enable(ports, index, write)]
            parts += [latch_word(tile_clk, write, copies[index // _WORDS_PER_COPY], held)]
            words.append((held, index))
    return parts, read_port(clk, ports, words)


@block
def value_copies(clk: Sig, ports: RamPorts, copies: Sequence[Sig], words_each: int) -> Block:
    """The value that was last written, in the one copy that is for its address. The others take no power."""
    if len(copies) == 1:
        return register(clk, ports.write, ports.write_data, copies[0])
    value = unsigned(ports.width)
    parts = [register(clk, ports.write, ports.write_data, value)]
    for index, copy in enumerate(copies):
        parts += [
            _in_group(ports.write_address, index * words_each, words_each, asked := bit()),
            register(clk, ports.write, asked, wanted := bit()),
            _copy(wanted, value, copy),
        ]
    return parts


@block
def word_enable(ports: RamPorts, address: int, write: Sig) -> Block:
    """For a word whose tile has a clock only while it is written."""
    return _at_place(ports.write_address, address, write)


@block
def read_port(clk: Sig, ports: RamPorts, words: Sequence[tuple[Sig, int]], *, are_far: bool = False) -> Block:
    """Each word comes with its address, which is decoded before its registers: the word has far to go.

    Words that `are_far` apart would need a buffer behind every gate of a tree.
    """
    places = [bit() for _ in range(min(TILE_WORDS, ports.depth))]
    tiles = [bit() for _ in range(0, ports.depth, TILE_WORDS)]
    parts, leaves = [], []
    for place, shown in enumerate(places):
        parts += [
            _at_place(ports.read_address, place, asked := bit()),
            register(clk, ports.read, asked, shown),
        ]
    for tile, shown in enumerate(tiles):
        parts.append(_in_group(ports.read_address, tile * TILE_WORDS, TILE_WORDS, asked := bit()))
        parts.append(register(clk, ports.read, asked, shown))
    for word, address in words:
        parts.append(_and(tiles[address // TILE_WORDS], places[address % TILE_WORDS], chosen := bit()))
        leaves.append({"word": word, "chosen": chosen})
    return parts, (_read_line if are_far else _read_tree)(leaves, ports.read_data)


@block
def _copy(wanted: Sig, value: Sig, copy: Sig) -> Block:
    bits, copied = (tuple(bit() for _ in range(len(value))) for _ in range(2))
    parts = [(cut(value, at, one), _and(wanted, one, copied[at])) for at, one in enumerate(bits)]
    return parts, join(copied, copy)


@block
def _in_group(address: Sig, first: int, size: int, inside: Sig, enable: Sig | bool = True) -> Block:
    low_bits, group = bits_for(size), first // size

    @always_comb
    def decode() -> None:
        inside.next = enable and (address >> low_bits) == group

    return decode


@block
def _at_place(address: Sig, wanted: int, is_there: Sig) -> Block:
    """Whether two addresses have the same place in their tiles."""
    low_bits, place = min(bits_for(TILE_WORDS), len(address)), wanted % TILE_WORDS

    @always_comb
    def decode() -> None:
        is_there.next = address[low_bits:] == place

    return decode


@block
def _read_tree(words: Sequence[dict[str, Sig]], result: Sig) -> Block:
    """Every level inverts, as the smallest gates do."""
    parts, kind, fan_in = [], "select", _WORDS_PER_SELECTOR
    while kind != "nor" or len(words) > 1:
        groups = [words[at : at + fan_in] for at in range(0, len(words), fan_in)]
        words = [{"word": unsigned(len(result))} for _ in groups]
        parts += [
            _gate_instance(kind, group, joined["word"]) for group, joined in zip(groups, words, strict=True)
        ]
        kind, fan_in = "nor" if kind == "nand" else "nand", _WORDS_PER_JOIN
    return parts, connect(words[0]["word"], result)


@block
def _read_line(words: Sequence[dict[str, Sig]], result: Sig) -> Block:
    """The word is passed on, inverted, from the last selectors to the first, by gates that drive a wire."""
    parts, waiting = [], list[dict[str, Sig]]()
    for at in reversed(range(0, len(words), _WORDS_PER_SELECTOR)):
        waiting.append({"word": unsigned(len(result))})
        parts.append(_gate_instance("select", words[at : at + _WORDS_PER_SELECTOR], waiting[-1]["word"]))
        if len(waiting) == _WORDS_PER_STATION or not at:
            parts.append(_gate_instance("and", waiting, passed := unsigned(len(result))))
            waiting = [{"word": passed}]
    return parts, complement(waiting[0]["word"], result)


@block
def _gate_instance(kind: str, group: Sequence[dict[str, Sig]], joined: Sig) -> Block:
    pins = {f"{name}{at}": signal for at, each in enumerate(group) for name, signal in each.items()}
    gate = Definition(f"{kind}_of_{len(group)}", partial(_gate, kind))
    return submodule("read", gate, pins, {"joined": joined})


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
        parts = [(connect if kind == "nor" else complement)(*pair) for pair in zip(words, taps, strict=True)]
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
