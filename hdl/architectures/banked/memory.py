"""Eight banks of eight words. Position n is at address n div 8 of bank (n + n div 8) mod 8.

The skew puts the eight words of a group in eight banks in both passes, so a group is read in one cycle.
"""

from dataclasses import dataclass

from myhdl import always_comb, block, concat, modbv

from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, named, unsigned
from fftforge.hdl.wiring import pack, select, unpack

__all__ = ["Access", "one_of_four", "skewed_banks"]


@dataclass(frozen=True, eq=False)
class Access:
    """What the controller asks of the banks. A group's number has its pass in the top bit.

    `write` stores the first word at `write_position`. `write_pair` also stores the second word, as the next
    word of that group; `in_first_pass` says which kind of group it is. `read_group` reads all of `group`,
    and `read_word` only `read_position`. What was read stays, and `shown_bank` picks from it.
    """

    write: Sig
    write_pair: Sig
    write_position: Sig
    in_first_pass: Sig
    read_group: Sig
    group: Sig
    read_word: Sig
    read_position: Sig
    shown_bank: Sig

    @classmethod
    def new(cls) -> "Access":
        return cls(bit(), bit(), unsigned(6), bit(), bit(), unsigned(4), bit(), unsigned(6), unsigned(3))


@block
def skewed_banks(
    ctx: Context, access: Access, first: Word, second: Word, shown: Word, opposite: Word
) -> Block:
    """Stores `first` and `second`. `shown` is from `shown_bank`, and `opposite` from four banks on."""
    width = 2 * first.width
    banks = tuple(RamPorts.of(8, width) for _ in range(8))
    first_bits, second_bits, shown_bits, opposite_bits, low_half, high_half = (
        unsigned(width) for _ in range(6)
    )
    first_bank, first_address, second_address, read_bank = (unsigned(3) for _ in range(4))
    first_is_odd, shows_high_half = bit(), bit()

    @always_comb
    def locate() -> None:
        place = modbv(0)[3:]
        place[:] = access.write_position[3:] + access.write_position[6:3]
        first_bank.next = place
        first_is_odd.next = place[0]
        first_address.next = access.write_position[6:3]
        # A pair starts at an even word of its group.
        second_address.next = concat(
            access.write_position[6:4], access.write_position[3] or access.in_first_pass
        )
        place[:] = access.read_position[3:] + access.read_position[6:3]
        read_bank.next = place
        shows_high_half.next = access.shown_bank[2]

    # A pair goes to neighbouring banks, so one bus serves the even banks and another the odd ones.
    data, addresses = (unsigned(width), unsigned(width)), (unsigned(3), unsigned(3))
    parts = [
        pack((first,), first_bits),
        pack((second,), second_bits),
        select(first_is_odd, first_bits, second_bits, data[0]),
        select(first_is_odd, second_bits, first_bits, data[1]),
        select(first_is_odd, first_address, second_address, addresses[0]),
        select(first_is_odd, second_address, first_address, addresses[1]),
        one_of_four(access.shown_bank, *(bank.read_data for bank in banks[:4]), low_half),
        one_of_four(access.shown_bank, *(bank.read_data for bank in banks[4:]), high_half),
        select(shows_high_half, low_half, high_half, shown_bits),
        select(shows_high_half, high_half, low_half, opposite_bits),
        unpack(shown_bits, (shown,)),
        unpack(opposite_bits, (opposite,)),
    ]
    for index, ports in enumerate(banks):
        bank = _bank(ctx, index, ports, access, first_bank, addresses[index % 2], data[index % 2], read_bank)
        parts.append(named(f"bank{index}", bank))
    return locate, parts


@block
def _bank(
    ctx: Context,
    index: int,
    ports: RamPorts,
    access: Access,
    first_bank: Sig,
    write_address: Sig,
    write_data: Sig,
    read_bank: Sig,
) -> Block:
    previous = (index - 1) % 8
    # In the first pass, bank b holds word b - o of group o.
    skewed = tuple((index - group) % 8 for group in range(8))

    @always_comb
    def drive() -> None:
        ports.write.next = (access.write and first_bank == index) or (
            access.write_pair and first_bank == previous
        )
        ports.write_address.next = write_address
        ports.write_data.next = write_data
        ports.read.next = access.read_group or (access.read_word and read_bank == index)
        if not access.read_group:
            ports.read_address.next = access.read_position[6:3]
        elif access.group[3]:
            ports.read_address.next = access.group[3:]
        else:
            ports.read_address.next = skewed[access.group[3:]]

    return drive, ram(ctx, ports)


@block
def one_of_four(choice: Sig, first: Sig, second: Sig, third: Sig, fourth: Sig, result: Sig) -> Block:
    """Chosen by the two low bits of `choice`."""

    @always_comb
    def choose() -> None:
        if choice[1]:
            if choice[0]:
                result.next = fourth
            else:
                result.next = third
        elif choice[0]:
            result.next = second
        else:
            result.next = first

    return choose
