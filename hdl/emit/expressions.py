"""Expressions as Verilog in which every operand has the width of its result, so that nothing is implicit."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import groupby

from fftforge.hdl.emit.nodes import COMPARISONS, Node, Piece, pieces
from fftforge.hdl.signals import bits_for

__all__ = ["Expressions", "bit_range", "literal"]

_LARGEST_DECIMAL = 1024
_SUMS = ("+", "-")
_ASSOCIATIVE = ("&&", "||", "&", "|", "^")


def literal(value: int, width: int) -> str:
    value &= (1 << width) - 1
    if width == 1:
        return f"1'b{value}"
    return f"{width}'d{value}" if value <= _LARGEST_DECIMAL else f"{width}'h{value:x}"


def bit_range(low: int, width: int, whole: int) -> str:
    """What selects these bits of a net that is `whole` bits wide."""
    return "" if width == whole else f"[{low}]" if width == 1 else f"[{low + width - 1}:{low}]"


class Expressions:
    """An expression gets a wire if it is used twice, or if Verilog can take its bits only from a name.

    `wires` has how many of its bits are needed, and is complete once all that is to be written has been.
    `bits_of` gives the text for some bits of a signal or of such a wire, and `name_of` that for an array or a
    table.
    """

    def __init__(
        self,
        roots: Iterable[Node],
        bits_of: Callable[[Piece], str],
        name_of: Callable[[Node], str],
        array_length: Callable[[int], int],
    ) -> None:
        self._bits_of, self._name_of, self._array_length = bits_of, name_of, array_length
        self.wires: dict[Node, int] = {}
        self._uses = Counter[Node]()
        pending = list(roots)
        while pending:
            node = pending.pop()
            self._uses[node] += 1
            if self._uses[node] == 1 or node.kind == "bits":
                pending += node.operands()

    def text(self, node: Node, width: int, within: str = "") -> str:
        """The low `width` bits. `within` is the operator that takes them; "" stands for none."""
        if node.is_known:
            return literal(node.low, width)
        if node.kind == "bits" or not self._is_inline(node):
            return self._joined(pieces(node, 0, width), within)
        is_fixed = node.kind in (">>", "table", "element")
        if width < node.width and is_fixed:
            return self._wire(Piece(node, 0, width))
        if width > node.width and not (node.kind in _SUMS and within in _SUMS):
            if not node.is_signed:
                return f"{{{literal(0, width - node.width)}, {self.text(node, node.width)}}}"
            if is_fixed or node.kind in (*_SUMS, "*"):
                self._wire(Piece(node, 0, node.width))
                return self._joined(pieces(node, 0, width), within)
        text = self.operation(node, width)
        is_atom = node.kind in ("table", "element", "!") or self._inverts(node, width)
        is_chain = within == node.kind and within in _ASSOCIATIVE
        is_looser = within in ("&&", "||") and node.kind in COMPARISONS
        if within and node.kind in ("*", ">>") and "$signed" in text:
            return f"{{{text}}}"  # An unsigned neighbour would take its sign away.
        return text if not within or (is_atom and within != "~") or is_chain or is_looser else f"({text})"

    def operation(self, node: Node, width: int) -> str:
        """An expression's own operator, on its operands."""
        kind, parts, text = node.kind, node.parts, self.text
        if kind == "element":
            return f"{self._name_of(node)}[{text(parts[1], bits_for(self._array_length(parts[0])))}]"
        if kind == "table":
            return f"{self._name_of(node)}({text(parts[1], parts[1].width)})"
        if kind == "!":
            return "!" + text(parts[0], 1, "~")
        if kind == "?":
            otherwise = text(parts[2], width, "" if parts[2].kind == "?" else ":")
            return f"{text(parts[0], 1, '&&')} ? {text(parts[1], width, ':')} : {otherwise}"
        left, right = parts
        if self._inverts(node, width):
            return "~" + text(left, width, "~")
        if kind in COMPARISONS:
            return self._comparison(kind, left, right)
        if kind == ">>" and left.is_signed:
            return f"$signed({text(left, width)}) >>> {text(right, right.width, kind)}"
        if kind == "*" and node.is_signed:
            return f"$signed({text(left, width)}) * $signed({text(right, width)})"
        first, second = (
            text(left, width, kind),
            text(right, right.width if kind in ("<<", ">>") else width, kind),
        )
        if kind == "-" and left.is_known and not left.low:
            return f"-{second}"
        if kind in _SUMS and left.kind in _SUMS and self._is_inline(left):
            first = first[1:-1]
        return f"{first} {kind} {second}"

    def _comparison(self, kind: str, left: Node, right: Node) -> str:
        is_signed = left.is_signed or right.is_signed
        width = max(each.width + (is_signed and not each.is_signed) for each in (left, right))
        if is_signed and kind not in ("==", "!="):
            return f"$signed({self.text(left, width)}) {kind} $signed({self.text(right, width)})"
        is_plain = kind in ("==", "!=") or {left.kind, right.kind} & {"number", "signal"}
        first = self.text(left, width, kind) if is_plain else f"$unsigned({self.text(left, width)})"
        return f"{first} {kind} {self.text(right, width, kind)}"

    def _is_inline(self, node: Node) -> bool:
        return node.kind != "signal" and self._uses[node] <= 1 and node not in self.wires

    @staticmethod
    def _inverts(node: Node, width: int) -> bool:
        return node.kind == "^" and node.parts[1].is_known and not ~node.parts[1].low & (1 << width) - 1

    def _joined(self, parts: list[Piece], within: str) -> str:
        texts, counts = [], Counter(piece.node for piece in parts)
        for piece, run in groupby(reversed(parts)):
            if piece.node.is_known:
                text = literal(piece.node.low, piece.width)
            elif self._is_inline(piece.node) and not piece.low and counts[piece.node] == 1:
                text = self.text(piece.node, piece.width, within if len(parts) == 1 else "")
            else:
                text = self._wire(piece)
            copies = len(list(run))
            texts.append(text if copies == 1 else f"{{{copies}{{{text}}}}}")
        return texts[0] if len(texts) == 1 else f"{{{', '.join(texts)}}}"

    def _wire(self, piece: Piece) -> str:
        node = piece.node
        width = node.width if node.kind in (">>", "table", "element") else piece.low + piece.width
        if node.kind != "signal" and width > self.wires.get(node, 0):
            self.wires[node] = width
            self.operation(node, width)
        return self._bits_of(piece)
