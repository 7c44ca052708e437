"""A delay line that interleaves the two halves of one block of words, with no storage beyond its depth."""

from myhdl import always, always_comb, block, concat, modbv

from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.pace import MULTIPLEXER_NS
from fftforge.hdl.signals import Block, Context, Sig, bit, bits_for, unsigned, wrapping
from fftforge.hdl.wiring import connect, register, select

__all__ = ["interleaving_line"]

# A RAM writes one word where a chain of short pieces moves them all, but a long ring is smaller.
_SHORTEST_RAM, _LONGEST_RAM = 8, 128


@block
def interleaving_line(ctx: Context, shift: Sig, leaving: Sig, word: Sig, outgoing: Sig, depth: int) -> Block:
    """The block is the one that comes out while `leaving` counts from `depth` to twice that.

    Each piece in the middle exchanges two neighbouring bits of a word's place, the highest first. That leaves
    groups of `last` words to be interleaved at the end.
    """
    width, phase = len(word), depth.bit_length() - 1
    eighth = max(32, (1 << len(leaving)) // 8)  # Of the frame.
    longest = _LONGEST_RAM if ctx.optimize == "energy" else min(_LONGEST_RAM, eighth)
    last = min(depth, longest) if depth >= _SHORTEST_RAM else 2
    lows, ahead, parts = range(phase - 2, last.bit_length() - 3, -1), wrapping(len(leaving)), []
    ns = MULTIPLEXER_NS * (len(lows) + 1)
    if lows:
        parts += [
            _plus(leaving, last // 2, ahead),
            delay_line(ctx, shift, word, word := unsigned(width), (depth - last) // 2, logic_ns=ns),
        ]
    for low in lows:
        crosses, stored, delayed = bit(), unsigned(width), unsigned(width)
        parts += [
            _is_due(ahead, phase, low, low + 2, crosses),
            select(crosses, word, delayed, stored),
            delay_line(ctx, shift, stored, delayed, 1 << low, logic_ns=ns),
            select(crosses, delayed, word, word := unsigned(width)),
        ]
    if last > 2:
        turns, next_but_one = bit(), wrapping(len(leaving))
        parts += [
            _plus(leaving, 2, next_but_one),
            _is_due(next_but_one, phase, 0, bits_for(last), turns),
            _striding_ram(ctx, shift, turns, word, word := unsigned(width), last - 1),
        ]
    else:
        parts.append(register(ctx.clk, shift, word, word := unsigned(width)))
    return parts, register(ctx.clk, shift, word, outgoing)


@block
def _plus(position: Sig, lead: int, result: Sig) -> Block:
    @always_comb
    def add() -> None:
        result.next = position + lead

    return add


@block
def _is_due(position: Sig, phase: int, low: int, high: int, is_due: Sig) -> Block:
    @always_comb
    def decide() -> None:
        is_due.next = position >> phase == 1 and position[high:low] == 0

    return decide


@block
def _striding_ram(ctx: Context, shift: Sig, turns: Sig, word: Sig, outgoing: Sig, depth: int) -> Block:
    """Any stride delays by `depth`, which is 2**n - 1. To halve it modulo that interleaves a group."""
    ports, bits = RamPorts.of(depth, len(word)), bits_for(depth)
    stride, wide = unsigned(bits), bits + 1

    @always_comb
    def drive() -> None:
        total = modbv(0)[wide:]
        total[:] = ports.write_address
        total[:] = total - stride
        ports.read_address.next = (total[bits:] - total[bits]) & depth
        ports.write.next = shift
        ports.read.next = shift
        ports.write_data.next = word

    @always(ctx.clk.posedge)
    def step() -> None:
        if ctx.rst:
            ports.write_address.next = 0
            stride.next = 1
        elif shift:
            ports.write_address.next = ports.read_address
            if turns:
                stride.next = concat(stride[0], stride[bits:1])

    return drive, step, ram(ctx, ports), connect(ports.read_data, outgoing)
