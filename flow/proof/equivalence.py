"""A proof that a netlist with its test inputs at 0 does what the original does."""

from pysat.solvers import Solver

from fftforge.flow.netlist.model import Netlist
from fftforge.flow.netlist.symbolic import Symbolic
from fftforge.flow.proof.rtl import are_equal

__all__ = ["differences"]

_MOST_CONFLICTS = 200_000
_MOST_DIFFERENCES = 10


def _results(netlist: Netlist, symbolic: Symbolic) -> dict[str, int]:
    results = {f"the output {name}": symbolic.nets[net] for name, net in netlist.port_bits("output").items()}
    for cell in netlist.of_kind("flop", "latch", "gate"):
        for name in ("clock", "next", "clear", "preset"):
            results[f"`{name}` of the {cell.kind} {cell.name}"] = symbolic.function(cell, name)
    for cell in netlist.of_kind("macro"):
        for pin in cell.inputs:
            results[f"{pin} of the {cell.module} {cell.name}"] = symbolic.nets[cell.pins[pin]]
    return results


def differences(original: Netlist, changed: Netlist) -> list[str]:
    """Storage cells and macros are paired by name; each must get the same inputs in every state.

    Inputs that only `changed` has are held at 0. Storage that only it has may hold anything.
    """
    added = changed.port_bits("input").keys() - original.port_bits("input").keys()
    before = Symbolic(original, {})
    after = Symbolic(changed, dict.fromkeys(added, 0), before)
    graph, found, loaded = before.graph, [], set[int]()
    results = _results(changed, after)
    wanted_results = _results(original, before)
    pairs = [(wanted, results.get(name, wanted)) for name, wanted in wanted_results.items()]
    # ABC is far quicker where gates were rebuilt, but does not say what differs.
    if results.keys() >= wanted_results.keys() and are_equal(
        graph, [pair for pair in pairs if pair[0] != pair[1]]
    ):
        return []
    with Solver("cadical195") as solver:
        for name, wanted in wanted_results.items():
            if name not in results:
                found.append(f"{name} is missing")
            elif (got := results[name]) != wanted:
                for node in graph.cone([wanted, got]) - loaded:
                    solver.append_formula(graph.clauses(node))
                    loaded.add(node)
                for sign in (1, -1):
                    solver.conf_budget(_MOST_CONFLICTS)
                    differs = solver.solve_limited([sign * (wanted + 1), -sign * (got + 1)])
                    if differs is not False:
                        found.append(f"{name} {'differs' if differs else 'could not be proved the same'}")
                        break
            if len(found) == _MOST_DIFFERENCES:
                break
    return found
