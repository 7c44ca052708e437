"""Block floating point: each pass shifts by as much as the largest component in the memory requires."""

from myhdl import always, always_comb, block, concat, intbv

from fftforge.hdl.architectures.banked.control import Schedule
from fftforge.hdl.architectures.banked.memory import Access
from fftforge.hdl.architectures.banked.plan import BLOCK_EXTRA_BITS, BLOCK_SHIFTS, MOST_HEADROOM
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.signals import Block, Sig, Word, unsigned

__all__ = ["block_exponent"]


@block
def block_exponent(
    clk: Sig, now: Schedule, access: Access, first: Word, second: Word, shift: Sig, last: Sig, exponent: Sig
) -> Block:
    """Watches the words that are written. Drives the butterfly's `shift`.

    While results leave, `last` is the shift that makes them fit the port, and `exponent` the sum of all.
    """
    # Bit i is set if a component needs bit i of the few below the sign.
    first_needs, second_needs, seen = (unsigned(MOST_HEADROOM) for _ in range(3))
    measured, headroom = unsigned(MOST_HEADROOM.bit_length()), unsigned(MOST_HEADROOM.bit_length())
    step, pass_shift = unsigned(len(headroom) + len(now.layer)), unsigned(len(exponent))
    total, span = unsigned(len(exponent)), 1 << len(exponent)

    @always(clk.posedge)
    def watch() -> None:
        if now.fetching:
            seen.next = 0
        elif now.opens:
            seen.next = first_needs
        elif access.write_pair:
            seen.next = seen | first_needs | second_needs
        elif access.write:
            seen.next = seen | first_needs

    @always(clk.posedge)
    def settle() -> None:
        if now.fetching:
            headroom.next = measured
            if now.group[3]:  # The group before the first pass is the last of the second.
                total.next = pass_shift
            else:
                total.next = total + pass_shift

    @always_comb
    def locate() -> None:
        step.next = concat(headroom, now.layer)
        exponent.next = (total + last) % span

    return (
        watch,
        settle,
        locate,
        _needed_bits(first, first_needs),
        _needed_bits(second, second_needs),
        rom(seen, measured, [MOST_HEADROOM - bits.bit_length() for bits in range(1 << MOST_HEADROOM)]),
        rom(measured, pass_shift, [sum(shifts) for shifts in BLOCK_SHIFTS]),
        rom(measured, last, [max(0, BLOCK_EXTRA_BITS - spare) for spare in range(len(BLOCK_SHIFTS))]),
        rom(step, shift, [each for shifts in BLOCK_SHIFTS for each in (*shifts, 0)]),
    )


@block
def _needed_bits(word: Word, needs: Sig) -> Block:
    width, places = word.width, len(needs)
    sign = width - 1
    # A word too narrow to have all these bits is read as if zeros followed it.
    padded_width = width + places
    top = padded_width - 1

    @always_comb
    def compare() -> None:
        re = intbv(0)[padded_width:]
        im = intbv(0)[padded_width:]
        re[:] = word.re[width:]
        im[:] = word.im[width:]
        re[:] = re << places
        im[:] = im << places
        if word.re[sign]:
            re[:] = ~re
        if word.im[sign]:
            im[:] = ~im
        needs.next = re[top:sign] | im[top:sign]

    return compare
