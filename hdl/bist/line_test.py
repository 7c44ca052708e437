"""The self-test of a delay line that has no addresses.

It follows the march, with a shift for each address. But a line runs only one way, so some couplings between
its cells would escape a march. Each word is therefore inverted or not, as a pseudo-random sequence says.
"""

from myhdl import always, always_comb, block, concat

from fftforge.hdl.bist.march import March
from fftforge.hdl.memory.ports import LinePorts
from fftforge.hdl.signals import Block, Sig, bit, unsigned

__all__ = ["line_march"]

# The sequence has s[n] = s[n - 14] ^ s[n - 15], and repeats after 32,767 shifts.
_STATE_BITS = 15


@block
def line_march(
    clk: Sig, testing: Sig, march: March, present: Sig, line: LinePorts, pattern: Sig, expected: Sig
) -> Block:
    """Drives the line's `restart` and `shift`. It takes `pattern` at each shift, and must show `expected`."""
    state, taps, begun, earlier = unsigned(_STATE_BITS), unsigned(_STATE_BITS), bit(), _taps_for(line.depth)

    @always(clk.posedge)
    def step() -> None:
        begun.next = testing
        if not testing:
            state.next = 1
        elif line.shift:
            state.next = concat(state[_STATE_BITS - 1 :], state[_STATE_BITS - 1] != state[_STATE_BITS - 2])

    @always_comb
    def command() -> None:
        line.restart.next = not begun
        line.shift.next = (march.write or march.check) and present
        taps.next = state & earlier

    @always_comb
    def scramble() -> None:
        was_inverted = False
        for place in range(_STATE_BITS):
            was_inverted = was_inverted != taps[place]
        if state[0]:
            pattern.next = ~march.pattern
        else:
            pattern.next = march.pattern
        if was_inverted:
            expected.next = march.pattern
        else:
            expected.next = ~march.pattern

    return step, command, scramble


def _taps_for(shifts: int) -> int:
    """The bits of the state whose parity is what bit 0 was so many shifts ago."""
    past = [1 << age for age in range(_STATE_BITS)]
    while len(past) <= shifts:
        past.append(past[-_STATE_BITS] ^ past[-1])
    return past[shifts]
