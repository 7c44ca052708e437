import json
import os
import shutil
import subprocess

import filelock
import pytest

from fftforge.flow import tools
from fftforge.flow.config import load_config
from fftforge.flow.gates.cell_models import whole_library
from fftforge.flow.gates.reader import read_netlist
from fftforge.flow.harden import harden, synth
from fftforge.flow.layout.paths import content_digest
from fftforge.flow.pdk import find_pdk
from fftforge.flow.record import read_record
from fftforge.sim.simulators import run_tool


def run_once(tmp_path_factory, flow, config):
    base = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):
        base = base.parent
    # The whole flow runs under a name that Tcl or a shell would take apart.
    folder = base / 'it\'s "my" $runs [exit 1] {é'
    with filelock.FileLock(base / f"{config.name}.lock"):
        if not (folder / config.name / "result.json").exists():
            flow(config, folder)
    record = read_record(folder / config.name)
    assert record.passed, record.failures
    return record


@pytest.fixture(scope="session")
def hardened(tmp_path_factory):
    """The record of the one real layout of tiny8, which all tests share. Change only a copy: see `runs`."""
    return run_once(tmp_path_factory, harden, load_config("tiny8"))


@pytest.fixture(scope="session")
def scanned(tmp_path_factory):
    """The record of `synth` on tiny8 with scan, and with latches for its memories."""
    config = load_config("tiny8", {"name": "scanned", "scan": True, "memory": "latches"})
    return run_once(tmp_path_factory, synth, config)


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
def plant(runs):
    """`plant(step, file, change)` calls `change(path)` and makes it look as if the step had written that."""

    def plant_fault(step, file, change):
        folder = runs / "tiny8/steps" / step
        change(folder / file)
        stamp = json.loads((folder / "done.json").read_text())
        assert stamp["digests"][file] != content_digest(folder / file)
        stamp["digests"][file] = content_digest(folder / file)
        (folder / "done.json").write_text(json.dumps(stamp))

    return plant_fault
