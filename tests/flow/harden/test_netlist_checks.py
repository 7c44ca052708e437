"""Simulation, scan and test as steps of a run."""

import shutil

import numpy as np
import pytest

from fftforge.flow.commands import gate_engine as engine
from fftforge.flow.commands.run import run_file
from fftforge.flow.config import config_from_values
from fftforge.flow.dft.atpg import generation
from fftforge.flow.harden.checks.netlist import check_final_netlist
from fftforge.flow.harden.design import verilog_design
from fftforge.flow.harden.run import synth
from fftforge.flow.record import read_record
from fftforge.flow.runtime.progress import Progress


@pytest.fixture
def copy(scanned, tmp_path):
    shutil.copytree(scanned.path.parent, tmp_path / "runs/scanned")
    return read_record(tmp_path / "runs/scanned")


def test_layout_sim_fails_at_a_far_too_fast_clock(runs, build_core):
    record = read_record(runs / "tiny8")
    record.config["clock_mhz"] = 5 * record.metrics["fmax_mhz"]
    check_final_netlist(record, build_core("tiny8"), Progress("tiny8"))
    assert record.checks["layout_sim"] == "failed"
    assert any("setup time of" in failure for failure in record.failures)
    assert record.metrics["power_mw"] is None


def test_only_a_step_whose_files_were_damaged_runs_again(copy, scanned, tmp_path):
    (tmp_path / "runs/scanned/steps/scan_test/scanned.stil").write_text("cut short")
    record = synth(config_from_values(copy.config), tmp_path / "runs")
    assert [step["name"] for step in record.steps if not step["reused"]] == ["scan_test"]
    assert record.file("stil").read_bytes() == scanned.file("stil").read_bytes()
    assert (record.metrics, record.power) == (scanned.metrics, scanned.power)


def test_patterns_that_the_netlist_fails_give_no_coverage(copy, monkeypatch, tmp_path):
    patterns = generation.read_patterns
    monkeypatch.setattr(
        generation,
        "read_patterns",
        lambda *given: [
            type(each)(each.unload, each.cycles, each.load, each.pulsed) for each in patterns(*given)
        ],
    )
    (tmp_path / "runs/scanned/steps/scan_test.json").unlink()
    copy.metrics["test_coverage"] = None
    check_final_netlist(copy, None, Progress("scanned"))
    assert copy.checks["scan_test"] == "failed"
    assert copy.metrics["test_coverage"] is None


def test_anyones_verilog_gets_scan_and_patterns(tmp_path):
    (tmp_path / "top.v").write_text("""module top(input ck, rst_n, en, input [7:0] a, output reg [7:0] y);
      always @(posedge ck or negedge rst_n) if (!rst_n) y <= 1; else if (en) y <= y + a;
    endmodule""")
    overrides = {"scan": True, "scan_chains": 2}
    record = synth(verilog_design([tmp_path / "top.v"], "top", "ck", overrides), tmp_path)
    assert record.passed, record.failures
    assert record.checks["equivalence"] == record.checks["scan_test"] == "passed"
    assert record.checks["gate_sim"].startswith("skipped")
    assert len(record.scan["chains"]) == 2
    assert record.metrics["test_coverage"] > 0.95
    assert record.methods["power_mw"].startswith("vectorless")


def test_the_gates_engine_runs_the_netlist(copy, tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "synth", lambda config, runs, force: copy)
    np.savetxt(tmp_path / "in.csv", np.random.default_rng(0).integers(-32, 32, (48, 2)), "%d", ",")

    def results(name):
        run_file(
            config_from_values(copy.config),
            tmp_path / "in.csv",
            tmp_path / "out.csv",
            engine=name,
            inverse=True,
        )
        return (tmp_path / "out.csv").read_text()

    assert results("gates") == results("model")
    netlist = copy.file("netlist")
    netlist.write_text(
        netlist.read_text().replace(".SUM(", ".@(").replace(".COUT(", ".SUM(").replace(".@(", ".COUT(")
    )
    assert results("gates") != results("model")
