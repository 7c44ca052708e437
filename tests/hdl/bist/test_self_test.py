import re
from itertools import combinations, permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from myhdl import Simulation, StopSimulation, delay, instance

from fftforge.flow.tools import program
from fftforge.hdl.bist import march
from fftforge.hdl.bist.march import March, backgrounds, march_controller, march_cycles
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.signals import bit
from fftforge.hdl.top import memories, port_list
from fftforge.sim.benches.faults import MODELS, Fault, sample_faults
from fftforge.sim.benches.memory_bench import with_flops_attached
from fftforge.sim.benches.self_test import run_core_self_test, run_memory_self_test, self_test_failures

CATEGORIES = {"stuck-at", "transition", "coupling", "address decoder"}


def every_fault(depth, width):
    cells = list(product(range(depth), range(width)))
    for model, category in MODELS.items():
        if category == "address decoder":
            yield from (Fault(0, model, (a, 0), (v, 0)) for a, v in permutations(range(depth), 2))
        elif category == "coupling":
            levels = product((0, 1), (0,) if model == "inverted by an edge" else (0, 1))
            yield from (
                Fault(0, model, *pair, *each) for pair, each in product(permutations(cells, 2), levels)
            )
        else:
            yield from (Fault(0, model, cell, cell, 0, level) for cell in cells for level in (0, 1))


@given(st.integers(1, 130))
def test_any_two_bits_are_equal_in_one_background_and_differ_in_another(width):
    table = backgrounds(width)
    for low, high in combinations(range(width), 2):
        assert {(word >> low ^ word >> high) & 1 for word in table} == {0, 1}


def test_the_controller_runs_march_c_minus():
    clk, testing, finish, orders, seen = bit(), bit(), bit(), March.of(4, 2), []

    @instance
    def watch():
        for cycle in range(march_cycles(4, 2)):
            testing.next = cycle > 0
            yield delay(1)
            if orders.check:
                seen.append(("read", int(orders.address), int(orders.pattern) ^ 3))
            if orders.write:
                seen.append(("write", int(orders.address), int(orders.pattern)))
            assert not finish
            clk.next = 1
            yield delay(1)
            clk.next = 0
        raise StopSimulation

    Simulation(march_controller(clk, testing, orders, finish), watch).run(quiet=True)
    up, down, wanted = range(4), range(3, -1, -1), []
    elements = [(up, "w0"), (up, "r0 w1"), (up, "r1 w0"), (down, "r0 w1"), (down, "r1 w0"), (down, "r0")]
    for background, (order, steps) in product((0b00, 0b10), elements):
        for address, (action, inverted) in product(order, steps.split()):
            wanted.append(({"r": "read", "w": "write"}[action], address, background ^ 3 * int(inverted)))
    assert seen == wanted


@pytest.mark.parametrize("kind", ["flops", "latches"])
def test_every_possible_fault_of_a_tiny_memory_is_found(kind):
    faults = list(every_fault(3, 3))
    report = run_memory_self_test(SingleMemory("ram", 3, 3, kind, bist=True), program, faults)
    assert report.failures == []
    assert report.found.total() == len(faults) == 786


@pytest.mark.parametrize(
    ("kind", "depth", "width"),
    [("flops", 20, 5), ("latches", 35, 5), ("openram", 20, 5), ("openram", 16, 50)],
)
def test_each_class_of_fault_is_found_in_each_kind(kind, depth, width):
    memory = SingleMemory("ram", depth, width, kind, bist=True)
    report = run_memory_self_test(memory, program, list(sample_faults(memory.memories(), 2)))
    assert report.failures == []
    assert report.found == report.planted
    assert set(report.found) == {(kind, category) for category in CATEGORIES}


def test_faults_are_found_in_every_bank_of_macros():
    faults = [Fault(0, "stuck at", (word, 1), (word, 1)) for word in (511, 512)]
    faults.append(Fault(0, "aliased", (513, 0), (1, 0)))
    report = run_memory_self_test(SingleMemory("ram", 520, 2, "openram", bist=True), program, faults)
    assert (report.failures, report.found.total()) == ([], 3)


def test_faults_are_found_in_an_external_memory():
    wrapper = SingleMemory("ram", 12, 3, "external", bist=True)
    whole, verilog = with_flops_attached(wrapper, wrapper.verilog())
    faults = [fault for fault in sample_faults(whole.memories(), 1) if fault.category != "address decoder"]
    report = run_memory_self_test(whole, program, faults, verilog=verilog)
    assert (report.failures, report.found.total()) == ([], 8)


def test_without_stripes_coupling_within_a_word_escapes(monkeypatch):
    monkeypatch.setattr(march, "backgrounds", lambda width: (0,))
    faults = [fault for fault in every_fault(2, 2) if fault.category == "coupling"]
    report = run_memory_self_test(SingleMemory("ram", 2, 2, "flops", bist=True), program, faults)
    escaped = [fault for fault in faults if any(str(fault) in failure for failure in report.failures)]
    assert escaped
    assert all(fault.aggressor[0] == fault.victim[0] for fault in escaped)


def test_without_the_downward_elements_coupling_between_words_escapes(monkeypatch):
    monkeypatch.setattr(march, "_FIRST_DOWN", 6)
    faults = [fault for fault in every_fault(2, 1) if fault.category == "coupling"]
    report = run_memory_self_test(SingleMemory("ram", 2, 1, "flops", bist=True), program, faults)
    assert 0 < report.found.total() < len(faults)


@pytest.mark.parametrize("kind", ["flops", "latches", "openram"])
def test_a_core_names_the_memory_that_failed_and_works_afterwards(build_core, kind):
    core = build_core("openram_small", memory=kind)
    report = run_core_self_test(core, program, list(sample_faults(memories(core), 1)))
    assert report.failures == []
    assert report.found.total() == 26
    assert set(report.found) == {(kind, category) for category in CATEGORIES}


@pytest.mark.parametrize(("narrow", "map_bits"), [(False, 40), (True, 32)])
def test_a_narrow_self_test_finds_a_stuck_bit_in_every_slice(build_core, narrow, map_bits):
    core = build_core("openram_small", memory="flops", size=16, data_width=20, narrow_bist=narrow)
    assert {memory.width for memory in memories(core)} == {40}
    assert [port.width for port in port_list(core) if port.name == "bist_error_map"] == [map_bits]
    faults = [Fault(1, "stuck at", (3, bit), (3, bit)) for bit in (0, 7, 31, 32, 39)]
    report = run_core_self_test(core, program, faults)
    assert (report.failures, report.found.total()) == ([], len(faults))


def test_memories_of_different_shapes_march_together(build_core):
    core = build_core("mdc_small", bist=True)
    assert len({memory.depth for memory in memories(core)}) > 1
    assert run_core_self_test(core, program, list(sample_faults(memories(core), 1))).failures == []
    (legend,) = (port.meaning for port in port_list(core) if port.name == "bist_failed_memories")
    assert all(f"{index}: {memory.name}" in legend for index, memory in enumerate(memories(core)))


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (r"(assign \w*bist_fail = ).*", r"\g<1>1;", "bist_fail is 1"),
        (r"finish <= 1'b1;", "finish <= 0;", "bist_finish did not rise"),
        (r"error_map <= \d+'d0;", "", "is unknown"),
    ],
)
def test_a_broken_self_test_is_reported(build_core, old, new, complaint):
    core = build_core("tiny8", bist=True)
    broken, count = re.subn(old, new, to_verilog(core))
    assert count == 1
    assert complaint in self_test_failures(core, program, broken)[0]


def test_a_wrong_memory_number_is_reported(build_core):
    core = build_core("openram_small")
    broken, count = re.subn(r"(?<=wrong_memories = )\{(\w+), (\w+)\}", r"{\2, \1}", to_verilog(core))
    assert count == 1
    report = run_core_self_test(core, program, [Fault(0, "stuck at", (3, 1), (3, 1))], verilog=broken)
    assert [failure.split(", ")[-1] for failure in report.failures] == ["bist_failed_memories is 10"]
