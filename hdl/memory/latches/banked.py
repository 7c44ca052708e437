"""A large latch RAM as banks of one smaller RAM, which the flow lays out once as a macro."""

from dataclasses import replace

from myhdl import always, always_comb, block

from fftforge.hdl.block_sizes import FEWEST_WORDS, USUAL_WORDS, BlockSizes
from fftforge.hdl.memory.latches.bank import LatchBank, bank_instance
from fftforge.hdl.memory.latches.ring_bank import RingBank
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts, connect_ports
from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned
from fftforge.hdl.wiring import cut, join

__all__ = ["bank_for", "banked_latch_ram", "ring_bank_for"]

# One clock gate drives a whole word. A wider word is cut into slices of about the usual width.
_USUAL_WIDTH, _WIDEST = 32, 48
_MOST_SPARE_WORDS = 4


def bank_for(depth: int, width: int, sizes: BlockSizes | None) -> LatchBank | None:
    """None for a RAM that is too small to be built from banks."""
    if not (sizes and sizes.admits(depth, width)):
        return None
    # A delay line keeps a few words in registers. With as many spare ones, it can share others' banks.
    if (whole := 1 << bits_for(depth)) - depth <= _MOST_SPARE_WORDS:
        depth = whole
    words = sizes.most_words if -depth % sizes.most_words < USUAL_WORDS else USUAL_WORDS
    return LatchBank(depth if depth <= USUAL_WORDS else words, _slice_width(width))


def ring_bank_for(depth: int, width: int, sizes: BlockSizes | None) -> RingBank | None:
    """The same for a delay line, whose banks follow each other."""
    # A line whose last few words are registers counts them too, and shares its banks with one half as long.
    short = -depth % FEWEST_WORDS if -depth % FEWEST_WORDS <= _MOST_SPARE_WORDS else 0
    whole = depth + short
    if not (sizes and sizes.admits(whole, width)):
        return None
    return RingBank(whole // -(-whole // sizes.most_words) - short, _slice_width(width))


def _slice_width(width: int) -> int:
    return width if width <= _WIDEST else -(-width // -(-width // _USUAL_WIDTH))


@block
def banked_latch_ram(clk: Sig, ports: RamPorts, shape: LatchBank) -> Block:
    if shape.width == ports.width:
        return _banks(clk, ports, shape)
    parts, slices = [], []
    for low in range(0, ports.width, shape.width):
        part = replace(ports, write_data=unsigned(shape.width), read_data=unsigned(shape.width))
        parts += [cut(ports.write_data, low, part.write_data), _banks(clk, part, shape)]
        slices.append(part.read_data)
    word = unsigned(len(slices) * shape.width)
    return parts, join(tuple(slices), word), cut(word, 0, ports.read_data)


@block
def _banks(clk: Sig, ports: RamPorts, shape: LatchBank) -> Block:
    banks = [RamPorts.of(shape.words, shape.width) for _ in range(-(-ports.depth // shape.words))]
    parts = [bank_instance(clk, bank, shape) for bank in banks]
    if len(banks) == 1:
        return parts, connect_ports(ports, banks[0])
    taps = tuple(unsigned(ports.width) for _ in banks)
    parts += [_decode(clk, ports, bank, index, taps[index]) for index, bank in enumerate(banks)]
    return parts, merge(taps, ports.read_data)


@block
def _decode(clk: Sig, ports: RamPorts, bank: RamPorts, index: int, tap: Sig) -> Block:
    """`tap` is 0 unless this bank was the last to be read."""
    low_bits, shown = bits_for(bank.depth), bit()

    @always_comb
    def ask() -> None:
        bank.write.next = ports.write and (ports.write_address >> low_bits) == index
        bank.read.next = ports.read and (ports.read_address >> low_bits) == index
        bank.write_address.next = ports.write_address[low_bits:]
        bank.read_address.next = ports.read_address[low_bits:]
        bank.write_data.next = ports.write_data

    @always(clk.posedge)
    def note() -> None:
        if ports.read:
            shown.next = bank.read

    @always_comb
    def answer() -> None:
        if shown:
            tap.next = bank.read_data
        else:
            tap.next = 0

    return ask, note, answer
