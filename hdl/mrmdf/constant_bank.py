"""The multiplication by powers of W_64 that ends M7: four lanes share one bank of shift-add units.

Unit q multiplies by W_64 to the power q, for q from 1 to 8. Exchanges and signs make every other power.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from myhdl import always_comb, block

from fftforge.hdl.arithmetic.constant import constant_products, eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.twiddle import rom, twiddles
from fftforge.hdl.mrmdf.plan import LANES
from fftforge.hdl.mrmdf.switches import one_of
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, unsigned, words
from fftforge.hdl.wiring import any_of, swap_parts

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
    """Applies `rotation` in one advance. A unit that no lane needs gets zeros, and lies still."""
    groups, units, width = bank_routes(rotation), bank_units(rotation), incoming.width
    rotated, group, high = incoming.with_new_data(), unsigned(rotation.bits - 2), rotation.bits
    # One more bit holds any product, so only the four lanes need saturation logic and not the nine units.
    products = dict(zip(units, words(len(units), width + 1), strict=True))
    users: dict[Unit, list[tuple[Sig, Word]]] = {unit: [] for unit in units}
    flags = tuple(bit() for _ in range(LANES + len(units)))

    @always_comb
    def locate() -> None:
        group.next = incoming.position[high:2]

    parts = [any_of((incoming.overflow, *flags), rotated.overflow), link_register(pipe, rotated, outgoing)]
    for lane, (word, result) in enumerate(zip(incoming.lanes, rotated.lanes, strict=True)):
        routes = [lanes[lane] for lanes in groups]
        mirrored, operand, product = unsigned(1), Word.of(width), Word.of(width + 1)
        sources = []
        for unit in sorted({route.unit for route in routes}):
            chosen = unsigned(1)
            parts.append(rom(group, chosen, [route.unit == unit for route in routes]))
            sources.append((chosen, products.get(unit, word)))
            if unit in users:
                users[unit].append((chosen, operand))
        parts += [
            rom(group, mirrored, [route.mirrored for route in routes]),
            swap_parts(mirrored, word, operand),
            one_of(tuple(sources), product),
            _unfold(group, routes, product, result, flags[lane]),
        ]
    for unit, flag in zip(units, flags[LANES:], strict=True):
        operand = Word.of(width)
        parts += [one_of(tuple(users[unit]), operand), _unit(operand, products[unit], flag, unit[0], plan)]
    return locate, parts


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
