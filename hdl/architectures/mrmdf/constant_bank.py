"""The multiplication by powers of W_64 that ends M7: four lanes share one bank of shift-add units.

Unit q multiplies by W_64 to the power q, for q from 1 to 8. Exchanges and signs make every other power.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from myhdl import always_comb, block

from fftforge.hdl.architectures.mrmdf.eighth_turns import sum_and_difference
from fftforge.hdl.architectures.mrmdf.plan import LANES
from fftforge.hdl.architectures.mrmdf.split_sums import Split, join, split_constant_product
from fftforge.hdl.architectures.mrmdf.switches import one_of
from fftforge.hdl.arithmetic.constant import constant_products, eighth_turn, root_half
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.twiddle import rom, twiddles
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, unsigned, words
from fftforge.hdl.wiring import any_of, register_word, swap_parts

__all__ = [
    "BYPASS",
    "DIAGONAL",
    "Route",
    "bank_routes",
    "bank_units",
    "constant_bank",
    "deep_constant_bank",
    "unit_factors",
]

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
    """Applies `rotation` in one advance. A unit that no lane needs gets zeros, and lies still."""
    lanes, units, width = _lane_routes(rotation), bank_units(rotation), incoming.width
    group, operands = unsigned(rotation.bits - 2), dict(zip(units, words(len(units), width), strict=True))
    # One more bit holds any product, so only the four lanes need saturation logic and not the nine units.
    products = dict(zip(units, words(len(units), width + 1), strict=True))
    multiplied, flags = incoming.with_new_data(width + 1), tuple(bit() for _ in units)
    parts = [
        _group_of(incoming, group),
        _distribute(group, lanes, incoming, operands),
        any_of((incoming.overflow, *flags), multiplied.overflow),
        _unfold_lanes(pipe, group, lanes, multiplied, outgoing),
    ]
    for unit, flag in zip(units, flags, strict=True):
        parts.append(_unit(operands[unit], products[unit], flag, unit[0], plan))
    for routes, word, product in zip(lanes, incoming.lanes, multiplied.lanes, strict=True):
        parts.append(_collect(group, routes, products | {(BYPASS, 0): word}, product))
    return parts


@block
def deep_constant_bank(
    pipe: Pipeline, incoming: Link, outgoing: Link, rotation: Rotation, plan: ProductPlan
) -> Block:
    """The same in three advances: to the units' own registers, through the units, and the rest."""
    lanes, units, width = _lane_routes(rotation), bank_units(rotation), incoming.width
    groups = [unsigned(rotation.bits - 2) for _ in range(3)]
    operands = dict(zip(units, words(len(units), width), strict=True))
    products = {unit: Split.of(width + 2, plan) for unit in units}
    chosen, held = ([Split.of(width + 2, plan) for _ in lanes] for _ in range(2))
    waiting = incoming.like(pipe)
    summed = replace(waiting.like(pipe), lanes=tuple(half for split in held for half in split.halves))
    multiplied, flags = replace(summed, lanes=words(LANES, width + 1), overflow=bit()), [bit() for _ in lanes]
    parts = [
        [_group_of(*signals) for signals in zip((incoming, waiting, summed), groups, strict=True)],
        _distribute(groups[0], lanes, incoming, operands),
        link_register(pipe, incoming, waiting),
        link_register(
            pipe, replace(waiting, lanes=tuple(h for split in chosen for h in split.halves)), summed
        ),
        any_of((summed.overflow, *flags), multiplied.overflow),
        _unfold_lanes(pipe, groups[2], lanes, multiplied, outgoing),
    ]
    parts += [_deep_unit(pipe, operands[unit], products[unit], unit[0], plan) for unit in units]
    for lane, routes in enumerate(lanes):
        passing = chosen[lane].like()
        options = products | {(BYPASS, 0): passing}
        parts.append(split_constant_product(waiting.lanes[lane], unit_factors(BYPASS, plan), passing, plan))
        for side, half in enumerate(chosen[lane].halves):
            parts.append(_collect(groups[1], routes, {u: s.halves[side] for u, s in options.items()}, half))
        parts.append(join(held[lane], multiplied.lanes[lane], flags[lane], plan))
    return parts


def _lane_routes(rotation: Rotation) -> list[Sequence[Route]]:
    """For each lane, its route in each group."""
    return list(zip(*bank_routes(rotation), strict=True))


@block
def _group_of(link: Link, group: Sig) -> Block:
    high = len(group) + 2

    @always_comb
    def locate() -> None:
        group.next = link.position[high:2]

    return locate


@block
def _distribute(
    group: Sig, lanes: Sequence[Sequence[Route]], incoming: Link, operands: Mapping[Unit, Word]
) -> Block:
    """Gives each unit the word of the lane that needs it, or else zero."""
    folded, parts = words(LANES, incoming.width), []
    for routes, word, result in zip(lanes, incoming.lanes, folded, strict=True):
        mirrored = unsigned(1)
        parts.append(rom(group, mirrored, [route.mirrored for route in routes]))
        parts.append(swap_parts(mirrored, word, result))
    for unit, operand in operands.items():
        users = [(unit, routes, word) for routes, word in zip(lanes, folded, strict=True)]
        parts.append(_routed_word(group, users, operand))
    return parts


@block
def _collect(group: Sig, routes: Sequence[Route], products: Mapping[Unit, Word], result: Word) -> Block:
    return _routed_word(group, [(unit, routes, product) for unit, product in products.items()], result)


@block
def _routed_word(group: Sig, options: Sequence[tuple[Unit, Sequence[Route], Word]], result: Word) -> Block:
    """The word of the option whose lane goes through its unit in this group, or else zero."""
    parts, sources = [], []
    for unit, routes, word in options:
        if any(taken := [route.unit == unit for route in routes]):
            chosen = unsigned(1)
            parts.append(rom(group, chosen, taken))
            sources.append((chosen, word))
    return parts, one_of(tuple(sources), result)


@block
def _unit(word: Word, result: Word, overflow: Sig, power: int, plan: ProductPlan) -> Block:
    if power == DIAGONAL:
        return eighth_turn(constant(1, 1), word, result, overflow, plan)
    re_factors, im_factors = unit_factors(power, plan)
    flags = (bit(), bit())
    return (
        constant_products((word.re, word.im), re_factors, result.re, flags[0], plan),
        constant_products((word.re, word.im), im_factors, result.im, flags[1], plan),
        any_of(flags, overflow),
    )


@block
def _deep_unit(pipe: Pipeline, word: Word, result: Split, power: int, plan: ProductPlan) -> Block:
    operand, factors, parts = word, unit_factors(power, plan), []
    if power == DIAGONAL:
        operand, factors = Word.of(word.width + 1), ((root_half(plan), 0), (0, root_half(plan)))
        parts.append(sum_and_difference(word, operand))
    held = Word.of(operand.width)
    parts.append(register_word(pipe.clk, pipe.advance, operand, held))
    return parts, split_constant_product(held, factors, result, plan)


@block
def _unfold_lanes(
    pipe: Pipeline, group: Sig, lanes: Sequence[Sequence[Route]], products: Link, outgoing: Link
) -> Block:
    rotated, flags = products.with_new_data(outgoing.width), tuple(bit() for _ in lanes)
    return (
        [_unfold(group, *lane) for lane in zip(lanes, products.lanes, rotated.lanes, flags, strict=True)],
        any_of((products.overflow, *flags), rotated.overflow),
        link_register(pipe, rotated, outgoing),
    )


@block
def _unfold(group: Sig, routes: Sequence[Route], product: Word, result: Word, overflow: Sig) -> Block:
    """The exchange and the signs that follow a unit."""
    exchange, negate_re, negate_im = unsigned(1), unsigned(1), unsigned(1)
    exchanged, exact = Word.of(product.width), Word.of(product.width + 1)
    return (
        rom(group, exchange, [(route.mirrored + route.quarter_turns) % 2 for route in routes]),
        rom(group, negate_re, [route.quarter_turns in (2, 3) for route in routes]),
        rom(group, negate_im, [route.quarter_turns in (1, 2) for route in routes]),
        swap_parts(exchange, product, exchanged),
        _negate_if(negate_re, exchanged.re, exact.re),
        _negate_if(negate_im, exchanged.im, exact.im),
        requantize_word(exact, result, overflow, drop=0, rounding="truncate"),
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
