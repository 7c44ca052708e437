import re
import subprocess

import pytest

from fftforge.flow import tools
from fftforge.flow.steps.common.step import script_variables
from fftforge.flow.tools.pdk import find_pdk

READ_TOP = """
proc read_top {} {
    foreach lef $::env(LEFS) {read_lef $lef}
    read_liberty $::env(LIBERTY)
    read_verilog top.v
    link_design top
    set ::block [ord::get_db_block]
}
"""


@pytest.fixture
def kinds_in(tmp_path):
    """`kinds_in(name)` has the kind of each cell of that netlist."""
    return lambda name: {
        cell: kind for kind, cell in re.findall(r"__(\w+) (\w+)", (tmp_path / name).read_text())
    }


@pytest.fixture
def openroad(tmp_path):
    """`openroad(script, **variables)` is what it prints, run in `tmp_path` with LEFS and LIBERTY set."""
    pdk = find_pdk()
    (common := tmp_path / "openroad/common").mkdir(parents=True)
    (common / "resizer.tcl").touch()  # LibreLane's own need all its variables.
    (common / "io.tcl").write_text(READ_TOP)
    environment = tools.environment("openroad") | {
        **script_variables(),
        "SCRIPTS_DIR": str(tmp_path),
        "STEP_DIR": str(tmp_path),
        "LEFS": " ".join(map(str, [pdk.technology_lef, *pdk.cell_lefs])),
        "LIBERTY": str(pdk.liberty(next(corner for corner in pdk.corners if "_ss_" in corner))),
    }

    def run(script, **variables):
        command = ["openroad", "-exit", "-no_splash", script]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
