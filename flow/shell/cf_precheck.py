"""ChipFoundry's own precheck, on a copy of a Caravel project."""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.shell import geometry
from fftforge.flow.tools import Wheel
from fftforge.flow.tools.pdk import find_pdk
from fftforge.flow.tools.pinned import PINNED
from fftforge.pdk_config import TECHNOLOGY, kit, shuttles
from fftforge.processes import run

__all__ = ["SKIPPED", "VERSION", "precheck"]

_WHEELS = (
    Wheel(*kit.PACKAGES[1]),
    Wheel("ply", "3.11", "096f9b8350b65ebd2fd1346b12452efe5b9607f7482813ffca50c22722a807ce"),
)
_PARSER = Wheel(
    "pyverilog", "1.3.0", "59d93e9004ebe9e713e2fd6a9784a09e2d6b3c098091fd367795eb20329ae4a8", is_source=True
)
VERSION = _WHEELS[0].version
# Why each cannot run here, and what covers it.
SKIPPED = {
    "lvs": "it needs a whole PDK's models; `lvs` and `shell_lvs` cover it",
    "oeb": "it needs cvc_rv; `shell_lvs` traces each io_oeb to its tie cell",
}


def _install(folder: Path) -> None:
    for wheel in _WHEELS:
        tools.unpack_wheel(wheel, folder)
    shutil.unpack_archive(tools.download_wheel(_PARSER), folder, filter="data")
    (folder / f"{_PARSER.name}-{_PARSER.version}" / _PARSER.name).rename(folder / _PARSER.name)


def precheck(project: Path, template: Path, logs: Path, *only: str) -> dict[str, bool]:
    """Whether each of its checks passed. Its reports are left in `logs`."""
    packages = tools.cached_folder(
        f"tools/precheck-{tools.digest(*(each.sha256 for each in (*_WHEELS, _PARSER)))}", _install
    )
    environment = tools.environment("klayout", "magic", "iverilog") | {"PYTHONPATH": str(packages)}
    # Its XOR check calls Ruby, which the pinned KLayout brings along.
    environment["PATH"] += os.pathsep + str(PINNED["klayout"].group.folder() / "bin")
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        shutil.copytree(project, folder / "project")
        (folder / "golden/gds").mkdir(parents=True)
        golden = geometry.read(template)
        geometry.write(golden.top_cell(), folder / "golden/gds" / shuttles.CARAVEL_WRAPPER[1])
        places = ["-i", folder / "project", "-c", folder / "golden", "-o", folder / "logs"]
        command = [
            sys.executable,
            "-P",
            "-m",
            "cf_precheck",
            *only,
            "-p",
            find_pdk().root / TECHNOLOGY.variant,
        ]
        done = run([*map(str, (*command, *places)), "--skip-checks", *SKIPPED], folder, environment)
        if not (results := folder / "project/.cf/project.json").is_file():
            raise ToolError(f"cf-precheck gave no verdict:\n{done.output[-600:]}")
        shutil.rmtree(logs, ignore_errors=True)
        shutil.copytree(folder / "logs", logs, ignore=shutil.ignore_patterns("*.gds"))
        checks = json.loads(results.read_bytes())["precheck"]["checks"]
    return {name: check["status"] == "pass" for name, check in checks.items() if check["status"] != "skip"}
