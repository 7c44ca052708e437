"""A long delay line as one block, written so that it can be laid out as a regular array.

Its words form short chains, which take turns. A new word enters the first latches of a chain, moves on by
one in each round, and is read from the last. So only one word of each chain needs a read multiplexer, and
each shift writes as many words as a chain has.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from myhdl import always, always_comb, block

from fftforge.hdl.memory.latches.bank import read_port, value_copies, word_enable
from fftforge.hdl.memory.latches.ram import TILE_WORDS
from fftforge.hdl.memory.ports import LinePorts, RamPorts, on_pins
from fftforge.hdl.modules import Definition, submodule
from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.hdl.tech.cells import buffered_latch_word, gate_instance
from fftforge.hdl.wiring import register

__all__ = ["RingBank", "line_model", "ring_instance"]

_CHAINS_PER_COPY = 8
# Longer chains save read gates, and cost spare words and power. This balances the two.
_CHAINS_PER_LINK = 8
_REGISTER_ROWS = 4


@dataclass(frozen=True, order=True)
class RingBank:
    delay: int
    width: int

    @property
    def name(self) -> str:
        return f"fftforge_latch_ring_{self.delay}x{self.width}"

    @property
    def links(self) -> int:
        """The words of each chain."""
        return max(2, round(sqrt(self.delay / _CHAINS_PER_LINK)))

    @property
    def chains(self) -> int:
        """So many that a word is read before it is overwritten, and the read tree does not glitch."""
        return -(-(self.delay - 1) // self.links) + 1

    @property
    def words(self) -> int:
        return self.chains * self.links

    @property
    def rows(self) -> int:
        return self.words + _REGISTER_ROWS


@block
def ring_instance(clk: Sig, ports: LinePorts, bank: RingBank) -> Block:
    body, model = on_pins(_ring, bank.delay, bank), on_pins(line_model, bank.delay)
    definition = Definition(bank.name, body, model, macro=bank)
    return submodule("bank", definition, {"clk": clk} | ports.inputs(), ports.outputs())


@block
def line_model(clk: Sig, ports: LinePorts) -> Block:
    """The same at every rising edge, and far quicker to simulate."""
    cells = [unsigned(ports.width) for _ in range(ports.depth - 1)]
    oldest = unsigned(bits_for(len(cells)))

    @always(clk.posedge)
    def move() -> None:
        if ports.shift:
            ports.outgoing.next = cells[oldest]
            cells[oldest].next = ports.incoming

    return move, _take_turns(clk, ports, oldest, len(cells))


@block
def _take_turns(clk: Sig, ports: LinePorts, turn: Sig, count: int) -> Block:
    last = count - 1

    @always(clk.posedge)
    def step() -> None:
        if ports.restart or (ports.shift and turn == last):
            turn.next = 0
        elif ports.shift:
            turn.next = turn + 1

    return step


@block
def _ring(clk: Sig, ports: LinePorts, bank: RingBank) -> Block:
    turn, array = unsigned(bits_for(bank.chains)), RamPorts.of(bank.chains, bank.width)

    @always_comb
    def drive() -> None:
        array.write.next = ports.shift
        array.write_address.next = turn
        array.write_data.next = ports.incoming
        array.read.next = ports.shift
        array.read_address.next = turn

    chains = Definition("chains", on_pins(_chains, bank.chains, bank))
    return (
        drive,
        _take_turns(clk, ports, turn, bank.chains),
        submodule("chains", chains, {"clk": clk} | array.inputs(), array.outputs()),
        register(clk, ports.shift, array.read_data, ports.outgoing),
    )


@block
def _chains(clk: Sig, ports: RamPorts, bank: RingBank) -> Block:
    """Link `l` of chain `c` is written at the turn `c - l`, which is one before the link that feeds it."""
    copies = [unsigned(bank.width) for _ in range(0, bank.chains, _CHAINS_PER_COPY)]
    # A turn that comes round again at the far end has a second gate there, which keeps every clock short.
    turns = range(1 - bank.links, bank.chains)
    pulses, lasts = {turn: bit() for turn in turns}, []
    parts = [
        value_copies(clk, ports, copies, _CHAINS_PER_COPY),
        _tile(clk, ports, [(turn % bank.chains, pulses[turn]) for turn in turns if turn < 0]),
    ]
    for first in range(0, bank.chains, TILE_WORDS):
        in_tile = range(first, min(first + TILE_WORDS, bank.chains))
        parts.append(_tile(clk, ports, [(turn, pulses[turn]) for turn in in_tile]))
    for chain in range(bank.chains):
        word = copies[chain // _CHAINS_PER_COPY]
        for link in range(bank.links):
            parts.append(buffered_latch_word(pulses[chain - link], word, word := unsigned(bank.width)))
        # The address is taken one shift before the word is.
        lasts.append((word, (chain + bank.delay - 2) % bank.chains))
    return parts, read_port(clk, ports, lasts, are_far=True)


@block
def _tile(clk: Sig, ports: RamPorts, pulses: Sequence[tuple[int, Sig]]) -> Block:
    """The gates of up to TILE_WORDS turns in a row, behind one that stops their clock between those."""
    first, last, runs, tile_clk = pulses[0][0], pulses[-1][0], bit(), bit()
    turn = unsigned(len(ports.write_address) + 1)

    @always_comb
    def widen() -> None:
        turn.next = ports.write_address

    @always_comb
    def decode() -> None:
        runs.next = ports.write and turn + 1 > first and turn <= last

    parts = [gate_instance(clk, runs, tile_clk)]
    for address, pulse in pulses:
        parts += [word_enable(ports, address, write := bit()), gate_instance(tile_clk, write, pulse)]
    return widen, decode, parts
