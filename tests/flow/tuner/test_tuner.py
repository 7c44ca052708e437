import random

import pytest

from fftforge.flow.netlist.functions import cubes
from fftforge.flow.tools.pdk import find_pdk
from fftforge.flow.tuner.forms import Gates, forms
from fftforge.flow.tuner.run import END, START, Gate, Problem, Tuner
from fftforge.pdk_config import TECHNOLOGY

ROWS = 4096


@pytest.fixture(scope="module")
def liberty():
    return find_pdk().liberty(TECHNOLOGY.corners.slow[-1])


def applied(table, inputs):
    value = 0
    for term in cubes(table, len(inputs)):
        product = (1 << ROWS) - 1
        for index, level in term:
            product &= inputs[index] if level else ~inputs[index]
        value |= product
    return value


def simulate(library, gates, values):
    """`gates` are pairs of a kind and its nets, in any order. Each net's value is a row of bits."""
    waiting = [(library[kind], nets) for kind, nets in gates if kind in library]
    while waiting:
        ready = [each for each in waiting if all(net in values for net in each[1][: len(each[0].inputs)])]
        assert ready, "the gates form a loop, or lack a driver"
        for cell, nets in ready:
            inputs = [values[net] for net in nets[: len(cell.inputs)]]
            outputs = zip(nets[len(inputs) :], cell.outputs, strict=True)
            values |= {net: applied(cell.tables[pin], inputs) for net, pin in outputs}
            waiting.remove((cell, nets))
    return values


def test_every_form_has_the_function_of_its_cell(liberty):
    library, rng = Tuner(liberty, 10).library, random.Random(0)
    gates, rebuilt = Gates(library), set()
    for cell in (cell for cell in library.values() if cell.kind == "logic"):
        inputs = [rng.getrandbits(ROWS) for _ in cell.inputs]
        for form in forms(cell, library, gates):
            values = simulate(library, form, dict(enumerate(inputs)))
            for node, pin in enumerate(cell.outputs):
                assert values[~node] == applied(cell.tables[pin], inputs), (cell.name, form)
            rebuilt |= {cell.name} if len(form) > 1 else set()
    assert TECHNOLOGY.cells.full_adder.name in rebuilt
    assert len(rebuilt) > 5


@pytest.mark.parametrize(
    ("seed", "placed", "gentle"), [(0, False, False), (1, True, False), (2, True, False), (2, True, True)]
)
def test_random_logic_gets_faster_and_keeps_its_function(liberty, tmp_path, capsys, seed, placed, gentle):
    tuner, rng, problem = Tuner(liberty, 3), random.Random(seed), Problem(placed=placed, is_gentle=gentle)
    kinds = [cell for cell in tuner.library.values() if cell.kind == "logic" and cell.name.endswith("_1")]
    kinds = [cell for cell in kinds if "dly" not in cell.name] + [
        tuner.library[TECHNOLOGY.cells.full_adder.name]
    ] * 20
    nets = [problem.net() for _ in range(24)]
    inputs, unread = {net: rng.getrandbits(ROWS) for net in nets}, set()

    def add(kind, pins):
        problem.gates.append(Gate(kind, pins, (rng.uniform(0, 60 * placed), rng.uniform(0, 60 * placed))))

    for net in nets:
        add(START, [problem.source(), net])
    for cell in rng.choices(kinds, k=200):
        read, made = rng.sample(nets[-40:], len(cell.inputs)), [problem.net() for _ in cell.outputs]
        add(cell.name, read + made)
        nets, unread = nets + made, unread - set(read) | set(made)
    for net in sorted(unread):
        add(END, [net])
    tuned = tuner.tune(problem, tmp_path)
    before, after = (
        simulate(tuner.library, [(gate.kind, gate.nets) for gate in gates], dict(inputs))
        for gates in (problem.gates, tuned)
    )
    assert {gate.nets[0] for gate in tuned if gate.kind == END} == unread
    assert [after[net] for net in unread] == [before[net] for net in unread]
    periods = [float(line.split()[4]) for line in capsys.readouterr().out.splitlines() if line]
    assert min(periods) < 0.7 * periods[0]


@pytest.mark.parametrize(
    ("gentle", "wire_pf", "changes"), [(False, 0, True), (True, 0, False), (True, 0.3, True)]
)
def test_gentle_tuning_leaves_a_needless_buffer_but_not_an_overloaded_one(
    liberty, tmp_path, gentle, wire_pf, changes
):
    problem, buffer = Problem(3, placed=True, is_gentle=gentle), TECHNOLOGY.cells.buffers[2].name
    problem.gates = [
        Gate(START, [problem.source(), 0]),
        Gate(buffer, [0, 1]),
        Gate(buffer, [1, 2]),
        Gate(END, [2], (200 * bool(wire_pf), 0)),
    ]
    problem.routed_wires_pf[2] = wire_pf
    tuned = Tuner(liberty, 50).tune(problem, tmp_path)
    assert (sorted(gate.kind for gate in tuned) != sorted(gate.kind for gate in problem.gates)) == changes


def test_the_driver_of_the_first_net_can_be_replaced(liberty, tmp_path):
    tuner, problem = Tuner(liberty, 50), Problem(2)
    strong = TECHNOLOGY.cells.buffers[8].name
    problem.gates = [Gate(START, [problem.source(), 1]), Gate(strong, [1, 0]), Gate(END, [0])]
    (driver,) = (gate for gate in tuner.tune(problem, tmp_path) if gate.kind in tuner.library)
    assert (driver.kind != strong, driver.nets) == (True, [1, 0])
