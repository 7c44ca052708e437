"""Expressions with Python's meaning: integers of any size, each with the range that it can take.

Equal expressions are one object, and what is known beforehand is folded.
"""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

__all__ = [
    "COMPARISONS",
    "Node",
    "Piece",
    "binary",
    "both",
    "choose",
    "either",
    "given",
    "joined",
    "leaf",
    "negated",
    "number",
    "pieces",
    "table",
    "truth",
    "wrapped",
]

COMPARISONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}  # And their opposites.
_FUNCTIONS = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod},
    **{
        "&": operator.and_,
        "|": operator.or_,
        "^": operator.xor,
        "<<": operator.lshift,
        ">>": operator.rshift,
    },
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge},
    **{">": operator.gt, "<=": operator.le},
}


@dataclass(frozen=True, eq=False)
class Node:
    """`kind` is a Verilog operator, or one of `number`, `signal`, `element`, `table` and `bits`."""

    kind: str
    parts: tuple[Any, ...]
    low: int
    high: int

    @property
    def is_signed(self) -> bool:
        return self.low < 0

    @property
    def is_known(self) -> bool:
        return self.kind == "number"

    @property
    def width(self) -> int:
        return _width(self.low, self.high)

    def operands(self) -> list["Node"]:
        parts = [piece.node for piece in self.parts] if self.kind == "bits" else self.parts
        return [part for part in parts if isinstance(part, Node)]


class Piece(NamedTuple):
    node: Node
    low: int
    width: int


_made: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def _node(kind: str, parts: tuple[Any, ...], low: int, high: int) -> Node:
    if low == high:
        kind, parts = "number", ()
    return _made.setdefault((kind, parts, low, high), Node(kind, parts, low, high))


def _width(low: int, high: int) -> int:
    return max((~low).bit_length(), max(high, 0).bit_length()) + 1 if low < 0 else max(1, high.bit_length())


def _span(width: int, is_signed: bool) -> tuple[int, int]:
    return (-(1 << width - 1), (1 << width - 1) - 1) if is_signed else (0, (1 << width) - 1)


def number(value: int) -> Node:
    return _node("number", (), int(value), int(value))


def leaf(key: int, width: int, is_signed: bool, index: Node | None = None) -> Node:
    """A signal, or with an `index` an element of an array."""
    kind, parts = ("element", (key, index)) if index else ("signal", (key,))
    return _node(kind, parts, *_span(width, is_signed))


def table(entries: tuple[int, ...], address: Node) -> Node:
    entries = entries[: address.high + 1]
    return _node("table", (entries, address), min(entries), max(entries))


def pieces(node: Node, low: int, width: int) -> list[Piece]:
    """Some bits of a value in two's complement, the lowest first."""
    if width <= 0:
        return []
    if node.is_known:
        return [Piece(number(node.low >> low & (1 << width) - 1), 0, width)]
    if (beyond := min(width, low + width - node.width)) > 0:
        fill = pieces(node, node.width - 1, 1) * beyond if node.is_signed else [Piece(number(0), 0, beyond)]
        return pieces(node, low, width - beyond) + fill
    if node.kind != "bits":
        return [Piece(node, low, width)]
    found, start = [], 0
    for piece in node.parts:
        first, end = max(low, start), min(low + width, start + piece.width)
        found += pieces(piece.node, piece.low + first - start, end - first)
        start += piece.width
    return found


def joined(parts: Sequence[Piece], is_signed: bool = False) -> Node:
    runs = list(_runs(parts))
    top = runs[-1]
    if top.node.is_known and not (is_signed and top.node.low >> top.width - 1):
        is_signed = False
        runs[-1:] = [top._replace(width=top.node.width)] if top.node.low else []
    if not runs or (len(runs) == 1 and runs[0].node.is_known):
        return number(top.node.low - (is_signed << top.width))
    while is_signed and len(runs) > 1 and runs[-1] == _top_bit(runs[-2]):
        runs.pop()
    if runs == [(runs[0].node, 0, runs[0].node.width)] and runs[0].node.is_signed == is_signed:
        return runs[0].node
    return _node("bits", tuple(runs), *_span(sum(run.width for run in runs), is_signed))


def _top_bit(piece: Piece) -> Piece:
    return Piece(piece.node, piece.low + piece.width - 1, 1)


def _runs(parts: Sequence[Piece]) -> Iterator[Piece]:
    run = parts[0]
    for piece in parts[1:]:
        if run.node.is_known and piece.node.is_known:
            run = Piece(number(piece.node.low << run.width | run.node.low), 0, run.width + piece.width)
        elif piece.node is run.node and piece.low == run.low + run.width:
            run = run._replace(width=run.width + piece.width)
        else:
            yield run
            run = piece
    yield run


def wrapped(node: Node, width: int, is_signed: bool) -> Node:
    """What a register of this shape would hold."""
    low, high = _span(width, is_signed)
    return node if low <= node.low and node.high <= high else joined(pieces(node, 0, width), is_signed)


def binary(kind: str, left: Node, right: Node) -> Node:
    if left.is_known and right.is_known:
        return number(_FUNCTIONS[kind](left.low, right.low))
    if kind in COMPARISONS:
        return _compared(kind, left, right)
    if kind in "+*&|^" and left.is_known:
        left, right = right, left
    if right.is_known and (simpler := _with_number(kind, left, right.low)):
        return simpler
    if kind in "&|^":
        low, high = min(left.low, right.low), max(left.high, right.high)
        masks = [each.high for each in (left, right) if kind == "&" and not each.is_signed]
        return _node(kind, (left, right), *((0, min(masks)) if masks else _span(_width(low, high), low < 0)))
    if kind in ("<<", ">>"):
        right = wrapped(right, right.width, False)
    ends = [_FUNCTIONS[kind](a, b) for a in (left.low, left.high) for b in (right.low, right.high)]
    if kind == ">>":  # Verilog shifts at the operand's whole width.
        ends += [left.low, left.high]
    return _node(kind, (left, right), min(ends), max(ends))


def _with_number(kind: str, node: Node, value: int) -> Node | None:
    is_power = value > 0 and not value & (value - 1)
    if kind == "%":
        assert is_power, "only a power of two can be a modulus in hardware"
        return binary("&", node, number(value - 1))
    if kind == "*":
        return binary("<<", node, number(value.bit_length() - 1)) if is_power else None
    if kind == "&":
        is_mask = value > 0 and not value & (value + 1)
        return wrapped(node, value.bit_length(), False) if is_mask else None
    if value == 0:
        return node
    if kind == "<<":
        return joined([Piece(number(0), 0, value), *pieces(node, 0, node.width)], node.is_signed)
    if kind == ">>":
        return joined(pieces(node, value, max(1, node.width - value)), node.is_signed)
    return binary("-", node, number(-value)) if kind == "+" and value < 0 else None


def _compared(kind: str, left: Node, right: Node) -> Node:
    ends = {_FUNCTIONS[kind](a, b) for a, b in ((left.low, right.high), (left.high, right.low))}
    is_equality = kind in ("==", "!=")
    if (left.high < right.low or right.high < left.low) if is_equality else len(ends) == 1:
        return number(ends.pop())
    if is_equality and right.is_known and (left.low, left.high) == (0, 1):
        return left if right.low == (kind == "==") else negated(left)
    return _node(kind, (left, right), 0, 1)


def truth(node: Node) -> Node:
    return binary("!=", node, number(0))


def negated(flag: Node) -> Node:
    if flag.is_known:
        return number(not flag.low)
    if flag.kind in COMPARISONS:
        return _node(COMPARISONS[flag.kind], flag.parts, 0, 1)
    return flag.parts[0] if flag.kind == "!" else _node("!", (flag,), 0, 1)


def both(one: Node, other: Node) -> Node:
    return _logic("&&", one, other, idle=1)


def either(one: Node, other: Node) -> Node:
    return _logic("||", one, other, idle=0)


def _logic(kind: str, one: Node, other: Node, idle: int) -> Node:
    for flag, rest in ((one, other), (other, one)):
        if flag.is_known:
            return rest if flag.low == idle else flag
    return _node(kind, (one, other), 0, 1)


def given(flag: Node, is_high: bool, node: Node) -> Node:
    """`node`, where `flag` is known."""
    if flag.kind == "!":
        return given(flag.parts[0], not is_high, node)
    chosen: Node = node.parts[2 - is_high] if node.kind == "?" and node.parts[0] is flag else node
    return chosen


def choose(flag: Node, if_high: Node, if_low: Node) -> Node:
    if_high, if_low = given(flag, True, if_high), given(flag, False, if_low)
    if flag.is_known or if_high is if_low:
        return if_high if flag.low else if_low
    if flag.kind == "!":
        return choose(flag.parts[0], if_low, if_high)
    low, high = min(if_high.low, if_low.low), max(if_high.high, if_low.high)
    if (low, high) == (0, 1):
        for when, value, other in ((flag, if_high, if_low), (negated(flag), if_low, if_high)):
            if value.is_known:
                return either(when, other) if value.low else both(negated(when), other)
    if if_high.is_known and if_low is number(0) and low == 0 and not high & (high + 1):
        return joined([Piece(flag, 0, 1)] * high.bit_length())
    return _bit_by_bit(flag, if_high, if_low, low, high) or _node("?", (flag, if_high, if_low), low, high)


def _bit_by_bit(flag: Node, if_high: Node, if_low: Node, low: int, high: int) -> Node | None:
    """Where the two share most of their bits, only the others are chosen between."""
    if "bits" not in (if_high.kind, if_low.kind):
        return None
    width = _width(low, high)
    is_same = [pieces(if_high, at, 1) == pieces(if_low, at, 1) for at in range(width)]
    if 2 * sum(is_same) < width:
        return None
    edges, parts = [0], []
    for _, run in groupby(is_same):
        edges.append(edges[-1] + len(list(run)))
    for first, end in pairwise(edges):
        sides = (joined(pieces(side, first, end - first)) for side in (if_high, if_low))
        parts += pieces(choose(flag, *sides), 0, end - first)
    return joined(parts, low < 0)
