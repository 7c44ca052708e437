"""A proof, module by module, that a netlist of cells does what the plain gates of its Verilog do."""

import random
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.netlist.functions import cubes
from fftforge.flow.netlist.graph import Graph
from fftforge.flow.netlist.model import Netlist
from fftforge.flow.netlist.symbolic import Symbolic
from fftforge.flow.proof.behaviour import behaviour
from fftforge.processes import run_tool

__all__ = ["RANDOM_STATES", "Proof", "are_equal", "prove", "random_values"]

RANDOM_STATES = 16_384
_ONES = (1 << RANDOM_STATES) - 1
_SWEEP = "strash; &get; &cec -m"

_Pair = tuple[int, int]


@dataclass
class Proof:
    """The modules that were `proved`, those that `resisted` the solver, and what differs."""

    proved: list[str] = field(default_factory=list)
    resisted: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def prove(reference: Netlist, netlist: Netlist) -> Proof:
    """If partners start alike they stay alike, and give the same outputs: so for any state and input."""
    before = Symbolic(reference, {})
    after = Symbolic(netlist, {}, before)
    wanted, got = behaviour(reference, before), behaviour(netlist, after)
    values, proof = random_values(before.graph), Proof()
    names = {
        cell.name: each.names[cell.pins[cell.outputs[0]]]
        for each in (reference, netlist)
        for cell in each.of_kind("flop", "latch")
        if cell.outputs
    }
    # A register that only one side has is a free variable, so whatever depends on it differs.
    lost = [name for owner, name in wanted.keys() - got.keys() if not owner]
    proof.failures += [f"the output {name} is missing" for name in lost]
    macros = [{cell.name for cell in each.of_kind("macro")} for each in (reference, netlist)]
    proof.failures += [f"only one side has the macro {name}" for name in sorted(macros[0] ^ macros[1])]
    modules = defaultdict(list)
    for owner, what in sorted(wanted.keys() & got.keys()):
        name, pair = names.get(owner, owner), (wanted[owner, what], got[owner, what])
        if values[pair[0]] != values[pair[1]]:
            proof.failures.append(f"the {what} of {name} differs" if owner else f"the output {what} differs")
        modules[".".join(name.split(".")[:-1][:2]) or netlist.top].append(pair)
    for module, pairs in () if proof.failures else sorted(modules.items()):
        match are_equal(before.graph, [pair for pair in pairs if pair[0] != pair[1]]):
            case True:
                proof.proved.append(module)
            case False:
                proof.failures.append(f"{module} differs, in a state that is too rare for random input")
            case None:
                proof.resisted.append(module)
    return proof


def random_values(graph: Graph) -> list[int]:
    rng, values = random.Random(0), list[int]()
    for table, inputs in zip(graph.tables, graph.inputs, strict=True):
        value = rng.getrandbits(RANDOM_STATES) if table is None else 0
        for term in cubes(table or 0, len(inputs)):
            product = _ONES
            for index, level in term:
                product &= values[inputs[index]] if level else ~values[inputs[index]]
            value |= product
        values.append(value)
    return values


def are_equal(graph: Graph, pairs: Sequence[_Pair]) -> bool | None:
    """By ABC, which merges equal nodes from the inputs on. None if it gives up."""
    if not pairs:
        return True
    nodes = sorted(graph.cone(node for pair in pairs for node in pair))
    lines = [
        ".model miter",
        ".inputs " + " ".join(f"n{node}" for node in nodes if graph.tables[node] is None),
    ]
    lines.append(".outputs " + " ".join(f"differs{at}" for at in range(len(pairs))))
    for node in nodes:
        if (table := graph.tables[node]) is not None:
            count = len(graph.inputs[node])
            lines.append(".names " + " ".join(f"n{each}" for each in (*graph.inputs[node], node)))
            for term in map(dict, cubes(table, count)):
                lines.append("".join(str(term.get(index, "-")) for index in range(count)) + " 1")
    lines += [f".names n{one} n{other} differs{at}\n01 1\n10 1" for at, (one, other) in enumerate(pairs)]
    with tempfile.TemporaryDirectory(prefix="fftforge-") as folder:
        Path(folder, "miter.blif").write_text("\n".join([*lines, ".end\n"]))
        said = run_tool([str(files("pyosys") / "yosys-abc"), "-q", f"read miter.blif; {_SWEEP}"], folder)
    for words, verdict in (("NOT EQUIVALENT", False), ("are equivalent", True), ("UNDECIDED", None)):
        if words in said.rpartition("Networks")[2]:
            return verdict
    raise ToolError(f"ABC gave no verdict: {said[-300:]}")
