"""The checks on a core whose RAMs are blocks. Netlists from `synth` stand in for hardened ones."""

import random
import shutil

import numpy as np
import pytest

from fftforge.flow.config import load_config
from fftforge.flow.dft.atpg.generation import generate_tests
from fftforge.flow.dft.atpg.output import BENCH_TOP, write_bench
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.self_test import gate_self_test_failures
from fftforge.flow.harden.checks import scan
from fftforge.flow.harden.checks.netlist import check_final_netlist
from fftforge.flow.harden.design import verilog_design
from fftforge.flow.harden.run import synth
from fftforge.flow.netlist.writer import netlist_text
from fftforge.flow.power.cores import affordable_modes
from fftforge.flow.record import read_record
from fftforge.flow.runtime.progress import Progress
from fftforge.hdl.emit.verilog import core_module
from fftforge.hdl.registry import make_core
from fftforge.processes import run_tool

SMALL = {"name": "top", "size": 64, "data_width": 4, "twiddle_width": 4, "memory": "latches"}
CORE = make_core(load_config("openram_small", SMALL | {"latch_macro_bits": 256}).spec)
QUICK = {"clock_mhz": 10, "librelane": {"STA_CORNERS": ["nom_tt_025C_1v80"]}}


def build(folder):
    top = core_module(CORE)
    (bank,) = top.blocks()
    (folder / "bank.v").write_text(bank.verilog())
    boxed = top.verilog().replace(f"module {bank.name} (", f"(* blackbox *) module {bank.name} (")
    (folder / "top.v").write_text(boxed)
    record = synth(verilog_design([folder / "top.v"], "top", "clk", QUICK | {"scan": True}), folder)
    synth(verilog_design([folder / "bank.v"], bank.name, "clk", QUICK | {"name": "bank"}), folder)
    record.blocks["bank"] = "../bank/result.json"
    record.save()


@pytest.fixture
def record(made_once, tmp_path):
    shutil.copytree(made_once("through_blocks", build), tmp_path / "runs")
    return read_record(tmp_path / "runs/top")


def test_the_self_test_passes_and_the_record_says_what_it_covers(record):
    check_final_netlist(record, CORE, Progress("top"))
    assert record.checks["bist_sim"] == record.checks["scan_test"] == "passed", record.failures
    assert record.checks["test_coverage"] == "passed"
    cells = Circuit.of(record).flat.netlist.cells
    assert record.scan["faults"] > 2 * sum(len(cell.inputs) + len(cell.outputs) for cell in cells) > 0
    sample = record.scan["samples"]["self_tested"]
    assert sample["population"] > sample["drawn"] >= sample["caught"] > 0.97 * sample["drawn"]
    assert record.scan["scan_only_coverage"] < 0.7
    assert f"all {len(cells):,} cells" in record.methods["test_coverage"]


def test_a_stuck_latch_in_a_block_fails_bist_sim_and_earns_no_coverage(record):
    (block,) = Circuit.of(record).blocks
    block.netlist.of_kind("latch")[100].pins["D"] = 0
    block.path.write_text(netlist_text(block.netlist))
    check_final_netlist(record, CORE, Progress("top"))
    assert record.checks["bist_sim"] == "failed"
    assert "bist_fail is 1" in record.failures[0]
    assert record.scan["classes"]["self_tested"] == 0
    assert record.checks["test_coverage"] == "failed"
    assert "try: bist: true" in record.failures[-1]


def test_the_timed_simulator_agrees_on_what_the_self_test_catches(record):
    circuit = Circuit.of(record)
    tests, flat = generate_tests(circuit.netlist), circuit.flat.netlist
    tests.add_blocks(flat, scan._self_test(CORE, flat))
    (block,) = circuit.blocks
    inner = {cell.name: cell for cell in block.netlist.cells}
    for wanted, count in (("self_tested", 5), ("blocked", 2)):
        faults = [
            (inner[cell.name.partition("/")[2]], pin, stuck)
            for (cell, pin, stuck), found in tests.classes.items()
            if found == wanted and "/" in cell.name and pin in cell.inputs
        ]
        assert faults or wanted == "blocked"
        for cell, pin, stuck in random.Random(0).sample(faults, min(count, len(faults))):
            net, cell.pins[pin] = cell.pins[pin], stuck
            assert bool(gate_self_test_failures(CORE, circuit, 10)) == (wanted == "self_tested"), (
                cell.name,
                pin,
            )
            cell.pins[pin] = net


def test_clock_faults_that_the_first_sample_left_out_still_meet_both_tests(record, monkeypatch):
    monkeypatch.setattr("fftforge.flow.dft.atpg.coverage._MOST_SAMPLED", 4)
    circuit = Circuit.of(record)
    tests, flat = generate_tests(circuit.netlist), circuit.flat.netlist
    tests.add_blocks(flat, scan._self_test(CORE, flat))
    # Scan catches every clock fault of this design, but a sample of four proves that of only half.
    assert tests.samples["detected"].caught == tests.samples["detected"].drawn > 4
    assert tests.as_dict()["test_coverage"] > 0.995


def test_the_blocks_do_not_upset_the_patterns(record, tmp_path):
    circuit = Circuit.of(record)
    bench, _ = write_bench(generate_tests(circuit.netlist).program.sample(20), tmp_path)
    assert "PASS" in run_tool(circuit.timed(tmp_path).compile([bench], BENCH_TOP), tmp_path)


def test_nets_have_the_numbers_of_the_flattened_netlist(record):
    circuit = Circuit.of(record)
    design, flat = circuit.hierarchy, circuit.flat
    assert {cell: list(nets) for cell, nets in design.nets.items()} == flat.nets
    assert (design.net_count, design.cell_count) == (len(flat.netlist.names), len(flat.netlist.cells))
    used = {net for cell in flat.netlist.cells for net in cell.pins.values()} - {0, 1}
    assert set(np.flatnonzero(design.used_nets)) == used


def test_a_large_design_is_measured_in_fewer_modes_that_still_have_every_setting():
    core = make_core(load_config("wimax2048").spec)
    assert affordable_modes(core, 30_000) == list(core.modes())
    some = affordable_modes(core, 550_000)
    assert some[0] == core.modes()[0]
    assert len(some) < 8
    for setting in ("size", "inverse", "streams"):
        assert {getattr(mode, setting) for mode in some} == {getattr(mode, setting) for mode in core.modes()}
    assert affordable_modes(core, 10**9) == [core.modes()[0]]
