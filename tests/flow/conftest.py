import json
import os
import shutil
import subprocess
import sys

import pytest

from fftforge.flow import tools
from fftforge.flow.config import load_config
from fftforge.flow.harden.run import synth
from fftforge.flow.netlist.cell_models import whole_library
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.record import read_record
from fftforge.flow.staleness import content_digest
from fftforge.flow.tools.pdk import find_pdk
from fftforge.processes import run_tool

# The whole flow runs under a name that Tcl or a shell would take apart.
AWKWARD = 'it\'s "my" $runs [exit 1] {é'


def passed_record(folder):
    record = read_record(folder)
    assert record.passed, record.failures
    return record


@pytest.fixture(scope="session")
def hardened(made_once, installed_wheel):
    """The one layout of tiny8, made outside the checkout by the wheel. Change only a copy: see `runs`."""

    def harden(folder):
        program = (
            f"import fftforge.scripts.main as m; assert {str(installed_wheel)!r} in m.__file__; m.main()"
        )
        command = [sys.executable, "-c", program, "harden", "tiny8", "--runs", AWKWARD]
        subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(installed_wheel)})

    return passed_record(made_once("hardened", harden) / AWKWARD / "tiny8")


@pytest.fixture(scope="session")
def scanned(made_once):
    """The record of `synth` on a small core with scan, and with latches for its first delay line."""
    larger = {"size": 16, "stage_widths": [6] * 4, "scaling": "sqrt", "radix": 4, "optimize": "speed"}
    config = load_config("tiny8", {"name": "scanned", "scan": True} | larger)
    return passed_record(
        made_once("scanned", lambda folder: synth(config, folder / AWKWARD)) / AWKWARD / "scanned"
    )


@pytest.fixture(scope="session")
def library():
    return whole_library(find_pdk())


@pytest.fixture
def parse(library, tmp_path):
    """`parse(text)` reads a netlist, by way of `parse.path`. `@nand2_1` stands for that sky130 cell."""

    def read(text, top=None):
        read.path.write_text(text.replace("@", "sky130_fd_sc_hd__"))
        return read_netlist(read.path, library, top)

    read.path = tmp_path / "my [netlist] $1.v"
    return read


@pytest.fixture
def icarus(tmp_path):
    """`icarus(top, *files)` is what a bench prints on the foundry's cell models. It runs in `tmp_path`."""

    def simulate(top, *files, timed=False):
        options = ["-g2012", *["-gspecify", "-ginterconnect"] * timed, "-s", top, "-o", "judge.vvp"]
        models = find_pdk().verilog_models(timed=timed)
        run_tool([tools.program("iverilog"), *options, *models, *files], tmp_path)
        command = [tools.program("vvp"), "-n", "judge.vvp"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    return simulate


@pytest.fixture
def runs(hardened, tmp_path):
    """A folder of runs with a copy of the hardened tiny8, whose steps a new run will reuse."""
    shutil.copytree(hardened.path.parent, tmp_path / "runs/tiny8")
    return tmp_path / "runs"


@pytest.fixture
def plant_in():
    """`plant_in(folder, file, change)` calls `change(path)`, as if that step had written the result."""

    def plant_fault(folder, file, change):
        change(folder / file)
        stamp = json.loads((folder / "done.json").read_text())
        assert stamp["digests"][file] != content_digest(folder / file)
        stamp["digests"][file] = content_digest(folder / file)
        (folder / "done.json").write_text(json.dumps(stamp))

    return plant_fault


@pytest.fixture
def plant(runs, plant_in):
    """`plant(step, file, change)` does so in the copy of tiny8."""
    return lambda step, file, change: plant_in(runs / "tiny8/steps" / step, file, change)
