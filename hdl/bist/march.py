"""The March C- controller.

For each data background D it runs: up (write D); up (read D, write ~D); up (read ~D, write D);
down (read D, write ~D); down (read ~D, write D); down (read D). Each address of an element takes two
cycles: the read, and then the write, during which the word that was read is compared.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, block

from fftforge.hdl.signals import Block, Sig, bit, bits_for, unsigned, wrapping

__all__ = ["March", "backgrounds", "march_controller", "march_cycles"]

_ELEMENTS = 6
_LAST_ELEMENT = _ELEMENTS - 1
_FIRST_DOWN = 3


def backgrounds(width: int) -> tuple[int, ...]:
    """All zeros, then stripes 1, 2, 4, ... bits wide. Any two bits of a word differ in at least one."""
    stripes = range((width - 1).bit_length())
    return (0, *(sum((index >> stripe & 1) << index for index in range(width)) for stripe in stripes))


def march_cycles(depth: int, width: int) -> int:
    """Rising edges with `bist_mode` high until `bist_finish` rises, for the greatest depth and width."""
    return 1 + (2 * _ELEMENTS * len(backgrounds(width)) << bits_for(depth))


@dataclass(frozen=True, eq=False)
class March:
    """What every memory is told. While `check` is high, the word that was read must be `pattern` inverted."""

    address: Sig
    pattern: Sig
    read: Sig
    write: Sig
    check: Sig

    @classmethod
    def of(cls, depth: int, width: int) -> "March":
        return cls(unsigned(bits_for(depth)), unsigned(width), bit(), bit(), bit())


@block
def march_controller(clk: Sig, testing: Sig, march: March, finish: Sig) -> Block:
    """Runs once while `testing` is high, and goes back to the start while it is low."""
    table = backgrounds(len(march.pattern))
    last_background, last_count = len(table) - 1, (1 << len(march.address)) - 1
    second, count, element = bit(), wrapping(len(march.address)), unsigned(bits_for(_ELEMENTS))
    background, stripes = unsigned(bits_for(len(table))), unsigned(len(march.pattern))

    @always(clk.posedge)
    def step() -> None:
        if not testing:
            second.next = 0
            count.next = 0
            element.next = 0
            background.next = 0
            finish.next = 0
        elif not finish:
            second.next = not second
            if second:
                count.next = count + 1
            if second and count == last_count:
                if element != _LAST_ELEMENT:
                    element.next = element + 1
                elif background != last_background:
                    element.next = 0
                    background.next = background + 1
                else:
                    finish.next = 1

    @always_comb
    def look_up() -> None:
        stripes.next = table[background]

    @always_comb
    def command() -> None:
        march.read.next = not second and element != 0 and not finish
        march.write.next = second and element != _LAST_ELEMENT
        march.check.next = second and element != 0
        if element >= _FIRST_DOWN:
            march.address.next = ~count
        else:
            march.address.next = count
        if element[0]:
            march.pattern.next = ~stripes
        else:
            march.pattern.next = stripes

    return step, look_up, command
