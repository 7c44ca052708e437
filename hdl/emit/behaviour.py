"""What a MyHDL process does, found by running its source on expressions in place of values.

Loops are unrolled and constants folded. MyHDL's own converter copies the source's shape instead, and leaves
widths and signs to Verilog's rules, which differ from Python's and fail lint.
"""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from types import CodeType
from typing import Any

from myhdl import Constant, SignalType, concat, intbv

from fftforge.hdl.emit import nodes
from fftforge.hdl.emit.nodes import Node, binary, joined, number, pieces, truth, wrapped
from fftforge.hdl.myhdl_internals import Process
from fftforge.hdl.signals import Sig

__all__ = ["Behaviour", "Branch", "Statement", "Store", "expressions_in", "is_signed", "signal_node"]

_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Mod: "%", ast.LShift: "<<", ast.RShift: ">>",
    ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^",
    ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
}  # fmt: skip


@dataclass(frozen=True)
class Store:
    """Sets `width` bits of a register, or of an array's element. `key` is the id of either."""

    key: int
    index: Node | None
    low: int
    width: int
    value: Node


@dataclass(frozen=True)
class Branch:
    condition: Node
    then: Sequence["Statement"]
    otherwise: Sequence["Statement"]


Statement = Store | Branch


def expressions_in(statements: Sequence[Statement]) -> Iterator[Node]:
    for each in statements:
        if isinstance(each, Store):
            yield from filter(None, (each.value, each.index))
        else:
            yield each.condition
            yield from expressions_in([*each.then, *each.otherwise])


@dataclass(frozen=True)
class _Value:
    """`length` and `is_signed` are those of an intbv. A plain integer has no length."""

    node: Node
    length: int | None = None
    is_signed: bool = False

    def with_bits(self, low: int, width: int, value: Node) -> "_Value":
        assert self.length
        if width < self.length:
            above = pieces(self.node, low + width, self.length - low - width)
            value = joined([*pieces(self.node, 0, low), *pieces(value, 0, width), *above], self.is_signed)
        return replace(self, node=wrapped(value, self.length, self.is_signed))


def is_signed(signal: Sig) -> bool:
    return bool((signal.min or 0) < 0)


def signal_node(signal: Sig) -> Node:
    if isinstance(signal, Constant):
        return number(signal.val)
    return nodes.leaf(id(signal), len(signal), is_signed(signal))


@cache
def _body(code: CodeType) -> list[ast.stmt]:
    (function,) = ast.parse(textwrap.dedent(inspect.getsource(code))).body
    assert isinstance(function, ast.FunctionDef)
    return function.body


@dataclass
class Behaviour:
    """Logic gives `values` by the ids of its signals; registers and latches give `statements`.

    `read` gives the expression for a signal. `labels` has a name for each expression.
    """

    process: Process
    read: Callable[[Sig], Node] = signal_node
    values: dict[int, Node] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    labels: dict[Node, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        function = self.process.function
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        self._outer = {name: cell.cell_contents for name, cell in cells}
        self._state: dict[str | int, _Value] = {}
        self.statements = self._run(_body(function.__code__))
        self.values = {key: value.node for key, value in self._state.items() if isinstance(key, int)}
        pending, seen = [*self.values.values(), *expressions_in(self.statements)], set[Node]()
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                self.labels.setdefault(node, self.process.name)
                pending += node.operands()

    def _run(self, body: list[ast.stmt]) -> list[Statement]:
        statements: list[Statement] = []
        for line in body:
            match line:
                case ast.Assign([target], value):
                    statements += self._assign(target, self._value(value))
                case ast.If(test, then, otherwise):
                    statements += self._branch(truth(self._value(test).node), then, otherwise)
                case ast.For(ast.Name(name), ast.Call(ast.Name("range"), bounds), turn):
                    for count in range(*map(self._number, bounds)):
                        self._state[name] = _Value(number(count))
                        statements += self._run(turn)
                case _:
                    raise self._unknown(line)
        return statements

    def _branch(self, condition: Node, then: list[ast.stmt], otherwise: list[ast.stmt]) -> list[Statement]:
        if condition.is_known:
            return self._run(then if condition.low else otherwise)
        before, sides = self._state, []
        for is_high, body in ((True, then), (False, otherwise)):
            self._state = {
                key: replace(value, node=nodes.given(condition, is_high, value.node))
                for key, value in before.items()
            }
            sides.append((self._run(body), self._state))
        ((if_high, high_state), (if_low, low_state)), self._state = sides, {}
        # What only one side sets is lost, and so logic that would need a latch drives nothing.
        for key in (key for key in high_state if key in low_state):
            node = nodes.choose(condition, high_state[key].node, low_state[key].node)
            self._set(key, replace(high_state[key], node=node))
        if if_high:
            return [Branch(condition, if_high, if_low)]
        return [Branch(nodes.negated(condition), if_low, [])] if if_low else []

    def _set(self, key: str | int, value: _Value) -> None:
        self._state[key] = value
        if isinstance(key, str):
            inner = value.node.operands() if value.node.kind == "bits" else []
            for node in (value.node, *inner):
                self.labels.setdefault(node, key)

    def _assign(self, target: ast.expr, value: _Value) -> list[Store]:
        whole, part = (target.value, target.slice) if isinstance(target, ast.Subscript) else (target, None)
        match whole:
            case ast.Name(name) if part is None:
                self._set(name, value)
                return []
            case ast.Name(name):
                before = self._state[name]
                self._set(name, before.with_bits(*self._place(part, before.length), value.node))
                return []
            case ast.Attribute(ast.Subscript(array, index), "next"):
                cells, at = self._evaluate(array), self._value(index).node
                return [Store(id(cells), at, *self._place(part, len(cells[0])), value.node)]
            case ast.Attribute(owner, "next"):
                signal = self._evaluate(owner)
                place = self._place(part, len(signal))
                if not self.process.is_logic:
                    return [Store(id(signal), None, *place, value.node)]
                before = self._state.get(id(signal), _Value(number(0), len(signal), is_signed(signal)))
                self._set(id(signal), before.with_bits(*place, value.node))
                return []
        raise self._unknown(target)

    def _place(self, part: ast.expr | None, length: int | None) -> tuple[int, int]:
        """The lowest bit and the width of a subscript."""
        part = part or ast.Slice()
        if not isinstance(part, ast.Slice):
            return self._number(part), 1
        low = self._number(part.upper) if part.upper else 0
        high = self._number(part.lower) if part.lower else length
        assert high
        return low, high - low

    def _number(self, expression: ast.expr) -> int:
        node = self._value(expression).node
        if not node.is_known:
            raise self._unknown(expression)
        return node.low

    def _value(self, expression: ast.expr) -> _Value:
        found = self._evaluate(expression)
        if isinstance(found, SignalType):
            return _Value(self.read(found), len(found), is_signed(found))
        return (
            found
            if isinstance(found, _Value)
            else _Value(number(found), 1 if isinstance(found, bool) else None)
        )

    def _evaluate(self, expression: ast.expr) -> Any:
        """A value, or any object from around the process."""
        match expression:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                scopes = (self._state, self._outer, self.process.function.__globals__, {"bool": bool})
                return next(scope[name] for scope in scopes if name in scope)
            case ast.Attribute(owner, name):
                return getattr(self._evaluate(owner), name)
            case ast.BinOp(left, kind, right) | ast.Compare(left, [kind], [right]):
                symbol = _OPERATORS[type(kind)]
                node = binary(symbol, self._value(left).node, self._value(right).node)
                return _Value(node, 1 if symbol in nodes.COMPARISONS else None)
            case ast.BoolOp(kind, operands):
                join = nodes.both if isinstance(kind, ast.And) else nodes.either
                return _Value(reduce(join, (truth(self._value(each).node) for each in operands)), 1)
            case ast.UnaryOp(ast.Not(), operand):
                return _Value(nodes.negated(truth(self._value(operand).node)), 1)
            case ast.UnaryOp(ast.USub(), operand):
                return _Value(binary("-", number(0), self._value(operand).node))
            case ast.UnaryOp(ast.Invert(), operand):
                plain = self._value(operand)
                ones = (1 << plain.length) - 1 if plain.length and not plain.is_signed else -1
                return replace(plain, node=binary("^", plain.node, number(ones)))
            case ast.Subscript(whole, part):
                return self._select(whole, part)
            case ast.Call(ast.Attribute(operand, "signed")):
                plain = self._value(operand)
                assert plain.length
                return _Value(wrapped(plain.node, plain.length, True), plain.length, True)
            case ast.Call():
                return self._call(expression)
        raise self._unknown(expression)

    def _select(self, whole: ast.expr, part: ast.expr) -> _Value:
        owner = self._evaluate(whole)
        if isinstance(part, ast.Slice):
            value = owner if isinstance(owner, _Value) else self._value(whole)
            low, width = self._place(part, value.length)
            return _Value(joined(pieces(value.node, low, width)), width)
        index = self._value(part).node
        if isinstance(owner, tuple):
            return _Value(number(owner[index.low]) if index.is_known else nodes.table(owner, index))
        if isinstance(owner, list):
            shape = len(owner[0]), is_signed(owner[0])
            return _Value(nodes.leaf(id(owner), *shape, index), *shape)
        return _Value(wrapped(binary(">>", self._value(whole).node, index), 1, False), 1)

    def _call(self, call: ast.Call) -> _Value:
        function, given = self._evaluate(call.func), [self._value(argument) for argument in call.args]
        if function is bool:
            return _Value(truth(given[0].node), 1)
        if function is concat:
            parts = [piece for each in reversed(given) for piece in pieces(each.node, 0, each.length or 0)]
            assert all(each.length for each in given), f"a part of {ast.unparse(call)} has no width"
            return _Value(joined(parts), sum(piece.width for piece in parts))
        if not issubclass(function, intbv):
            raise self._unknown(call)
        made = function(0, **{str(bound.arg): self._number(bound.value) for bound in call.keywords})
        return _Value(given[0].node, len(made) or None, is_signed(made))

    def _unknown(self, source: ast.AST) -> AssertionError:
        return AssertionError(f"{self.process.name} has no Verilog for `{ast.unparse(source)}`")
