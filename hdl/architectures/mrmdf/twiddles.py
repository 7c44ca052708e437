"""Where M2 to M6 get their twiddles: from one shared ROM, or from octant ROMs of their own.

The four beats of group g, in a module on blocks of M, need W_M to the powers e and e + 1, where e is 4g
while the module pairs words and 4g + 2 while it drains.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from myhdl import always, always_comb, block, concat, intbv

from fftforge.hdl.architectures.mrmdf.plan import ROM_TURNS, Step
from fftforge.hdl.arithmetic.constant import constant_products
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import rom, twiddle_table, twiddles, word_rom
from fftforge.hdl.pipeline.link import Pipeline
from fftforge.hdl.signals import Block, Sig, Word, bit, bits_for, unsigned, words, wrapping
from fftforge.hdl.wiring import connect, register, register_word, select_word

__all__ = [
    "RomPort",
    "TwiddleDemand",
    "next_power",
    "octant_twiddles",
    "prefetched_twiddles",
    "rom_ports",
    "shared_rom",
    "span_address",
]


@dataclass(frozen=True, eq=False)
class TwiddleDemand:
    """A module takes `even` and `odd` while `take` is high, for the group that starts at `position`.

    `waiting` is high while it fills its delay line and has nothing to send on.
    """

    position: Sig
    take: Sig
    waiting: Sig
    even: Word
    odd: Word


@dataclass(frozen=True, eq=False)
class RomPort:
    """While `served` is high, `pair` holds the words at `address` and at `address + distance`."""

    turns: tuple[int, ...]
    distance: int
    address: Sig
    served: Sig
    pair: Sequence[Word]


def rom_ports(steps: Sequence[Step], width: int) -> dict[Step, RomPort]:
    """A port for each of these modules, which come largest first."""
    size, half, pair = steps[0].block_size, ROM_TURNS // 2, words(2, width)
    free, ports = list(range(ROM_TURNS)), {}
    for step in reversed(steps):
        turns = (free[0],) if step.rotates_twiddles else (free[0], free[0] + half)
        free = [turn for turn in free if turn not in turns]
        # With a rotator, the second word is the next group's even twiddle.
        distance = (4 if step.rotates_twiddles else 1) * size // step.block_size // 2
        ports[step] = RomPort(turns, distance, unsigned(bits_for(size // 4)), bit(), pair)
    return ports


@block
def shared_rom(pipe: Pipeline, ports: Sequence[RomPort], early: bool) -> Block:
    """The even powers of the largest module's W, over half a circle, each stored once.

    The addresses of a pair differ in one bit. So the words lie in two banks, by the parity of their address,
    and each bank has a single read port. If `early`, it takes each address an advance before it serves it.
    """
    bits, pair = len(ports[0].address), ports[0].pair
    turn, address, distance = wrapping(bits_for(ROM_TURNS)), unsigned(bits), unsigned(bits)
    crossed, even_row, odd_row = bit(), unsigned(bits - 1), unsigned(bits - 1)
    from_even, from_odd = words(2, pair[0].width)

    @always(pipe.clk.posedge)
    def go_round() -> None:
        if pipe.rst:
            turn.next = 0
        elif pipe.advance:
            turn.next = turn + 1

    @always_comb
    def route() -> None:
        parity = False
        partner = intbv(0)[bits:]
        for place in range(bits):
            parity = parity != address[place]
        partner[:] = address | distance
        crossed.next = parity
        if parity:
            even_row.next = partner[bits:1]
            odd_row.next = address[bits:1]
        else:
            even_row.next = address[bits:1]
            odd_row.next = partner[bits:1]

    distances = {number: port.distance for port in ports for number in port.turns}
    asking, asked, asked_distance, parts = ports, address, distance, []
    if early:
        asking = [replace(port, served=bit()) for port in ports]
        asked, asked_distance = unsigned(bits), unsigned(bits)
        delayed = [(early.served, port.served) for early, port in zip(asking, ports, strict=True)]
        delayed += [(asked, address), (asked_distance, distance)]
        parts = [register(pipe.clk, pipe.advance, *signals) for signals in delayed]
    parts += [
        rom(turn, asked_distance, [distances.get(number, 0) for number in range(ROM_TURNS)]),
        _served_address(asking, asked),
        select_word(crossed, from_even, from_odd, pair[0]),
        select_word(crossed, from_odd, from_even, pair[1]),
    ]
    for port in asking:
        parts.append(rom(turn, port.served, [number in port.turns for number in range(ROM_TURNS)]))
    re, im = (part[: 1 << bits] for part in twiddles(2 << bits, pair[0].width))
    is_odd = np.bitwise_count(np.arange(1 << bits)) % 2 == 1
    parts.append(word_rom(even_row, from_even, re[~is_odd], im[~is_odd]))
    parts.append(word_rom(odd_row, from_odd, re[is_odd], im[is_odd]))
    return go_round, route, parts


@block
def _served_address(ports: Sequence[RomPort], address: Sig) -> Block:
    served, wanted = ports[0].served, ports[0].address
    if len(ports) == 1:
        return connect(wanted, address)
    other = unsigned(len(address))

    @always_comb
    def choose() -> None:
        if served:
            address.next = wanted
        else:
            address.next = other

    return choose, _served_address(ports[1:], other)


@block
def prefetched_twiddles(
    pipe: Pipeline, demand: TwiddleDemand, port: RomPort, step: Step, plan: ProductPlan
) -> Block:
    """Reads the shared ROM one span ahead: a group of four beats, or two groups if there is a rotator.

    A span lasts at least as many advances as lie between the module's turns, whatever the gaps.
    """
    bits, low = bits_for(step.block_size), 3 if step.rotates_twiddles else 2
    span, fetch, starts_span = wrapping(bits - low), bit(), bit()

    @always_comb
    def look_ahead() -> None:
        span.next = demand.position[bits:low] + 1
        if demand.waiting:
            span.next = 0

    # Between two spans the words that were fetched must stay until they are taken.
    @always_comb
    def decide() -> None:
        begun = demand.position[low:] != 0
        starts_span.next = demand.take and not begun
        fetch.next = pipe.advance and bool(port.served) and (begun or demand.take or demand.waiting)

    fetched = words(2, plan.twiddle_width) if step.rotates_twiddles else (demand.even, demand.odd)
    parts = [
        register_word(pipe.clk, fetch, word, held) for word, held in zip(port.pair, fetched, strict=True)
    ]
    parts.append(span_address(span, port.address, step))
    if not step.rotates_twiddles:
        return look_ahead, decide, parts
    second, in_second = Word.of(plan.twiddle_width), bit()

    @always_comb
    def locate() -> None:
        in_second.next = demand.position[2]

    parts.append(register_word(pipe.clk, starts_span, fetched[1], second))
    parts.append(select_word(in_second, fetched[0], second, demand.even))
    parts.append(next_power(demand.even, demand.odd, step.block_size, plan, Timeline()))
    return look_ahead, decide, locate, parts


@block
def span_address(span: Sig, address: Sig, step: Step) -> Block:
    """Where the shared ROM holds the first twiddle of a span."""
    bits, phase = len(address), len(span) - 1
    spread, lift = 2 if step.rotates_twiddles else 1, bits + 2 - bits_for(step.block_size)

    @always_comb
    def locate() -> None:
        half_exponent = intbv(0)[bits:]
        half_exponent[:] = span[phase:]
        half_exponent[:] = half_exponent << spread
        half_exponent[0] = span[phase]
        address.next = half_exponent << lift

    return locate


@block
def next_power(twiddle: Word, result: Word, order: int, plan: ProductPlan, timeline: Timeline) -> Block:
    """`twiddle` times W, by shifts and adds. At order 2048 and 16 bits, W is 1 - j (2^-8 - 2^-10 + 2^-13)."""
    re, im = (int(part[1]) for part in twiddles(order, plan.twiddle_width))
    return (
        constant_products((twiddle.re, twiddle.im), (re, -im), result.re, bit(), plan, timeline),
        constant_products((twiddle.re, twiddle.im), (im, re), result.im, bit(), plan, timeline),
    )


@block
def octant_twiddles(demand: TwiddleDemand, step: Step) -> Block:
    """Two ROMs of the module's own, each with an eighth of the circle."""
    bits = bits_for(step.block_size)
    phase = bits - 1
    even, odd = unsigned(bits), unsigned(bits)

    @always_comb
    def exponents() -> None:
        even.next = concat(demand.position[phase:2], demand.position[phase], False)
        odd.next = concat(demand.position[phase:2], demand.position[phase], True)

    return exponents, twiddle_table(even, demand.even), twiddle_table(odd, demand.odd)
