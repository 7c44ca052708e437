"""Finding a test for one fault with a SAT solver, or proving that there is none."""

import math
from itertools import count
from typing import Literal, Self

from pysat.solvers import Solver

from fftforge.flow.dft.atpg.fault_sim import FaultSimulator, Sites
from fftforge.flow.dft.atpg.frames import OUTPUT
from fftforge.flow.netlist.graph import clauses

__all__ = ["Finder"]

_MOST_CONFLICTS = 20_000
_FAULTS_PER_SOLVER = 12  # They share the good circuit's clauses, but each leaves its own behind.
_LARGE_NODES = 10_000
_TRUE = 2


class Finder:
    """It takes on at most `most_large` faults that involve much of a large design, and take a second each."""

    def __init__(self, simulator: FaultSimulator, most_large: float = math.inf) -> None:
        self._large_left = most_large
        self._simulator, self._graph = simulator, simulator.model.graph
        self._columns = {node: column for column, node in enumerate(simulator.model.variables)}
        self._solver = Solver("cadical195")
        self._restart()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def _restart(self) -> None:
        self._solver.delete()
        self._solver = Solver("cadical195", bootstrap_with=[[-1], [_TRUE]])
        # Only loaded nodes get a variable, since the solver spends time on every number below the highest.
        self._good, self._fresh, self._uses = {0: 1, 1: _TRUE}, count(_TRUE + 1), 0

    def find(self, sites: Sites, stuck: int) -> dict[int, int] | Literal["none", "aborted", "untried"]:
        """A test, as the value in each column that matters."""
        simulator, graph = self._simulator, self._graph
        forced = {node: position for node, position in sites if node in simulator.alive}
        if not forced:
            return "none"
        reached = fresh = set(forced)
        while fresh:
            fresh = set().union(*map(simulator.readers.__getitem__, fresh)) - reached
            reached |= fresh
        if len(support := graph.cone(reached)) > _LARGE_NODES:
            self._large_left -= 1
            if self._large_left < 0:
                return "untried"
        if self._uses == _FAULTS_PER_SOLVER:
            self._restart()
        self._uses += 1
        good, add = self._good, self._solver.add_clause
        for node in sorted(support - good.keys()):
            good[node] = next(self._fresh)
            if (table := graph.tables[node]) is not None:
                for clause in clauses(table, [good[source] for source in graph.inputs[node]], good[node]):
                    add(clause)

        faulty = {node: next(self._fresh) for node in sorted(reached)}
        differs = {node: next(self._fresh) for node in faulty}
        level = _TRUE if stuck else -_TRUE
        for node, bad in faulty.items():
            table, position = graph.tables[node], forced.get(node)
            inputs = [faulty.get(source) or good[source] for source in graph.inputs[node]]
            if position == OUTPUT:
                table, inputs = stuck, []
            elif position is not None:
                inputs[position] = level
            assert table is not None
            for clause in clauses(table, inputs, bad):
                add(clause)
            # Demanding a path of differences to an output is what makes redundancy quick to prove.
            add([-differs[node], good[node], bad])
            add([-differs[node], -good[node], -bad])
            if node not in simulator.observed:
                add([-differs[node], *(differs[reader] for reader in simulator.readers[node])])
        active = next(self._fresh)
        add([-active, *(differs[node] for node in forced)])

        self._solver.conf_budget(_MOST_CONFLICTS)
        if not (solved := self._solver.solve_limited([active])):
            return "aborted" if solved is None else "none"
        values = self._solver.get_model()
        return {
            self._columns[node]: int(values[good[node] - 1] > 0) for node in support & self._columns.keys()
        }
