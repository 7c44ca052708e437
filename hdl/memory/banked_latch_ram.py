"""A large latch RAM as banks of one smaller RAM, which the flow lays out once as a macro."""

from myhdl import always, always_comb, block

from fftforge.hdl.conversion import convert
from fftforge.hdl.memory.latch_bank import LatchBank
from fftforge.hdl.memory.merge import merge
from fftforge.hdl.memory.ports import RamPorts, connect_ports
from fftforge.hdl.signals import Block, Sig, bit, bits_for, named, unsigned
from fftforge.hdl.tech.submodule import submodule

__all__ = ["bank_for", "banked_module"]

# A word takes one row of cells, so this keeps a bank's bit lines under 0.7 mm.
_MOST_WORDS = 256


def bank_for(depth: int, width: int) -> LatchBank:
    return LatchBank(min(depth, _MOST_WORDS), width)


def banked_module(name: str, depth: int, width: int) -> str:
    """Has the ports and the behaviour of a latch RAM's own module."""
    clk, ports = bit(), RamPorts.of(depth, width)
    return convert(lambda: _banks(clk, ports), name, {"clk": clk} | ports.inputs() | ports.outputs())


@block
def _banks(clk: Sig, ports: RamPorts) -> Block:
    shape = bank_for(ports.depth, ports.width)
    banks = [RamPorts.of(shape.words, shape.width) for _ in range(-(-ports.depth // shape.words))]
    parts = [
        named(f"bank{index}", submodule(shape.name, {"clk": clk} | bank.inputs(), bank.outputs()))
        for index, bank in enumerate(banks)
    ]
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
