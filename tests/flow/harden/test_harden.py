"""The real flow on tiny8, and a fault planted for each of its checks."""

import json
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import klayout.db
import numpy as np
import psutil
import pytest

from fftforge.errors import InputError
from fftforge.flow import tools
from fftforge.flow.config import load_config
from fftforge.flow.dse.sweep.point import is_verdict
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.harden.checks import rtl
from fftforge.flow.harden.checks.supplies import check_supplies
from fftforge.flow.harden.run import harden, synth
from fftforge.flow.netlist.routed import read_routed
from fftforge.flow.record import read_record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.staleness import content_digest
from fftforge.flow.steps.constraints import sdc_text
from fftforge.pdk_config import TECHNOLOGY
from fftforge.processes import run_tool

TINY8 = load_config("tiny8")
LIMITS = "set_max_transition 0.3 [current_design]\nset_max_capacitance 0.01 [current_design]\n"


def ran(record):
    return [step["name"] for step in record.steps if not step["reused"]]


def failed(record):
    assert record.status == "failed"
    assert read_record(record.path) == record
    return {check for check, verdict in record.checks.items() if verdict == "failed"}


def swap_a_gate(path):
    path.write_text(path.read_text().replace("__nand2_1 ", "__nor2_1 ", 1))


def start(runs, command="harden"):
    program = [sys.executable, "-c", "from fftforge.scripts.main import main; main()"]
    arguments = [command, "tiny8", "--json", "--runs", runs]
    return psutil.Popen([*program, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def running_magic(flow):
    while flow.poll() is None:
        with suppress(psutil.Error):
            for child in flow.children(recursive=True):
                if "magicdnull" in child.name():
                    return child
        time.sleep(0.02)
    pytest.fail(f"Magic never ran: {flow.communicate()}")


def test_tiny8_is_clean_and_measured(hardened):
    skipped = {check for check, verdict in hardened.checks.items() if verdict != "passed"}
    assert skipped == {"bist_sim", "scan_test", "test_coverage"}
    assert {"slew", "capacitance", "ir_drop", "density", "rtl_equivalence"} < hardened.checks.keys()
    assert sorted(hardened.corners) == sorted(TECHNOLOGY.corners.names)
    assert list(json.loads(hardened.path.read_bytes()).items())[2][1].startswith("Not a sign-off")
    metrics = hardened.metrics
    assert 300 < metrics["cell_count"] <= 1500
    assert 0.3 < metrics["cell_area_um2"] / metrics["die_area_um2"] < 0.9
    assert metrics["fmax_mhz"] > TINY8.clock_mhz
    assert metrics["energy_per_transform_nj"] == pytest.approx(metrics["power_mw"] * 8 / 20, 0.01)
    assert hardened.critical_path["period_ns"] == pytest.approx(1000 / metrics["fmax_mhz"], 0.01)
    for kind in ("gds", "lef", "netlist", "png", "sdf", "spef", "sdc", "verilog"):
        assert hardened.file(kind).stat().st_size > 100
    layout = klayout.db.Layout()
    layout.read(str(hardened.file("gds")))
    assert layout.top_cell().name == "tiny8"
    assert layout.top_cell().dbbox().area() == pytest.approx(metrics["die_area_um2"], 0.01)
    assert not layout.cell("sky130_fd_sc_hd__fa_1").is_empty()


def test_two_runs_at_once_take_turns_and_reuse_a_moved_folder(hardened, runs):
    flows = [start(runs), start(runs)]
    for flow in flows:
        record = json.loads(flow.communicate()[0])
        assert flow.returncode == 0
        assert record["metrics"] == hardened.metrics
        assert all(step["reused"] for step in record["steps"])


def test_each_deck_finds_the_shape_that_is_planted_for_it(runs, plant):
    def add_shapes(path):
        layout = klayout.db.Layout()
        layout.read(str(path))
        for layer, box in (
            ((68, 20), (0.5, 0.5, 0.55, 2.5)),  # A sliver of metal.
            ((64, 20), (1, 50, 1, 60)),  # No area.
            ((72, 16), (5, 60, 10, 65)),  # A pin with no metal.
            ((34, 28), (0, 0, 100, 100)),  # Fill.
        ):
            layout.top_cell().shapes(layout.layer(*layer)).insert(klayout.db.DBox(*box))
        for tap in [each for each in layout.top_cell().each_inst() if "__tap" in each.cell.name]:
            tap.delete()
        layout.write(str(path))

    plant("gds", "tiny8.gds", add_shapes)
    record = harden(TINY8, runs)
    assert failed(record) == {"drc", "density", "lvs"}  # The pin is one that the netlist lacks.
    for cause in ("DRC with Magic", "DRC with KLayout", "with no area", "off their metal", "too dense"):
        assert sum(cause in failure for failure in record.failures) == 1, cause
    markers = (runs / "tiny8/steps/magic_drc/reports/drc.magic.rpt").read_text()
    assert all(f"({rule})" in markers for rule in ("met1.1", "nwell.4"))
    assert "routing" not in ran(record)


def test_a_netlist_that_differs_from_the_layout_fails_lvs(runs, plant):
    plant("fill", "tiny8.pnl.v", swap_a_gate)
    record = harden(TINY8, runs)
    assert failed(record) == {"lvs"}
    assert ran(record) == ["lvs"]


@pytest.mark.parametrize(
    ("fault", "cause"), [("", "fill cell whose numbers differ"), (r"\1(lost));\n", "does not match")]
)
def test_a_decap_that_is_missing_or_has_no_supply_fails_lvs(runs, plant, fault, cause):
    def spoil_one(path):
        path.write_text(re.sub(r"( \w+__decap_3 [^;]*)\(VPWR\)\);\n", fault, path.read_text(), count=1))

    plant("fill", "tiny8.pnl.v", spoil_one)
    record = harden(TINY8, runs)
    assert failed(record) == {"lvs"}
    assert cause in record.failures[-1]


def test_wires_over_the_antenna_limit_fail_that_check(runs, plant):
    def tighten_the_rule(path):
        script = path.with_name("fault.tcl")
        script.write_text(
            "read_db tiny8.odb\n"
            "set rule [[[ord::get_db_tech] findLayer met2] getDefaultAntennaRule]\n"
            "$rule setDiffPSR 1.0\n"
            "write_db tiny8.odb\n"
        )
        subprocess.run([tools.program("openroad"), "-exit", script.name], cwd=path.parent, check=True)

    plant("routing", "tiny8.odb", tighten_the_rule)
    record = harden(TINY8, runs)
    assert failed(record) == {"antenna"}


def test_impossible_constraints_fail_final_timing(runs, tmp_path):
    sdc = tmp_path / "fast clock.sdc"
    sdc.write_text(sdc_text("clk", 3000).replace("-hold 0.05", "-hold 1") + LIMITS)
    record = harden(load_config("tiny8", {"librelane": {"SIGNOFF_SDC_FILE": str(sdc)}}), runs)
    assert failed(record) == {"setup", "hold", "pulse_width", "slew", "capacitance"}
    assert set(ran(record)) <= {"timing", "layout_sim", "ir_drop"}
    assert re.search(
        r"setup: Final timing: slack is -.*\n  log: .*max.rpt\n  try: a clock_mhz of .* or less",
        record.failures[0],
    )


def test_an_input_with_no_delay_fails_hold_and_crosstalk_lowers_fmax(hardened, runs, plant):
    def ground_the_coupling(path):
        def grounded(net):
            own = set(re.findall(r"\S+", net.partition("*RES")[2]))
            pattern = r"^(\d+) (\S+) (\S+) (\S+)$"
            head, mark, rest = net.partition("*RES")
            head = re.sub(
                pattern, lambda m: f"{m[1]} {m[2] if m[2] in own else m[3]} {m[4]}", head, flags=re.M
            )
            return head + mark + rest

        path.write_text("*D_NET".join(map(grounded, path.read_text().split("*D_NET"))))

    plant("parasitics", "max/tiny8.max.spef", ground_the_coupling)
    plant("fill", "tiny8.nl.v", lambda path: path.write_text(path.read_text().replace("dlygate4sd3", "buf")))
    # With an SDC of the user's, the layout is neither mended nor made again.
    config = load_config("tiny8", {"librelane": {"SIGNOFF_SDC_FILE": str(hardened.file("sdc"))}})
    record = harden(config, runs)
    assert failed(record) == {"hold"}
    assert "(input port" in (runs / "tiny8/steps/timing/min_ff_100C_1v95/min.rpt").read_text().splitlines()[0]
    assert 1.005 < record.metrics["fmax_mhz"] / hardened.metrics["fmax_mhz"] < 1.2


@pytest.mark.parametrize(
    ("factor", "failing"), [(20, {"electromigration"}), (200, {"ir_drop", "electromigration"})]
)
def test_too_much_power_fails_the_supplies(hardened, runs, factor, failing):
    record, path = read_record(runs / "tiny8"), runs / "tiny8/steps/instance_power.json"
    powers = json.loads(path.read_bytes())["tiny8"]
    assert sum(powers.values()) == pytest.approx(max(mode["total_mw"] for mode in record.power), 0.03)
    path.write_text(json.dumps({"tiny8": {name: factor * power for name, power in powers.items()}}))
    check_supplies(record, Progress("tiny8"))
    assert {check for check, verdict in record.checks.items() if verdict == "failed"} == failing
    assert record.metrics["ir_drop_mv"] == pytest.approx(factor * hardened.metrics["ir_drop_mv"], 0.02)


def test_a_parent_gets_the_power_the_antenna_areas_and_a_black_box(hardened, tmp_path):
    (tmp_path / "top.v").write_text("module top(input clk); tiny8 core(.clk(clk)); endmodule")
    (tmp_path / "top.sdc").write_text("create_clock -period 50 clk")
    views = (hardened.file("lib"), hardened.file("lef"))
    script = (
        "set f [open watts w]; puts $f [lindex [sta::instance_power [get_cells core] [sta::cmd_corner]] 3]"
    )
    Circuit(tmp_path / "top.v", "top", tmp_path / "top.sdc", macro_files=views).run_sta(
        f"{script}; close $f", tmp_path
    )
    assert 1000 * float((tmp_path / "watts").read_text()) == pytest.approx(hardened.metrics["power_mw"], 0.01)
    pins = re.findall(r"DIRECTION (\w+) ;\s+USE (?:SIGNAL|CLOCK) ;(.*?)PORT", views[1].read_text(), re.S)
    assert len(pins) == sum(len(port.nets) for port in Circuit.of(hardened).netlist.ports.values())
    assert all(
        ("GATEAREA" if way == "INPUT" else "DIFFAREA") in text and "PARTIAL" in text for way, text in pins
    )
    stub = shutil.copy(hardened.file("black_box"), tmp_path / "stub.v")
    run_tool([tools.program("iverilog"), "-DUSE_POWER_PINS", "stub.v", "top.v"], tmp_path)
    assert "input [11:0] s_axis_tdata" in stub.read_text()


def overload_a_net(path):
    head, *nets = path.read_text().split("*D_NET ")
    at = next(at for at, net in enumerate(nets) if re.search(r":Q O \*D \w+dfxtp_1", net))
    nets[at] = re.sub(r"(\*CAP\n1 \S+) \S+", r"\1 0.1", nets[at])
    path.write_text("*D_NET ".join([head, *nets]))


@pytest.mark.long
def test_a_layout_that_just_misses_is_mended_and_keeps_most_wires(runs, plant):
    plant("parasitics", "max/tiny8.max.spef", overload_a_net)
    record = harden(TINY8, runs)
    assert record.passed, record.failures
    assert {"timing", "mending-mended1", "timing-mended1", "lvs", "magic_drc"} < set(ran(record))
    assert "floorplan-retry1" not in ran(record)
    before, after = map(read_routed, (runs / "tiny8/steps/fill/tiny8.def", record.file("def")))
    assert 0.8 < np.mean([net == before.nets.get(name) for name, net in after.nets.items()]) < 1


@pytest.mark.long
def test_one_that_is_left_to_openroads_repair_is_made_again(runs, plant):
    config = load_config("tiny8", {"librelane": {"PL_RESIZER_SETUP_MAX_BUFFER_PCT": 40}})
    assert harden(config, runs).passed
    plant("parasitics", "max/tiny8.max.spef", overload_a_net)
    record = harden(config, runs)
    assert record.passed, record.failures
    assert {"timing", "routing-retry1", "timing-retry1"} < set(ran(record))
    assert len({step["name"] for step in record.steps}) == len(record.steps)


def test_a_wrong_twiddle_fails_rtl_sim_and_leaves_the_passed_layout(hardened, runs, monkeypatch, build_core):
    # With two bits fewer, the rotation by 45 degrees multiplies by 0.75 where the model does by 0.72.
    coarse = rtl.core_module(build_core("tiny8", twiddle_width=TINY8.spec.twiddle_width - 2))
    monkeypatch.setattr(rtl, "core_module", lambda core: coarse)
    record = harden(TINY8, runs)
    assert failed(record) == {"rtl_sim"}
    assert [step["name"] for step in record.steps] == ["rtl_sim"]
    assert record.checks["drc"].startswith("skipped")
    assert "gds" not in record.files
    assert record.path == runs / "tiny8/last-try/result.json"
    assert str(record.path.parent) in record.warnings[-1]
    assert read_record(runs / "tiny8").as_dict() == hardened.as_dict()
    assert content_digest(runs / "tiny8/final") == content_digest(hardened.path.with_name("final"))


def test_a_wrong_gate_from_synthesis_fails_gate_sim_and_is_not_laid_out(runs, plant):
    plant("synthesis-small", "tiny8.nl.v", swap_a_gate)
    record = harden(TINY8, runs)
    assert failed(record) == {"gate_sim"}
    assert ran(record) == ["estimate-small", "gate_sim"]
    assert (record.metrics["power_mw"], record.power) == (None, [])
    assert "gds" not in record.files


def test_a_wrong_gate_in_the_routed_netlist_fails_layout_sim_and_equivalence(runs, plant):
    plant("fill", "tiny8.nl.v", swap_a_gate)
    record = harden(TINY8, runs)
    assert failed(record) == {"layout_sim", "equivalence"}
    assert record.checks["gate_sim"] == "passed"
    assert record.metrics["power_mw"] is record.metrics["energy_per_transform_nj"] is None


def test_a_killed_tool_fails_a_killed_flow_is_incomplete_and_both_resume(runs):
    report = runs / "tiny8/steps/magic_drc/reports/drc.magic.rpt"
    report.write_text("")  # A damaged result is not reused.

    flow = start(runs)
    running_magic(flow).kill()
    output, messages = flow.communicate()
    assert flow.returncode == 1
    assert json.loads(output)["status"] == "failed"
    assert json.loads(output)["checks"]["drc"] != "passed"
    assert re.search(
        r"error: DRC with Magic: its tool was killed\n  log: .*\.log\n  try: run the same", messages
    )

    flow = start(runs)
    magic = running_magic(flow)
    magic.suspend()  # So that it cannot end by itself.
    flow.kill()
    flow.communicate()
    assert read_record(runs / "tiny8/last-try").status == "incomplete"
    assert read_record(runs / "tiny8").passed

    record = harden(TINY8, runs)
    assert record.passed
    assert ran(record) == ["magic_drc"]
    with suppress(psutil.NoSuchProcess):
        assert magic.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(("tool", "stop"), [("sta", "KILL"), ("vvp", "KILL"), ("vvp", "TERM")])
def test_a_tool_killed_in_a_check_is_no_verdict(runs, tmp_path, monkeypatch, tool, stop):
    (runs / "tiny8/steps/gate_sim.json").unlink()
    # Icarus ends with status 0 on SIGTERM.
    ending = "exit 0" if stop == "TERM" else "kill -KILL $$"
    (killed := tmp_path / tool).write_text(f"#!/bin/sh\n{ending}\n")
    killed.chmod(0o755)
    monkeypatch.setattr(
        tools, "program", lambda name, real=tools.program: killed if name == tool else real(name)
    )
    record = harden(TINY8, runs)
    assert failed(record) == set()
    assert not is_verdict(record)
    assert record.checks["gate_sim"].startswith("skipped")
    assert "gate_sim" not in record.methods
    assert re.match(
        f"Gate simulation: {tool} was killed\n.*\n  try: run the same command", record.failures[0]
    )
    assert not json.loads((runs / "tiny8/steps/gate_sim.json").read_text())["key"]


def test_timing_at_the_typical_corner_alone_is_not_called_passed(runs):
    config = load_config("tiny8", {"librelane": {"STA_CORNERS": [TECHNOLOGY.corners.typical]}})
    record = synth(config, runs)
    for check in ("setup", "pulse_width"):
        assert record.checks[check].startswith(f"skipped: not timed at {TECHNOLOGY.corners.slow[0]} or")
    assert record.metrics.get("setup_slack_ns") is None


def test_synth_leaves_a_layout_alone_and_predicts_it(hardened, runs):
    record = synth(TINY8, runs)
    assert record.passed
    assert record.path == runs / "tiny8/synth/result.json"
    assert read_record(runs / "tiny8").as_dict() == hardened.as_dict()
    assert (runs / "tiny8/final/tiny8.gds").is_file()
    assert record.metrics["die_area_um2"] is None
    assert record.checks["hold"].startswith("skipped")
    for figure in ("cell_area_um2", "fmax_mhz", "power_mw"):
        assert record.metrics[figure] == pytest.approx(
            hardened.metrics[figure], 0.3 if "mw" in figure else 0.2
        )

    smaller = synth(load_config("tiny8", {"inverse": False}), runs)
    assert ran(smaller) == ["rtl_sim", "synthesis-small", "estimate-small", "gate_sim", "rtl_equivalence"]
    assert smaller.metrics["cell_area_um2"] < record.metrics["cell_area_um2"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (
            {"librelane": {"GRT_ADJUSTMNET": 0.1}},
            "GRT_ADJUSTMNET is not a variable.*Did you mean GRT_ADJUSTMENT",
        ),
        ({"librelane": {"RUN_LVS": False}}, "RUN_LVS is not a variable"),
        ({"librelane": {"GRT_ADJUSTMENT": "lots"}}, "GRT_ADJUSTMENT"),
        ({"librelane": {"CLOCK_PERIOD": 5}}, "use clock_mhz"),
        ({"librelane": {"FFTFORGE_SCAN": True}}, "none starts with FFTFORGE_"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        harden(load_config("tiny8", overrides), tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_a_core_with_scan_hardens_clean_with_short_chains(tmp_path):
    record = harden(load_config("tiny8", {"scan": True, "memory": "latches"}), tmp_path)
    assert record.checks.pop("bist_sim") == "skipped: bist is false"
    assert set(record.checks.values()) == {"passed"}, record.failures
    assert record.metrics["test_coverage"] >= 0.99
    order = json.loads((tmp_path / "tiny8/steps/scan_order/done.json").read_text())["metrics"]
    assert order["fftforge__chain_length"] < 0.8 * order["fftforge__chain_length_before"]
