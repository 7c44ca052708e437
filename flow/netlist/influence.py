"""Whether logic that reads a variable depends on it."""

from collections.abc import Sequence

from pysat.solvers import Solver

from fftforge.flow.netlist.graph import Graph

__all__ = ["can_show"]

_XOR = 0b0110
_MOST_CONFLICTS = 1_000_000


def can_show(graph: Graph, variable: int, seen: Sequence[int]) -> bool:
    """False only if SAT proves that the variable never changes a node of `seen`. This adds to the graph."""
    at_zero = {variable: 0}
    for node in sorted(graph.cone(seen)):
        if (table := graph.tables[node]) is not None and not at_zero.keys().isdisjoint(graph.inputs[node]):
            at_zero[node] = graph.share(table, [at_zero.get(each, each) for each in graph.inputs[node]])
    differences = [graph.share(_XOR, [node, at_zero[node]]) for node in seen if node in at_zero]
    formula = [clause for node in sorted(graph.cone(differences)) for clause in graph.clauses(node)]
    with Solver("cadical195", bootstrap_with=formula) as solver:
        solver.append_formula([[-1], [2], [node + 1 for node in (0, *differences)]])
        solver.conf_budget(_MOST_CONFLICTS)
        return solver.solve_limited() is not False
