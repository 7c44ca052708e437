from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow.netlist.graph import Graph
from fftforge.flow.netlist.influence import can_show

AND, OR, XOR = 0b1000, 0b1110, 0b0110


def test_a_variable_behind_a_gate_that_never_opens_does_not_show():
    graph = Graph()
    word, a, b = graph.add(), graph.add(), graph.add()
    both, either, one = (graph.share(table, [a, b]) for table in (AND, OR, XOR))
    hidden, shown = (graph.share(AND, [graph.share(AND, [word, both]), gate]) for gate in (one, either))
    assert word in graph.cone([hidden])
    assert not can_show(graph, word, [hidden, a])
    assert can_show(graph, word, [hidden, shown])


@given(st.randoms(use_true_random=False))
def test_it_agrees_with_trying_every_input(rng):
    graph = Graph()
    nodes = [graph.add() for _ in range(3)]
    for _ in range(6):
        nodes.append(graph.share(rng.randrange(16), rng.sample(nodes, 2)))

    def last_output(inputs):
        values = [0, 1, *inputs]
        for table, sources in zip(graph.tables[5:], graph.inputs[5:], strict=True):
            values.append(table >> sum(values[source] << at for at, source in enumerate(sources)) & 1)
        return values[nodes[-1]]

    shows = any(last_output((0, *rest)) != last_output((1, *rest)) for rest in product((0, 1), repeat=2))
    assert can_show(graph, nodes[0], nodes[-1:]) == shows
