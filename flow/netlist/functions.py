"""Boolean functions of a few inputs, as truth tables: bit r is the value when the inputs spell r."""

import ast
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product

__all__ = [
    "BUFFER",
    "INVERTER",
    "cubes",
    "evaluate",
    "everything",
    "inputs_of",
    "reduced",
    "rewired",
    "variable",
]

BUFFER, INVERTER = 0b10, 0b01
_OPERATORS = str.maketrans({"!": "~", "*": "&", "+": "|"})


def everything(inputs: int) -> int:
    """The function that is always true."""
    return (1 << (1 << inputs)) - 1


@cache
def variable(index: int, inputs: int) -> int:
    return sum(1 << row for row in range(1 << inputs) if row >> index & 1)


def evaluate(expression: str, values: Mapping[str, int]) -> int:
    """A Liberty expression, bit by bit. Mask the result: a complement sets all higher bits."""

    def value(node: ast.expr) -> int:
        match node:
            case ast.Name(name):
                return values[name]
            case ast.Constant(int(bit)):
                return -bit
            case ast.UnaryOp(ast.Invert(), operand):
                return ~value(operand)
            case ast.BinOp(left, ast.BitAnd(), right):
                return value(left) & value(right)
            case ast.BinOp(left, ast.BitOr(), right):
                return value(left) | value(right)
            case ast.BinOp(left, ast.BitXor(), right):
                return value(left) ^ value(right)
        raise SyntaxError(expression)

    return value(ast.parse(expression.translate(_OPERATORS).strip(), mode="eval").body)


@cache
def inputs_of(table: int, inputs: int) -> tuple[int, ...]:
    """The inputs that the function depends on."""
    return tuple(
        index for index in range(inputs) if (table ^ table << (1 << index)) & variable(index, inputs)
    )


@cache
def rewired(table: int, sources: tuple[int, ...], inputs: int) -> int:
    """`table` with its input i taken from new input sources[i], or from the constant ~sources[i]."""

    def old_row(row: int) -> int:
        return sum((~source if source < 0 else row >> source & 1) << i for i, source in enumerate(sources))

    return sum((table >> old_row(row) & 1) << row for row in range(1 << inputs))


def reduced(table: int, signals: Sequence[int]) -> tuple[int, tuple[int, ...]]:
    """The same function of only the signals that matter, in rising order. Signals 0 and 1 are constants."""
    free = sorted({signal for signal in signals if signal > 1})
    table = rewired(table, tuple(free.index(each) if each > 1 else ~each for each in signals), len(free))
    used = inputs_of(table, len(free))
    if len(used) < len(free):
        sources = tuple(used.index(index) if index in used else ~0 for index in range(len(free)))
        table = rewired(table, sources, len(used))
    return table, tuple(free[index] for index in used)


@cache
def cubes(table: int, inputs: int) -> tuple[tuple[tuple[int, int], ...], ...]:
    """A short sum of products. Each product is a tuple of (input, the value that it must have)."""
    implicants = {}
    for values in product((None, 0, 1), repeat=inputs):
        term = tuple((index, value) for index, value in enumerate(values) if value is not None)
        rows = everything(inputs)
        for index, value in term:
            rows &= variable(index, inputs) if value else ~variable(index, inputs)
        if not rows & ~table:
            implicants[term] = rows
    chosen = []
    while table:
        best = max(implicants, key=lambda term: ((implicants[term] & table).bit_count(), -len(term)))
        chosen.append(best)
        table &= ~implicants[best]
    return tuple(chosen)
