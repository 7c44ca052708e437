"""Test patterns, with Icarus and the foundry's cell models as the judge."""

import csv
import os
import random
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.dft.atpg.coverage import Sample
from fftforge.flow.dft.atpg.fault_sim import FaultSimulator
from fftforge.flow.dft.atpg.frames import OUTPUT, Model
from fftforge.flow.dft.atpg.generation import generate_tests
from fftforge.flow.dft.atpg.output import BENCH_TOP, replay, write_bench, write_tests
from fftforge.flow.dft.atpg.sat import Finder
from fftforge.flow.dft.scan import insert_scan
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.netlist.writer import netlist_text

# Its outputs stay unknown, as a real one's are in a test.
RAM = "module ram(input clk0, csb0, web0, input [1:0] din0, output reg [1:0] dout0); endmodule"


@pytest.fixture(scope="module")
def core_tests(scanned):
    return generate_tests(Circuit.of(scanned).netlist)


@pytest.fixture
def judge(icarus, tmp_path):
    """`judge(tests, fault)` is whether the netlist passes the whole bench with that fault wired in."""

    def passes(tests, fault=None):
        netlist = tests.program.netlist
        cells = [replace(cell, pins=dict(cell.pins)) for cell in netlist.cells]
        ports = netlist.ports
        if fault:
            cell, net = cells[netlist.cells.index(fault.cell)], fault.cell.pins[fault.pin]
            if fault.pin in cell.inputs:
                cell.pins[fault.pin] = fault.stuck
            else:
                del cell.pins[fault.pin]
                for other in cells:
                    other.pins |= {pin: fault.stuck for pin in other.pins if other.pins[pin] == net}
                ports = {
                    name: replace(port, nets=[fault.stuck if each == net else each for each in port.nets])
                    for name, port in ports.items()
                }
        (tmp_path / "chip.v").write_text(netlist_text(replace(netlist, cells=cells, ports=ports)) + RAM)
        printed = icarus(BENCH_TOP, write_bench(tests.program, tmp_path)[0], "chip.v")
        assert re.match("PASS|FAIL in pattern", printed), printed
        return printed.startswith("PASS")

    return passes


def of_class(tests, *names):
    return [fault for fault, found in tests.classes.items() if found in names]


@pytest.mark.parametrize("count", [5, pytest.param(50, marks=pytest.mark.long)])
def test_icarus_passes_a_good_core_and_fails_each_fault_called_detected(core_tests, judge, count):
    assert judge(core_tests)
    rng = random.Random(0)
    faults = rng.sample(of_class(core_tests, "detected"), count)
    faults += rng.sample(
        [f for f in of_class(core_tests, "detected") if f.pin in ("CLK", "GCLK")], count // 5
    )
    assert [str(fault) for fault in faults if judge(core_tests, fault)] == []


@pytest.mark.parametrize("step", [16, pytest.param(3, marks=pytest.mark.long)])
def test_icarus_agrees_with_the_classes_on_an_awkward_netlist(awkward_scanned, judge, step):
    tests = generate_tests(awkward_scanned)
    assert {each.pulsed for each in tests.program.patterns} == {True, False}
    assert judge(tests)
    assert replay(tests.program) == []
    caught = of_class(tests, "detected")[::step]
    assert [str(fault) for fault in caught if judge(tests, fault)] == []
    assert all(judge(tests, fault) for fault in of_class(tests, "tied", "unused", "redundant")[::step])


def test_a_burst_catches_latches_that_are_stuck_open_in_a_line(parse, judge):
    # Only one latch opens in a cycle, so a word needs four to reach the output.
    decoders = ("nor2_1 ~ (.A(a), .B(b), .Y", "and2b_1 ~ (.A_N(a), .B(b), .X")
    decoders += ("and2b_1 ~ (.A_N(b), .B(a), .X", "and2_1 ~ (.A(a), .B(b), .X")
    stages = "".join(
        f"""@{decoder.replace("~", f"decode{at}")}(turn{at}));
        @dlclkp_1 gate{at} (.CLK(clk), .GATE(turn{at}), .GCLK(open{at}));
        @dlxtp_1 latch{at} (.GATE(open{at}), .D(word{at}), .Q(word{at + 1}));"""
        for at, decoder in enumerate(decoders)
    )
    netlist = parse(f"""module line(input clk, d, a, b, output word4);
      @dfxtp_1 newest (.CLK(clk), .D(d), .Q(word0)); {stages} endmodule""")
    insert_scan(netlist)
    tests = generate_tests(netlist)
    assert max(len(pattern.cycles) for pattern in tests.program.patterns) > 2
    assert judge(tests)
    stuck_open = [fault for fault in tests.classes if re.match(r"latch\d/GATE stuck at 1", str(fault))]
    assert [tests.classes[fault] for fault in stuck_open] == ["detected"] * 4
    assert not any(judge(tests, fault) for fault in stuck_open)


def test_each_class_is_what_its_name_says_and_all_are_counted(awkward_scanned):
    tests = generate_tests(awkward_scanned)
    classes = {str(fault): found for fault, found in tests.classes.items()}
    for fault, wanted in {
        "adder/SUM stuck at 0": "detected",
        "latch1/GATE stuck at 1": "detected",
        "outer_reset/RESET_B stuck at 1": "detected",
        "plain/CLK stuck at 0": "detected",
        "tie/HI stuck at 1": "tied",
        "tie/HI stuck at 0": "detected",
        "nowhere/A stuck at 0": "unused",
        "twice/X stuck at 0": "redundant",
        "memory/din0[1] stuck at 1": "excluded",
    }.items():
        assert classes[fault] == wanted, fault
    report = tests.as_dict()
    counts = report["classes"]
    pins = sum(len(cell.pins) for cell in awkward_scanned.cells)
    assert sum(counts.values()) == report["faults"] == 2 * pins
    caught = counts["detected"]
    assert counts["blocked"] > 0
    assert report["fault_coverage"] == pytest.approx(caught / (2 * pins), abs=1e-5)
    assert report["test_coverage"] == pytest.approx(caught / (caught + counts["blocked"]), abs=1e-5)


def test_the_record_has_the_coverage_and_the_files(scanned, core_tests):
    assert scanned.scan == core_tests.as_dict()  # So the same seed gives the same patterns, too.
    assert scanned.metrics["test_coverage"] == scanned.scan["test_coverage"] >= 0.99
    with scanned.file("faults").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(row["class"] == "detected" for row in rows) == scanned.scan["classes"]["detected"]
    assert len(scanned.file("scan_vectors").read_text().splitlines()) == scanned.scan["tester_cycles"]


def test_running_out_of_time_lowers_the_coverage(scanned):
    report = generate_tests(Circuit.of(scanned).netlist, seconds=0).as_dict()
    assert report["classes"]["untried"] > report["classes"]["redundant"] == 0
    assert report["test_coverage"] < scanned.metrics["test_coverage"]


def test_faults_past_the_limit_on_large_ones_count_as_missed(scanned, monkeypatch):
    monkeypatch.setattr("fftforge.flow.dft.atpg.sat._LARGE_NODES", 50)
    report = generate_tests(Circuit.of(scanned).netlist, most_large=2).as_dict()
    assert report["classes"]["untried"] > 0
    assert report["test_coverage"] < scanned.metrics["test_coverage"]


def test_replay_fails_a_wrong_pattern_and_the_bench_a_short_file(core_tests, icarus, scanned, tmp_path):
    program = core_tests.program.sample(1)
    first = program.patterns[0]
    wrong = replace(first, unload=str(1 - int(first.unload[0])) + first.unload[1:])
    assert replay(replace(program, patterns=[wrong]))[0].startswith("FAIL in pattern 1,")
    bench, vectors = write_bench(program, tmp_path)
    vectors.write_text("".join(vectors.read_text().splitlines(keepends=True)[:9]))
    (tmp_path / "chip.v").write_text(scanned.file("netlist").read_text())
    assert icarus(BENCH_TOP, bench, "chip.v").startswith("FAIL: read 9 of")


def test_stil_holds_the_same_cycles_as_the_judged_bench(awkward_scanned, tmp_path):
    files = write_tests(generate_tests(awkward_scanned), tmp_path)
    stil = files["stil"].read_text()
    assert stil.startswith("STIL 1.0;")
    assert stil.count("{") == stil.count("}")
    outputs = re.search(r'"_po" = \'(.*)\'', stil)[1].count("+") + 1
    inputs, held = (
        re.findall(r'"(.*?)"', re.search(rf'"{name}" = \'(.*)\'', stil)[1]) for name in ("_pi", "_held")
    )
    assert set(inputs) - set(held) == {"scan_in[0]", "scan_in[1]"}
    cycles = []
    for name, body in re.findall(r'Call "(\w+)" \{(.*?)\}', stil, re.S):
        data = {
            key: bits.replace("L", "0").replace("H", "1")
            for key, bits in re.findall(r'"(\S+)" = (\w+);', body)
        }
        levels = dict(zip(held, data.get("_held", ""), strict=False))
        given = data.get("_pi") or "".join(levels.get(port, "0") for port in inputs)
        assert not (name == "load_unload" and "_pi" in data)  # It would give each scan input twice.
        cycles.append([str(int(name == "capture")), given, data.get("_po", "X" * outputs)])
        if name == "load_unload":
            ports = [data[f"scan_{end}[{chain}]"] for end in ("in", "out") for chain in (0, 1)]
            cycles += [["2", a + b, c + d] for a, b, c, d in zip(*ports, strict=True)]
    lines = map(str.split, files["scan_vectors"].read_text().splitlines())
    assert cycles == [[kind, driven, wanted] for kind, _, driven, wanted in lines]


def test_a_macro_that_is_not_bypassed_is_refused(awkward_scanned):
    cells = {cell.name: cell for cell in awkward_scanned.cells}
    cells["show"].pins["A"] = cells["memory"].pins["dout0[0]"]
    with pytest.raises(InputError, match="memory is not bypassed"):
        generate_tests(awkward_scanned)


@given(st.randoms(use_true_random=False))
def test_fault_simulation_and_sat_agree_with_trying_every_input(rng):
    model = Model()
    graph, model.variables = model.graph, [model.graph.add() for _ in range(4)]
    for _ in range(8):
        count = rng.randint(1, 3)
        graph.add(
            rng.randint(1, (1 << (1 << count)) - 2), [rng.randrange(2, len(graph)) for _ in range(count)]
        )
    model.observed = [len(graph) - 1, rng.randrange(6, len(graph))]
    nodes, stuck = rng.sample(range(6, len(graph)), rng.randint(1, 2)), rng.randint(0, 1)
    sites = {node: rng.randrange(OUTPUT, len(graph.inputs[node])) for node in nodes}
    rows = np.array([[row >> at & 1 for at in range(4)] for row in range(16)], dtype=np.uint8)

    def seen(row, forced):
        values = [0, 1, *map(int, row)]
        for node in range(6, len(graph)):
            bits = [stuck if forced.get(node) == at else values[n] for at, n in enumerate(graph.inputs[node])]
            value = graph.tables[node] >> sum(bit << at for at, bit in enumerate(bits)) & 1
            values.append(stuck if forced.get(node) == OUTPUT else value)
        return [values[node] for node in model.observed]

    wanted = sum((seen(row, {}) != seen(row, sites)) << at for at, row in enumerate(rows))
    simulator = FaultSimulator(model)
    simulator.apply(rows)
    assert simulator.detections(list(sites.items()), stuck) == wanted
    with Finder(simulator) as finder:
        found = finder.find(list(sites.items()), stuck)
    assert wanted >> sum(bit << at for at, bit in found.items()) & 1 if wanted else found == "none"


def test_a_sample_stands_for_fewer_faults_than_it_suggests():
    assert Sample(100, 100, 99).least_of_the_rest == 0
    assert Sample(11_000, 1000, 1000).least_of_the_rest == 9961
    assert 9810 < Sample(11_000, 1000, 990).least_of_the_rest < 9820


def test_another_process_gives_the_same_patterns(scanned, tmp_path):
    program = [sys.executable, "-c", "from fftforge.scripts.main import main; main()"]
    command = [*program, "atpg", scanned.file("netlist"), "-o", tmp_path, "--replay", "0"]
    subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "7"}, check=True, capture_output=True)
    assert (tmp_path / "scanned.stil").read_bytes() == scanned.file("stil").read_bytes()
