import json
import re
import shutil
import subprocess
import sys
import venv

import pytest

import fftforge
from fftforge.flow import tools
from fftforge.flow.tools.pdk import find_pdk

LOAD = """
import sys
from librelane.flows import Flow
flow = Flow.factory.get("Classic")(sys.argv[1], pdk="sky130A", pdk_root=sys.argv[2])
print(flow.config["DESIGN_NAME"], flow.config["CLOCK_PERIOD"], flow.config["GRT_ADJUSTMENT"])
"""
# The kit is no PDK for OpenLane 2, so this leaves out the variables that a PDK would set.
LOAD_WITHOUT_PDK = """
import json, sys
from openlane.config import Config, universal_flow_config_variables as common
from openlane.flows import Flow
flow, given = Flow.factory.get("Classic"), json.load(open(sys.argv[1]))
pdk = {"PDK": "sky130A", "STD_CELL_LIBRARY": "sky130_fd_sc_hd"}
every = [*common, *flow.config_vars, *(each for step in flow.Steps for each in step.config_vars)]
known = {each.name: each for each in every if each.name in given | pdk or not each.pdk}
config, _ = Config.load([pdk, sys.argv[1]], list(known.values()), pdk_root="/", _load_pdk_configs=False)
print("passed over:", *sorted(given.keys() - known.keys() - {"meta"}))
print(config["DESIGN_NAME"], config["CLOCK_PERIOD"], config["GRT_ADJUSTMENT"])
"""


@pytest.fixture
def exported(tmp_path):
    config = fftforge.load_config("tiny8", ["clock_mhz=25", "librelane.GRT_ADJUSTMENT=0.2"])
    return fftforge.export(config, tmp_path / "design")


def printed_by(python, script, *arguments):
    done = subprocess.run([python, "-c", script, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_librelane_knows_every_variable(exported):
    printed = printed_by(sys.executable, LOAD, exported["librelane"], find_pdk().root)
    assert printed.split()[-3:] == ["tiny8", "40.0", "0.2"]
    assert "nknown" not in printed


def test_fusesoc_runs_the_bench_and_it_catches_a_wrong_vector(exported, tmp_path):
    def simulate():
        command = [sys.executable, "-m", "fusesoc.main", "--cores-root", "design", "run", "--target", "sim"]
        environment = tools.environment("iverilog", "vvp") | {"XDG_CACHE_HOME": str(tmp_path)}
        done = subprocess.run(
            [*command, "tiny8"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout + done.stderr

    assert "PASS" in simulate()
    first, second, *rest = exported["expected"].read_text().splitlines()
    exported["expected"].write_text("\n".join([second, first, *rest]) + "\n")
    assert "FAIL" in simulate()


@pytest.mark.parametrize(("key", "value"), [("scan", True), ("memory", "openram")])
def test_what_the_stock_flow_cannot_build_is_refused(tmp_path, key, value):
    with pytest.raises(fftforge.InputError, match=f"^{key}: "):
        fftforge.export(fftforge.load_config("wifi64", {key: value}), tmp_path / "design")
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_openlane_2_loads_it(exported, tmp_path):
    venv.create(tmp_path / "openlane", with_pip=True)
    python = tmp_path / "openlane/bin/python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", "openlane==2.3.10"], check=True)
    assert printed_by(python, LOAD_WITHOUT_PDK, exported["librelane"]).splitlines()[-2:] == [
        "passed over: SYNTH_CLOCKGATE_MIN_WIDTH SYNTH_CLOCKGATE_POSEDGE_ICG",
        "tiny8 40.0 0.2",
    ]


@pytest.mark.long
def test_stock_librelane_hardens_it(exported):
    environment = tools.environment("yosys", "verilator", "sta", "openroad", "magic", "klayout", "netgen")
    options = ["--manual-pdk", "--pdk-root", find_pdk().root, "--run-tag", "stock"]
    if not shutil.which("ruby"):  # Which that step starts, and which is not among our tools.
        options += ["--skip", "KLayout.XOR"]
    subprocess.run([sys.executable, "-m", "librelane", *options, exported["librelane"]], env=environment)
    assert_sound(exported["librelane"].parent / "runs/stock")


def assert_sound(run):
    metrics = json.loads((run / "final/metrics.json").read_text())
    for count in ("magic__drc_error__count", "klayout__drc_error__count", "timing__setup_vio__count"):
        assert metrics[count] == 0
    assert (run / "final/gds/tiny8.gds").is_file()
    # Netgen 1.5.133 misses the unconnected outputs of the clock tree's dummy loads. Nothing else may differ.
    report = max(run.glob("*netgen-lvs*/reports/lvs.netgen.rpt")).read_text()
    layout_nets, netlist_nets = map(int, re.findall(r"Number of nets: (\d+)", report)[-2:])
    assert layout_nets - netlist_nets == len(re.findall(r"Net: clkload\d+/[XY] ", report))
    assert all(re.match("clkload|VPWR|VGND", net) for net in re.findall(r"^Net: (\S+)", report, re.M))
