"""Maps sums and products to as few full adders as they need.

A sum of products becomes one heap of weighted bits. Sign extension and constants fold into the weights,
so they cost no adders. Each column is reduced to two bits, earliest first, and one carry chain adds the rest.
"""

import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import count, permutations

from fftforge.flow.steps.synthesis.yosys_json import Bit, Cell, Netlist
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["FULL_ADDER", "Adders"]

_CELL = TECHNOLOGY.cells.full_adder
FULL_ADDER = _CELL.name
_WIDTH_FIELD = 16  # Bits per entry in the width lists of a $macc_v2 cell.


def _number(cell: Cell, parameter: str) -> int:
    value = cell["parameters"][parameter]
    return value if isinstance(value, int) else int(value.strip().replace("x", "0") or "0", 2)


def _known(bits: list[Bit]) -> list[Bit]:
    return ["0" if bit in ("x", "z") else bit for bit in bits]


def _operands(cell: Cell, port: str, how_many: int) -> Iterator[Counter[Bit]]:
    """Each operand on one port of a $macc_v2 cell, as the weight of each distinct bit."""
    bits = _known(cell["connections"][port])
    for index in range(how_many):
        width = _number(cell, f"{port}_WIDTHS") >> (_WIDTH_FIELD * index) & (2**_WIDTH_FIELD - 1)
        signed = _number(cell, f"{port}_SIGNED") >> index & 1
        weights: Counter[Bit] = Counter()
        for place, bit in enumerate(bits[:width]):
            weights[bit] += -(1 << place) if signed and place == width - 1 else 1 << place
        bits = bits[width:]
        yield weights


def _signed_digits(value: int, width: int) -> Iterator[tuple[int, int]]:
    """The fewest (place, 1 or -1) pairs that add up to `value`, modulo 2**width."""
    for place in range(width):
        if value & 1:
            digit = 2 - (value & 3)
            yield place, digit
            value -= digit
        value >>= 1


class Adders:
    """Builds adders in `netlist`, folding constants and sharing equal gates."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._gates: dict[tuple[Bit, ...], int] = {}
        self._adders: dict[frozenset[Bit], tuple[Bit, Bit]] = {}

    def map_sums(self) -> None:
        """Turn each $macc_v2 into a tree of full adders, and one $alu."""
        for cell in self._netlist.take("$macc_v2"):
            result = cell["connections"]["Y"]
            self._add_columns(self._columns(self._weights(cell), len(result)), result)

    def map_carry_chains(self) -> None:
        """Turn each $alu into a ripple adder."""
        for cell in self._netlist.take("$alu"):
            pins = {port: _known(bits) for port, bits in cell["connections"].items()}
            width = len(pins["Y"])
            signed = _number(cell, "A_SIGNED") and _number(cell, "B_SIGNED")
            left, right = (
                (bits + (bits[-1:] if signed and bits else ["0"]) * width)[:width]
                for bits in (pins["A"], pins["B"])
            )
            carry = pins["CI"][0]
            outputs: dict[str, list[Bit]] = {"X": [], "Y": [], "CO": []}
            for a, b in zip(left, right, strict=True):
                b = self._xor(b, pins["BI"][0])
                total, carry = self._full_adder(a, b, carry)
                outputs["X"].append(self._xor(a, b))
                outputs["Y"].append(total)
                outputs["CO"].append(carry)
            for port, bits in outputs.items():
                if pins.get(port):
                    self._netlist.connect(pins[port], bits)

    def gather_written_adders(self) -> None:
        """Turn `a ^ b ^ c` and `a & b | (a ^ b) & c`, as a carry-save adder is written, into a full adder."""
        cells = self._netlist.cells
        gates = {
            cell["connections"]["Y"][0]: (
                cell["type"],
                frozenset(cell["connections"]["A"] + cell["connections"]["B"]),
                name,
            )
            for name, cell in cells.items()
            if cell["type"] in ("$_AND_", "$_OR_", "$_XOR_")
        }
        outputs = {(kind, inputs): output for output, (kind, inputs, _) in gates.items()}
        for carry, (kind, terms, _) in gates.items():
            ands = [gates[term][1] for term in terms if term in gates and gates[term][0] == "$_AND_"]
            for pair, other in permutations(ands, 2) if kind == "$_OR_" else ():
                differ, total = outputs.get(("$_XOR_", pair)), outputs.get(("$_XOR_", other))
                inputs = [*sorted(pair, key=str), *(other - {differ})]
                if differ in other and total and gates[total][2] in cells and len(inputs) == 3:
                    del cells[gates[total][2]], cells[gates[carry][2]]
                    self._netlist.connect([total, carry], list(self._full_adder(*inputs)))
                    break

    def dissolve_idle_cells(self) -> None:
        """A full adder with a constant input or an unread output is smaller as gates."""
        read = {
            *self._netlist.readers(),
            *(bit for port in self._netlist.ports.values() for bit in port["bits"]),
        }
        for name, cell in list(self._netlist.cells.items()):
            if cell["type"] != FULL_ADDER or not name.startswith("$"):
                continue
            pins = cell["connections"]
            inputs, outputs = ([pins[pin][0] for pin in side] for side in (_CELL.inputs, _CELL.outputs))
            if not read.issuperset(inputs + outputs) or any(isinstance(bit, str) for bit in inputs):
                del self._netlist.cells[name]
                a, b, c = _known(inputs)
                self._netlist.connect(outputs, list(self._full_adder(a, b, c, cell=False)))

    def _weights(self, cell: Cell) -> Counter[Bit]:
        weights: Counter[Bit] = Counter()
        products = _number(cell, "NPRODUCTS")
        factors = zip(_operands(cell, "A", products), _operands(cell, "B", products), strict=True)
        for index, (left, right) in enumerate(factors):
            sign = -1 if _number(cell, "PRODUCT_NEGATED") >> index & 1 else 1
            for a, a_weight in left.items():
                for b, b_weight in right.items():
                    weights[self._and(a, b)] += sign * a_weight * b_weight
        for index, addend in enumerate(_operands(cell, "C", _number(cell, "NADDENDS"))):
            sign = -1 if _number(cell, "ADDEND_NEGATED") >> index & 1 else 1
            for bit, weight in addend.items():
                weights[bit] += sign * weight
        return weights

    def _columns(self, weights: Counter[Bit], width: int) -> list[list[Bit]]:
        columns: list[list[Bit]] = [[] for _ in range(width)]
        constant = weights["1"]
        for bit, weight in weights.items():
            if isinstance(bit, int):
                for place, digit in _signed_digits(weight, width):
                    # -b is (not b) - 1.
                    columns[place].append(bit if digit > 0 else self._xor(bit, "1"))
                    constant -= (digit < 0) << place
        for place, column in enumerate(columns):
            if constant >> place & 1:
                column.insert(0, "1")
        return columns

    def _add_columns(self, columns: list[list[Bit]], result: list[Bit]) -> None:
        order = count()
        rows: tuple[list[Bit], list[Bit]] = ([], [])
        carry_in: Bit = "0"
        carries: list[tuple[int, int, Bit]] = []
        for place, column in enumerate(columns):
            heap = [(0, next(order), bit) for bit in column] + carries
            heapq.heapify(heap)
            carries = []
            room = 2 if rows[0] else 3  # The chain's first place also has a carry input.
            while len(heap) > room:
                half = room == 2 and len(heap) % 2 == 1
                taken = [heapq.heappop(heap) for _ in range(2 if half else 3)]
                a, b, c = [*(bit for _, _, bit in taken), "0"][:3]
                total, carry = self._full_adder(a, b, c)
                depth = taken[-1][0] + (1 if half else 2)
                heapq.heappush(heap, (depth, next(order), total))
                if carry != "0":
                    carries.append((depth, next(order), carry))
            bits: list[Bit] = [*(bit for _, _, bit in heap), "0", "0", "0"]
            if not rows[0] and len(heap) < 2:
                self._netlist.connect([result[place]], bits[:1])
                continue
            if not rows[0]:
                carry_in = bits[2]
            rows[0].append(bits[0])
            rows[1].append(bits[1])
        if width := len(rows[0]):
            unread: dict[str, list[Bit]] = {
                port: [self._netlist.net() for _ in rows[0]] for port in ("X", "CO")
            }
            inputs: dict[str, list[Bit]] = {"A": rows[0], "B": rows[1], "CI": [carry_in], "BI": ["0"]}
            sizes = {"A_SIGNED": 0, "B_SIGNED": 0, "A_WIDTH": width, "B_WIDTH": width, "Y_WIDTH": width}
            self._netlist.add("$alu", inputs, {"Y": result[-width:], **unread}, prefix="$sum", **sizes)

    def _full_adder(self, a: Bit, b: Bit, c: Bit, cell: bool = True) -> tuple[Bit, Bit]:
        """The sum and the carry. `c` should be the latest input."""
        for same, twin, other in ((a, b, c), (a, c, b), (b, c, a)):
            if same == twin:
                return other, same
        if cell and all(isinstance(bit, int) for bit in (a, b, c)):
            key = frozenset((a, b, c))
            if key not in self._adders:
                total, carry = self._adders[key] = self._netlist.net(), self._netlist.net()
                self._netlist.add_cell(_CELL, (a, b, c), (total, carry))
            return self._adders[key]
        differ = self._xor(a, b)
        return self._xor(differ, c), self._or(self._and(a, b), self._and(differ, c))

    def _and(self, a: Bit, b: Bit) -> Bit:
        if "0" in (a, b):
            return "0"
        return b if a in ("1", b) else a if b == "1" else self._gate("$_AND_", a, b)

    def _or(self, a: Bit, b: Bit) -> Bit:
        if "1" in (a, b):
            return "1"
        return b if a in ("0", b) else a if b == "0" else self._gate("$_OR_", a, b)

    def _xor(self, a: Bit, b: Bit) -> Bit:
        if a == b:
            return "0"
        return b if a == "0" else a if b == "0" else self._gate("$_XOR_", a, b)

    def _gate(self, kind: str, a: Bit, b: Bit) -> int:
        key = (kind, *sorted((a, b), key=str))
        if key not in self._gates:
            self._gates[key] = self._netlist.net()
            self._netlist.add(kind, {"A": [a], "B": [b]}, {"Y": [self._gates[key]]})
        return self._gates[key]
