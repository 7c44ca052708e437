"""The multiplication by powers of W_64 that ends M7: four lanes share one bank of shift-add units.

Unit q multiplies by W_64 to the power q, for q from 1 to 8. Exchanges and signs make every other power.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from myhdl import always_comb, block

from fftforge.hdl.architectures.mrmdf.plan import LANES
from fftforge.hdl.architectures.mrmdf.switches import one_of
from fftforge.hdl.arithmetic.constant import constant_products, eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.timeline import Timeline, any_flag
from fftforge.hdl.arithmetic.twiddle import rom, twiddles
from fftforge.hdl.pace import SELECT_NS, adder_ns, table_ns
from fftforge.hdl.pipeline.link import Link, Pipeline, staged
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import cut, swap_parts

__all__ = ["BYPASS", "DIAGONAL", "Route", "bank_routes", "bank_units", "constant_bank", "unit_factors"]

BYPASS, DIAGONAL = 0, 8
Unit = tuple[int, int]  # Its power, and which copy of that power it is.


@dataclass(frozen=True)
class Route:
    """A word goes through a unit, with its parts exchanged on both sides if `mirrored`, which conjugates the
    unit's factor. It is then multiplied by -j `quarter_turns` times.
    """

    power: int
    copy: int
    mirrored: bool
    quarter_turns: int

    @property
    def unit(self) -> Unit:
        return self.power, self.copy


def bank_routes(rotation: Rotation) -> list[list[Route]]:
    """For each group of four beats in a block, the route of each lane."""
    groups = []
    for exponents in (rotation.table() * (64 // rotation.order)).reshape(-1, LANES).tolist():
        routes: list[Route] = []
        for exponent in exponents:
            quarter_turns, rest = divmod(exponent, 16)
            mirrored = rest > DIAGONAL
            power = 16 - rest if mirrored else rest
            copy = 0 if power == BYPASS else sum(route.power == power for route in routes)
            routes.append(Route(power, copy, mirrored, quarter_turns + mirrored))
        groups.append(routes)
    return groups


def bank_units(rotation: Rotation) -> list[Unit]:
    """At order 64 there are nine, since lanes 1 and 3 can need power 4 together."""
    return sorted({route.unit for routes in bank_routes(rotation) for route in routes} - {(BYPASS, 0)})


def unit_factors(power: int, plan: ProductPlan) -> tuple[tuple[int, int], tuple[int, int]]:
    """What a word's two parts are multiplied by, for the real and for the imaginary part of the result."""
    re, im = (int(part[power]) for part in twiddles(64, plan.twiddle_width))
    return (re, -im), (im, re)


@block
def constant_bank(
    pipe: Pipeline, incoming: Link, outgoing: Link, rotation: Rotation, plan: ProductPlan
) -> Block:
    """A unit that no lane needs gets zeros, and lies still."""
    lanes, units, width = list(zip(*bank_routes(rotation), strict=True)), bank_units(rotation), incoming.width
    group, timeline = unsigned(rotation.bits - 2), incoming.timeline(pipe)
    # One more bit holds any product, so only the four lanes need saturation logic and not the nine units.
    operands, products = (dict(zip(units, words(len(units), width + more), strict=True)) for more in (0, 1))
    folded, multiplied, rotated = (words(LANES, width + more) for more in (0, 1, 0))
    parts, flags = [cut(incoming.position, 2, group)], [bit() for _ in (*units, *lanes)]
    for routes, word, result in zip(lanes, incoming.lanes, folded, strict=True):
        parts.append(_choice(timeline, group, mirrored := unsigned(1), [route.mirrored for route in routes]))
        parts.append(swap_parts(*timeline.step(SELECT_NS, mirrored, word, gives=(result,))))
    for unit, flag in zip(units, flags, strict=False):
        users = [(unit, routes, word) for routes, word in zip(lanes, folded, strict=True)]
        parts.append(_routed_word(timeline, group, users, operands[unit]))
        parts.append(_unit(operands[unit], products[unit], flag, unit[0], plan, timeline))
    for lane, routes in enumerate(lanes):
        sources: Mapping[Unit, Word] = products | {(BYPASS, 0): incoming.lanes[lane]}
        options = [(unit, routes, product) for unit, product in sources.items()]
        parts.append(_routed_word(timeline, group, options, multiplied[lane]))
        parts.append(
            _unfold(timeline, group, routes, multiplied[lane], rotated[lane], flags[len(units) + lane])
        )
    return parts, staged(pipe, timeline, incoming, rotated, flags, outgoing)


@block
def _choice(timeline: Timeline, group: Sig, chosen: Sig, by_group: Sequence[bool | int]) -> Block:
    return rom(*timeline.step(table_ns(len(by_group)) / 2, group, gives=(chosen,)), by_group)


@block
def _routed_word(
    timeline: Timeline, group: Sig, options: Sequence[tuple[Unit, Sequence[Route], Word]], result: Word
) -> Block:
    """The word of the option whose lane goes through its unit in this group, or else zero."""
    parts, sources = [], []
    for unit, routes, word in options:
        if any(taken := [route.unit == unit for route in routes]):
            parts.append(_choice(timeline, group, chosen := unsigned(1), taken))
            sources.append((chosen, word))
    return parts, one_of(*timeline.step(SELECT_NS, sources, gives=(result,)))


@block
def _unit(
    word: Word, result: Word, overflow: Sig, power: int, plan: ProductPlan, timeline: Timeline
) -> Block:
    if power == DIAGONAL:
        return eighth_turn(None, word, result, overflow, plan, timeline)
    re_factors, im_factors = unit_factors(power, plan)
    flags = (bit(), bit())
    return (
        constant_products((word.re, word.im), re_factors, result.re, flags[0], plan, timeline),
        constant_products((word.re, word.im), im_factors, result.im, flags[1], plan, timeline),
        any_flag(timeline, flags, overflow),
    )


@block
def _unfold(
    timeline: Timeline, group: Sig, routes: Sequence[Route], product: Word, result: Word, overflow: Sig
) -> Block:
    """The exchange and the signs that follow a unit."""
    exchange, negate_re, negate_im, ns = unsigned(1), unsigned(1), unsigned(1), adder_ns(product.width) - 0.5
    exchanged, exact = Word.of(product.width), Word.of(product.width + 1)
    return (
        _choice(timeline, group, exchange, [(route.mirrored + route.quarter_turns) % 2 for route in routes]),
        _choice(timeline, group, negate_re, [route.quarter_turns in (2, 3) for route in routes]),
        _choice(timeline, group, negate_im, [route.quarter_turns in (1, 2) for route in routes]),
        swap_parts(*timeline.step(SELECT_NS, exchange, product, gives=(exchanged,))),
        _negate_if(*timeline.step(ns, negate_re, exchanged.re, gives=(exact.re,))),
        _negate_if(*timeline.step(ns, negate_im, exchanged.im, gives=(exact.im,))),
        requantize_word(exact, result, overflow, drop=0, rounding="truncate", timeline=timeline),
    )


@block
def _negate_if(negate: Sig, value: Sig, result: Sig) -> Block:
    @always_comb
    def apply_sign() -> None:
        if negate:
            result.next = -value
        else:
            result.next = value

    return apply_sign
