"""Memory faults, and the Verilog that plants them in the storage of a converted design."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fftforge.hdl.memory.inventory import Memory
from fftforge.hdl.memory.latch_ram import TILE_WORDS, part_depths
from fftforge.hdl.memory.macro import macro_for
from fftforge.hdl.memory.modules import with_real_latches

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
# These sit on the memory's pins: what they do to the aggressor's address on a write and on a read.
_ON_PINS = {
    "never written": ("dropped", "kept"),
    "written elsewhere": ("moved", "kept"),
    "read elsewhere": ("kept", "moved"),
    "aliased": ("moved", "moved"),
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
                word, other_word = map(int, rng.choice(memory.depth, 2, replace=False))
                bit, other_bit = map(int, rng.choice(memory.width, 2, replace=not same_word))
                if category in ("stuck-at", "transition"):
                    other_word, other_bit = word, bit
                victim = (word if same_word else other_word, bit if model == "also written" else other_bit)
                yield Fault(index, model, (word, bit), victim, *map(int, rng.integers(2, size=2)))


class Saboteur:
    """Plants faults in the design `top`, as seen from `scope`, a module in which it is the instance `dut`.

    Fault n is present while the scope's integer `fault` is n; it must be 0 between two faults.
    """

    def __init__(self, verilog: str, top: str, memories: Sequence[Memory], scope: str) -> None:
        self._verilog, self._memories, self._scope = verilog, memories, scope
        self._rams = self._instances(top, f"{top}_ram_")
        assert len(self._rams) == len(memories)

    def design(self) -> str:
        """The design with its real latches, and with the decoder faults' switches on each memory's pins."""
        verilog = with_real_latches(self._verilog)
        for index, (module, instance) in enumerate(self._rams):
            line = re.findall(rf"^{module} {instance} .*", verilog, re.M)[0]
            pins = dict(re.findall(r"\.(\w+)\((\w+)\)", line))
            at = f"{self._scope}.memory == {index} && {self._scope}.from"
            write, read = pins["write_address"], pins["read_address"]
            pins["write"] += f" && !({self._scope}.write_dropped && {at} == {write})"
            pins["write_address"] = (
                f"{self._scope}.write_moved && {at} == {write} ? {self._scope}.to : {write}"
            )
            pins["read_address"] = f"{self._scope}.read_moved && {at} == {read} ? {self._scope}.to : {read}"
            connections = ", ".join(f".{pin}({net})" for pin, net in pins.items())
            verilog = verilog.replace(line, f"{module} {instance} ({connections});")
        return verilog

    def process(self, faults: Sequence[Fault]) -> str:
        """What goes into the scope."""
        cases = "".join(
            f"        {number}: begin {self._plant(fault, number)} end\n"
            for number, fault in enumerate(faults, 1)
        )
        widest = max(max(each.width, macro_for(each.depth, each.width).width) for each in self._memories)
        return (
            "integer memory = -1, from = 0, to = 0;\n"
            "reg write_dropped = 0, write_moved = 0, read_moved = 0;\n"
            f"reg [{widest - 1}:0] before_change;\n"
            "always @(fault) begin\n"
            "    {write_dropped, write_moved, read_moved} = 0;\n"
            f"    case (fault)\n{cases}    endcase\n"
            "end\n"
        )

    def _plant(self, fault: Fault, number: int) -> str:
        if fault.model in _ON_PINS:
            changes = zip(("write", "read"), _ON_PINS[fault.model], strict=True)
            switches = " ".join(f"{port}_{change} = 1;" for port, change in changes if change != "kept")
            return f"memory = {fault.memory}; from = {fault.aggressor[0]}; to = {fault.victim[0]}; {switches}"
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

    def _cell(self, index: int, word: int, bit: int) -> tuple[str, int]:
        """The register that holds a bit, and the bit's place in it."""
        memory, (module, instance) = self._memories[index], self._rams[index]
        path = f"dut.{instance}"
        if memory.kind == "flops":
            return f"{path}.cells[{word}]", bit
        if memory.kind == "openram":
            macro = macro_for(memory.depth, memory.width)
            _, slices = macro.count_for(memory.depth, memory.width)
            _, name = self._instances(module, macro.name)[word // macro.words * slices + bit // macro.width]
            return f"{path}.{name}.mem[{word % macro.words}]", bit % macro.width
        depth, part = memory.depth, 0
        while True:
            module, name = self._instances(module, r"\w+_latch_array_")[part]
            path += f".{name}"
            if depth <= TILE_WORDS:
                _, name = self._instances(module, r"\w+_latch_word_")[word]
                return f"{path}.{name}.held", bit
            depths = part_depths(depth)
            part, word = divmod(word, depths[0])
            depth = depths[part]

    def _instances(self, module: str, prefix: str) -> list[tuple[str, str]]:
        """The module and the name of each instance inside `module` whose module starts with `prefix`."""
        start = self._verilog.index(f"module {module} (")
        body = self._verilog[start : self._verilog.index("\nendmodule", start)]
        return re.findall(rf"^({prefix}\w*) (\w+) \(", body, re.M)
