"""An algebraic proof that a tree of adders gives its sum of products, which SAT cannot find for a multiplier.

The result's weighted bits are a polynomial. From the last gate back to the first, each gate's output is
replaced by its own. What is left must be the sum that was asked for, modulo the result's range.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fftforge.pdk_config import TECHNOLOGY

__all__ = ["wrong_sums"]

_Cell = Mapping[str, Any]  # As in Yosys's JSON, where a bit is a net's number or "0", "1" or "x".
_Term = tuple[int, Sequence[int | str]]  # A factor, and the bits that it multiplies.

_ADDER = TECHNOLOGY.cells.full_adder
_MOST_TERMS = 200_000  # Only a wrong tree comes near this.
_FIELD = 16


class _Polynomial:
    def __init__(self, modulus: int) -> None:
        self.terms: dict[frozenset[int], int] = {}
        self._modulus, self._holding = modulus, defaultdict[int, set[frozenset[int]]](set)

    def add(self, factor: int, bits: Sequence[int | str]) -> None:
        if any(isinstance(bit, str) and bit != "1" for bit in bits):
            return
        product = frozenset(bit for bit in bits if isinstance(bit, int))
        if total := (self.terms.pop(product, 0) + factor) % self._modulus:
            self.terms[product] = total
            for bit in product:
                self._holding[bit].add(product)

    def replace(self, bit: int, terms: Sequence[_Term]) -> None:
        for product in self._holding.pop(bit, ()):
            if factor := self.terms.pop(product, 0):
                for other, bits in terms:
                    self.add(factor * other, [*(product - {bit}), *bits])


def _definitions(cell: _Cell) -> Iterator[tuple[int, list[_Term]]]:
    """Each output of a gate as a polynomial."""
    pins, kind = cell["connections"], cell["type"]
    if kind == _ADDER.name:
        a, b, c, total, carry = (pins[pin][0] for pin in (*_ADDER.inputs, *_ADDER.outputs))
        yield total, [(1, [a]), (1, [b]), (1, [c]), (-2, [carry])]
        yield carry, [(1, [a, b]), (1, [a, c]), (1, [b, c]), (-2, [a, b, c])]
    elif kind == "$pos":
        for target, bit in zip(pins["Y"], pins["A"], strict=True):
            yield target, [(1, [bit])]
    elif kind != "$alu":
        alone, both = {"$_AND_": (0, 1), "$_OR_": (1, -1), "$_XOR_": (1, -2)}[kind]
        yield pins["Y"][0], [(alone, pins["A"]), (alone, pins["B"]), (both, pins["A"] + pins["B"])]


def _parameter(cell: _Cell, name: str) -> int:
    value = cell["parameters"][name]
    return value if isinstance(value, int) else int("0" + value.strip().replace("x", "0"), 2)


def _words(cell: _Cell, port: str, count: str) -> Iterator[list[tuple[int, int | str]]]:
    """Each operand on a port, as its bits with their weights."""
    bits = iter(cell["connections"][port])
    for index in range(_parameter(cell, count)):
        width = (_parameter(cell, f"{port}_WIDTHS") >> _FIELD * index) % (1 << _FIELD)
        top = -1 if _parameter(cell, f"{port}_SIGNED") >> index & 1 else 1
        yield [((top if place == width - 1 else 1) << place, next(bits)) for place in range(width)]


def _asked(cell: _Cell) -> Iterator[_Term]:
    factors = zip(_words(cell, "A", "NPRODUCTS"), _words(cell, "B", "NPRODUCTS"), strict=True)
    for index, (left, right) in enumerate(factors):
        sign = 1 - 2 * (_parameter(cell, "PRODUCT_NEGATED") >> index & 1)
        yield from ((sign * one * other, [a, b]) for one, a in left for other, b in right)
    for index, word in enumerate(_words(cell, "C", "NADDENDS")):
        sign = 1 - 2 * (_parameter(cell, "ADDEND_NEGATED") >> index & 1)
        yield from ((sign * weight, [bit]) for weight, bit in word)


def _is_right(wanted: _Cell, gates: Sequence[tuple[int, list[_Term]]], chains: Sequence[_Cell]) -> bool:
    result = wanted["connections"]["Y"]
    error, low = _Polynomial(1 << len(result)), len(result)
    for pins in (chain["connections"] for chain in chains):
        # Yosys's two-operand adder gives the highest bits, and so drops only what the modulus drops.
        if pins["Y"] == result[-len(pins["Y"]) :] and pins["BI"] == ["0"]:
            low -= len(pins["Y"])
            for place, bit in (*enumerate(pins["A"], low), *enumerate(pins["B"], low), (low, *pins["CI"])):
                error.add(1 << place, [bit])
    for place, bit in enumerate(result[:low]):
        error.add(1 << place, [bit])
    operands = {bit for port in "ABC" for bit in wanted["connections"][port]}
    for bit, terms in gates:
        if bit not in operands:
            error.replace(bit, terms)
        if len(error.terms) > _MOST_TERMS:
            return False
    for factor, bits in _asked(wanted):
        error.add(-factor, bits)
    return not error.terms


def wrong_sums(sums: Sequence[_Cell], added: Sequence[_Cell], nets: Mapping[str, Any]) -> list[str]:
    """The nets of those $macc_v2 cells that the gates `added`, listed in the order made, do not equal."""
    gates = [each for cell in reversed(added) for each in _definitions(cell)]
    chains = [cell for cell in added if cell["type"] == "$alu"]
    wrong = (set(cell["connections"]["Y"]) for cell in sums if not _is_right(cell, gates, chains))
    return [
        min((net["hide_name"], name) for name, net in nets.items() if bits.intersection(net["bits"]))[1]
        for bits in wrong
    ]
