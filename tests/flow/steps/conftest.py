import os
import subprocess
import sys

import pytest
from librelane.steps import TclStep

from fftforge.flow import placer, tools
from fftforge.flow.steps import common
from fftforge.flow.tools.pdk import find_pdk
from fftforge.pdk_config import TECHNOLOGY


@pytest.fixture
def openroad(tmp_path):
    """`openroad(script, **variables)` is what it prints, run in `tmp_path` with LEFS and LIBERTY set."""
    pdk = find_pdk()
    environment = tools.environment("openroad") | {
        "_COMMON": common.__path__[0],
        "_PLACER": placer.__path__[0],
        "_PYTHON": sys.executable,
        "_PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "STEP_DIR": str(tmp_path),
        "_TECHNOLOGY": TclStep.value_to_tcl(TECHNOLOGY),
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
