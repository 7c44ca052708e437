"""The logic of one module as Verilog: wires, each defined before its first use, then the registers."""

import re
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby

from fftforge.hdl.emit.behaviour import (
    Behaviour,
    Branch,
    Statement,
    Store,
    expressions_in,
    is_signed,
    signal_node,
)
from fftforge.hdl.emit.expressions import Expressions, bit_range, literal
from fftforge.hdl.emit.names import TABLE_ADDRESS, Names
from fftforge.hdl.emit.nodes import Node, Piece
from fftforge.hdl.emit.scopes import Path, Scope, Signals
from fftforge.hdl.signals import Sig, bits_for

__all__ = ["Body", "shape", "waived"]

_COLUMNS, _STEP = 110, "    "
_WIDEST_BUS = 64


def shape(width: int, signed: bool) -> str:
    return "signed " * signed + f"[{width - 1}:0] " * (width > 1)


def waived(line: str, reason: str, *rules: str) -> str:
    off, on = ("".join(f"// verilator lint_{state} {rule}\n" for rule in rules) for state in ("off", "on"))
    return f"{off}{line}  // {reason}\n{on}"


def _folded(line: str, indent: str = "") -> str:
    """Breaks a long line, but not inside short brackets."""
    glued = re.sub(r"\{[^{}]{0,70}\}|\([^()]{0,70}\)", lambda found: found[0].replace(" ", "\0"), line)
    return (
        textwrap.TextWrapper(_COLUMNS, indent, indent + _STEP, break_long_words=False)
        .fill(glued)
        .replace("\0", " ")
    )


def _is_wiring(node: Node) -> bool:
    """A wide bus is better read at its sources, since a simulator passes every change to all its readers."""
    return node.kind in ("number", "signal") or (node.kind == "bits" and node.width > _WIDEST_BUS)


def _stores(statements: Sequence[Statement], tests: Sequence[Node] = ()) -> Iterator[tuple[int, list[Node]]]:
    """What each store sets, and all that it depends on."""
    for each in statements:
        if isinstance(each, Store):
            yield each.key, [*tests, each.value, *filter(None, [each.index])]
        else:
            yield from _stores([*each.then, *each.otherwise], [*tests, each.condition])


class Body:
    """Only what `ports` and the instances' `pins` depend on is written. `marks` go before declarations."""

    def __init__(
        self,
        scope: Scope,
        names: Names,
        visible: Signals,
        ports: Collection[int],
        pins: Collection[int],
        marks: Mapping[int, str],
    ) -> None:
        self._names, self._signals, self._ports, self._marks = names, visible, ports, marks
        self._behaviours = self._run(scope, {*ports, *pins})
        self._values = {key: node for _, each in self._behaviours for key, node in each.values.items()}
        self._stored: dict[int, list[Node]] = {}
        for key, nodes in (store for _, each in self._behaviours for store in _stores(each.statements)):
            self._stored.setdefault(key, []).extend(nodes)
        own = {
            id(each.signals[name])
            for _, each in scope.processes
            for name in each.outputs & each.signals.keys()
        }
        self._from_outside = {*ports, *pins} - own
        self._live, roots = self._reach([*ports, *pins])
        self._wanted = [key for key in self._values if key in ports or key in pins]
        self._expressions = Expressions(roots, self._bits_of, self._name_of, self._array_length)
        self._labels: dict[Node, str] = {}
        self._owners: dict[Node, int] = {}  # Signals that serve as an expression's wire.
        self._lines: list[str] = []
        self._used: dict[Node, int] = {}  # A mask for each net that is declared.
        self._is_final = False

    def is_register(self, signal: Sig) -> bool:
        return id(signal) in self._stored

    def pin(self, signal: Sig) -> str:
        """What to connect to a pin of an instance."""
        node = signal_node(signal)
        return literal(node.low, len(signal)) if node.is_known else self._names.signals[id(signal)]

    def text(self, read_elsewhere: Collection[int]) -> str:
        """Signals that are `read_elsewhere` leave the module, or enter an instance."""
        for key in self._live & self._values.keys():  # A dry run, which finds the wires and their widths.
            self._expressions.text(self._values[key], len(self._signals[key]))
        self._processes()
        self._is_final, declared, wires = True, [], self._expressions.wires
        for key, node in self._values.items():
            if key in self._live and wires.get(node) == len(self._signals[key]):
                self._owners.setdefault(node, key)
        for key, name in self._names.signals.items():
            if key in self._ports or key in self._from_outside or (key in self._stored and key in self._live):
                node = signal_node(self._signals[key])
                if not node.is_known:
                    self._used[node] = 0
                if not (key in self._ports or node.is_known):
                    kind = "reg" if key in self._stored else "wire"
                    declared.append(f"{self._marks[key]}{kind} {shape(node.width, node.is_signed)}{name};")
        for name, row in (array for key, array in self._names.arrays.items() if key in self._live):
            word = shape(len(row[0]), is_signed(row[0])) or "[0:0] "  # A bench may select its bit.
            declared.append(f"reg {word}{name} [0:{len(row) - 1}];")
        for key in self._wanted:
            node = signal_node(self._signals[key])
            if key in self._ports:
                self._lines.append(_folded(f"assign {self._names.signals[key]} = {self._definition(key)};"))
            else:
                self._bits_of(Piece(node, 0, node.width))
        processes = self._processes()
        sections = ["\n".join(declared), "\n".join(self._lines), *processes, self._unused(read_elsewhere)]
        return "".join(f"{section.rstrip()}\n\n" for section in sections if section)

    @staticmethod
    def _run(scope: Scope, kept: Collection[int]) -> list[tuple[Path, Behaviour]]:
        """A signal that is mere wiring gives way to its source, unless it is `kept`."""
        same: dict[int, Node] = {}

        def read(signal: Sig) -> Node:
            node = signal_node(signal)
            while node.kind == "signal" and node.parts[0] in same:
                node = same[node.parts[0]]
            return node

        found = [(path, Behaviour(process)) for path, process in scope.processes]
        while new := {
            key: node
            for _, each in found
            for key, node in each.values.items()
            if _is_wiring(node) and key not in same and key not in kept
        }:
            same |= new
            for at, (path, each) in enumerate(found):
                if any(id(signal) in same for signal in each.process.inputs):
                    found[at] = path, Behaviour(each.process, read)
        return found

    def _reach(self, keys: list[int]) -> tuple[set[int], list[Node]]:
        live, roots, seen, pending = set[int](), [], set[Node](), list[Node]()
        while keys or pending:
            if not keys:
                if (node := pending.pop()) not in seen:
                    seen.add(node)
                    pending += node.operands()
                    keys += node.parts[:1] if node.kind in ("signal", "element") else ()
            elif (key := keys.pop()) not in live:
                live.add(key)
                if key not in self._values and key not in self._stored and key not in self._from_outside:
                    raise AssertionError(f"nothing always drives {self._names.signals.get(key, 'an array')}")
                own = [self._values[key]] if key in self._values else self._stored.get(key, [])
                pending += own
                roots += own * (key in self._values)
        for _, each in self._behaviours:
            roots += expressions_in(self._living(each.statements, live))
        return live, roots

    def _living(self, statements: Sequence[Statement], live: Collection[int]) -> list[Statement]:
        found: list[Statement] = []
        for each in statements:
            if isinstance(each, Store):
                found += [each] * (each.key in live)
            elif any(sides := [self._living(side, live) for side in (each.then, each.otherwise)]):
                found.append(Branch(each.condition, *sides))
        return found

    def _array_length(self, key: int) -> int:
        return len(self._names.arrays[key][1])

    def _label(self, node: Node) -> str:
        if node.kind == "signal":
            return self._names.signals[node.parts[0]]
        if node not in self._labels:
            users = [pair for pair in self._behaviours if node in pair[1].labels]
            path, each = min(users, key=lambda pair: pair[1].labels[node] == pair[1].process.name)
            self._labels[node] = self._names.wire(path[-1], each.labels[node])
        return self._labels[node]

    def _width(self, node: Node) -> int:
        return self._expressions.wires.get(node, node.width)

    def _definition(self, key: int) -> str:
        node, expressions = self._values[key], self._expressions
        write = expressions.operation if self._owners.get(node) == key else expressions.text
        return write(node, len(self._signals[key]))

    def _bits_of(self, piece: Piece) -> str:
        if not self._is_final:
            return ""
        owner = self._owners.get(piece.node)
        node = piece.node if owner is None else signal_node(self._signals[owner])
        width = self._width(node)
        if node not in self._used:
            self._used[node] = 0
            if node.kind == "signal":
                value, mark = self._definition(node.parts[0]), self._marks[node.parts[0]]
            else:
                value, mark = self._expressions.operation(node, width), ""
            kind = shape(width, node.is_signed and width == node.width)
            self._lines.append(_folded(f"{mark}wire {kind}{self._label(node)} = {value};"))
        self._used[node] |= ((1 << piece.width) - 1) << piece.low
        return self._label(node) + bit_range(piece.low, piece.width, width)

    def _name_of(self, node: Node) -> str:
        if node.kind == "element" or not self._is_final:
            return self._names.arrays[node.parts[0]][0] if node.kind == "element" else ""
        # A function, since an `always` whose address never changes would leave its output unknown.
        (entries, address), name = node.parts, self._names.wire(None, "rom")
        cases = [*(literal(index, address.width) for index in range(len(entries) - 1)), "default"]
        rows = zip(cases, entries, strict=True)
        self._lines += [
            f"function {shape(node.width, False)}{name}(input {shape(address.width, False)}{TABLE_ADDRESS});",
            f"{_STEP}case ({TABLE_ADDRESS})",
            *(f"{_STEP * 2}{case}: {name} = {literal(entry, node.width)};" for case, entry in rows),
            f"{_STEP}endcase",
            "endfunction",
        ]
        return name

    def _processes(self) -> list[str]:
        """Neighbours with one clock share an `always`, and their `if` too where it is the same."""
        texts = []
        running = [(each, self._living(each.statements, self._live)) for _, each in self._behaviours]
        for edge, group in groupby((pair for pair in running if pair[1]), lambda pair: self._edge(pair[0])):
            statements = _merged([statement for _, some in group for statement in some])
            lines = "\n".join(self._statements(statements, _STEP))
            if edge:
                texts.append(f"always @({edge}) begin\n{lines}\nend\n")
            else:
                line = "always @* " + re.sub(r"\s+", " ", lines.strip())
                texts.append(waived(line, "A latch is meant.", "LATCH", "COMBDLY"))
        return texts

    def _edge(self, behaviour: Behaviour) -> str:
        if not behaviour.process.edge:
            return ""
        kind, clock = behaviour.process.edge
        return f"{kind} {self._expressions.text(behaviour.read(clock), 1)}"

    def _statements(self, statements: Sequence[Statement], indent: str, start: str = "") -> Iterator[str]:
        text = self._expressions.text
        for each in statements:
            if isinstance(each, Store):
                if each.index:
                    name, row = self._names.arrays[each.key]
                    name, whole = f"{name}[{text(each.index, bits_for(len(row)))}]", len(row[0])
                else:
                    name, whole = self._names.signals[each.key], len(self._signals[each.key])
                target = name + bit_range(each.low, each.width, whole)
                yield _folded(f"{start}{target} <= {text(each.value, each.width)};", indent)
                continue
            head = f"{start}if ({text(each.condition, 1)})"
            if not each.otherwise and [type(one) for one in each.then] == [Store] and not start:
                yield from self._statements(each.then, indent, f"{head} ")
                continue
            yield _folded(f"{head} begin", indent)
            yield from self._statements(each.then, indent + _STEP)
            if [type(one) for one in each.otherwise] == [Branch]:
                yield from self._statements(each.otherwise, indent, "end else ")
                continue
            if each.otherwise:
                yield f"{indent}end else begin"
                yield from self._statements(each.otherwise, indent + _STEP)
            yield f"{indent}end"

    def _unused(self, read_elsewhere: Collection[int]) -> str:
        idle = []
        for node, mask in self._used.items():
            if node.kind == "signal" and node.parts[0] in read_elsewhere:
                continue
            width = self._width(node)
            for run in re.finditer("0+", f"{mask:0{width}b}"):
                idle.append(self._label(node) + bit_range(width - run.end(), len(run[0]), width))
        if not idle:
            return ""
        line = f"wire {self._names.wire(None, 'unused')} = &{{1'b0, {', '.join(idle)}}};"
        return f"// Bits that this config has no use for.\n{_folded(line)}\n"


def _merged(statements: Sequence[Statement]) -> list[Statement]:
    found: list[Statement] = []
    for each in statements:
        last = found[-1] if found else None
        if isinstance(each, Branch) and isinstance(last, Branch) and each.condition is last.condition:
            then, otherwise = _merged([*last.then, *each.then]), _merged([*last.otherwise, *each.otherwise])
            found[-1] = Branch(each.condition, then, otherwise)
        else:
            found.append(each)
    return found
