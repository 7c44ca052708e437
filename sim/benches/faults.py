"""Memory faults, and the Verilog that plants them in the storage of a converted design."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fftforge.hdl.emit.conversion import Module
from fftforge.hdl.memory.inventory import Memory
from fftforge.hdl.memory.latches.bank import LatchBank
from fftforge.hdl.memory.macro import Macro, macro_for

__all__ = ["MODELS", "Fault", "Saboteur", "sample_faults"]

# Each model's class, and what it does whenever its words change. `{a}` is the aggressor's bit, `{was}` that
# bit before the change, `{v}` the victim's bit, and `{s}` and `{x}` are the fault's two levels.
_IN_CELLS = {
    "stuck at": ("stuck-at", "{v} = {x};"),
    "cannot change to": ("transition", "if ({was} === !{x} && {v} === {x}) {v} = !{x};"),
    "inverted by an edge": ("coupling", "if ({was} === !{s} && {a} === {s}) {v} = !{v};"),
    "set by an edge": ("coupling", "if ({was} === !{s} && {a} === {s}) {v} = {x};"),
    "set by a level": ("coupling", "if ({a} === {s}) {v} = {x};"),
    "also written": ("address decoder", "if (before_change !== {aggressor}) {victim} = {aggressor};"),
}
# These take over one of the memory's `{pins}` at the aggressor's address `{a}`; `{v}` is the victim's.
_WRITE_MOVED = "if ({pins}.write_address == {a}) force {pins}.write_address = {v};"
_READ_MOVED = "if ({pins}.read_address == {a}) force {pins}.read_address = {v};"
_ON_PINS = {
    "never written": "if ({pins}.write_address == {a}) force {pins}.write = 0;",
    "written elsewhere": _WRITE_MOVED,
    "read elsewhere": _READ_MOVED,
    "aliased": _WRITE_MOVED + _READ_MOVED,
}
MODELS = {name: kind for name, (kind, _) in _IN_CELLS.items()} | dict.fromkeys(_ON_PINS, "address decoder")


@dataclass(frozen=True)
class Fault:
    """A place is a word and a bit. A fault of one cell has the same place for aggressor and victim."""

    memory: int
    model: str
    aggressor: tuple[int, int]
    victim: tuple[int, int]
    trigger: int = 0
    level: int = 0

    @property
    def category(self) -> str:
        return MODELS[self.model]

    def __str__(self) -> str:
        return (
            f"{self.category} fault in memory {self.memory}: word {self.victim[0]} bit {self.victim[1]} "
            f"{self.model} (level {self.level}; aggressor {self.aggressor}, level {self.trigger})"
        )


def sample_faults(memories: Sequence[Memory], each: int, seed: int = 0) -> Iterator[Fault]:
    """`each` faults of every model in every memory, and as many couplings again within one word."""
    rng = np.random.default_rng(seed)
    for index, memory in enumerate(memories):
        for model, category in MODELS.items():
            within = (False, True) if category == "coupling" and memory.width > 1 else (False,)
            for same_word in within * each:
                word, other_word = _two_words(memory, rng)
                bit, other_bit = map(int, rng.choice(memory.width, 2, replace=not same_word))
                if category in ("stuck-at", "transition"):
                    other_word, other_bit = word, bit
                victim = (word if same_word else other_word, bit if model == "also written" else other_bit)
                yield Fault(index, model, (word, bit), victim, *map(int, rng.integers(2, size=2)))


def _two_words(memory: Memory, rng: np.random.Generator) -> tuple[int, int]:
    """In a ring, they are in different chains, and the second is not a last word, which is spare at times."""
    ring = memory.ring
    while True:
        words = rng.choice(memory.depth, 2, replace=False)
        if not ring:
            return int(words[0]), int(words[1])
        chains, links = np.divmod(words % ring.delay, ring.links)
        if chains[0] != chains[1] and links[1] < ring.links - 1:
            return int(words[0]), int(words[1])


class Saboteur:
    """Plants faults in the design `top`, from a module in which it is the instance `dut`.

    Fault n is present while that module's integer `fault` is n; it must be 0 between two faults. The
    simulator must see the real latches.
    """

    def __init__(self, top: Module, memories: Sequence[Memory]) -> None:
        self._memories = memories
        self._rams = [(f"dut.{path}", ram) for path, ram in top.paths() if "store" in ram.instances]
        assert len(self._rams) == len(memories)

    def process(self, faults: Sequence[Fault]) -> str:
        """What goes into that module."""
        cases = "".join(
            f"        {number}: begin {self._plant(fault, number)} end\n"
            for number, fault in enumerate(faults, 1)
        )
        widest = max(max(each.width, macro_for(each.depth, each.width).width) for each in self._memories)
        return (
            f"reg [{widest - 1}:0] before_change;\n"
            f"always @(fault) begin\n    case (fault)\n{cases}    endcase\nend\n"
        )

    def _plant(self, fault: Fault, number: int) -> str:
        if fault.model in _ON_PINS:
            pins, words = f"{self._rams[fault.memory][0]}.store", (fault.aggressor[0], fault.victim[0])
            if ring := self._memories[fault.memory].ring:
                pins = f"{self._ring_at(fault.memory, *fault.aggressor)}.chains"
                words = (words[0] % ring.delay // ring.links, words[1] % ring.delay // ring.links)
            effect = _ON_PINS[fault.model].format(pins=pins, a=words[0], v=words[1])
            release = "".join(f"release {pins}.{pin}; " for pin in ("write", "write_address", "read_address"))
            return f"while (fault == {number}) begin #1 {effect} @(negedge clk, fault); {release}end"
        aggressor, aggressor_bit = self._cell(fault.memory, *fault.aggressor)
        victim, victim_bit = self._cell(fault.memory, *fault.victim)
        effect = _IN_CELLS[fault.model][1]
        effect = effect.format(
            aggressor=aggressor,
            victim=victim,
            a=f"{aggressor}[{aggressor_bit}]",
            v=f"{victim}[{victim_bit}]",
            was=f"before_change[{aggressor_bit}]",
            s=f"1'b{fault.trigger}",
            x=f"1'b{fault.level}",
        )
        remember = f"before_change = {aggressor};"
        wait = f"@({aggressor}, {victim}, fault);"
        return f"{remember} while (fault == {number}) begin {effect} {remember} {wait} end"

    def _ring_at(self, index: int, word: int, bit: int) -> str:
        """The bank that stands for a word. The few words that registers hold count as those of the first."""
        memory, (path, line) = self._memories[index], self._rams[index]
        assert memory.ring
        banks = [f"{path}.{name}" for name, module in line.paths() if module.macro]
        in_a_row = memory.depth // memory.ring.delay
        return banks[bit // memory.ring.width * in_a_row + word // memory.ring.delay % in_a_row]

    def _cell(self, index: int, word: int, bit: int) -> tuple[str, int]:
        """The register that holds a bit, and the bit's place in it."""
        memory, (path, ram) = self._memories[index], self._rams[index]
        if memory.kind in ("flops", "block"):
            return f"{path}.store.cells[{word}]", bit
        if ring := memory.ring:
            return f"{self._ring_at(index, word, bit)}.chains.word{word % ring.delay}.held", bit % ring.width
        inside = [(f"{path}.{name}", module) for name, module in ram.paths()]
        macros = [(name, module.macro) for name, module in inside if module.macro]
        shape = macros[0][1] if macros else LatchBank(memory.depth, memory.width)
        assert isinstance(shape, Macro | LatchBank)
        (bank, row), (piece, column) = divmod(word, shape.words), divmod(bit, shape.width)
        banks, pieces = -(-memory.depth // shape.words), -(-memory.width // shape.width)
        if memory.kind == "openram":
            return f"{macros[bank * pieces + piece][0]}.mem[{row}]", column
        words = [name for name, module in inside if module.name.endswith(f"__latch_word_{shape.width}")]
        return f"{words[(piece * banks + bank) * shape.words + row]}.held", column
