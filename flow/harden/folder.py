"""The files that a run keeps in `final`."""

import shutil
from collections.abc import Mapping
from fnmatch import fnmatch
from pathlib import Path

from fftforge.flow.record import Record
from fftforge.flow.runtime.job import StepResult

__all__ = ["FINAL", "publish"]

FINAL = "final"
# For each of the record's files: the steps that may have made it, latest first; LibreLane's view; the suffix.
_FILES = {
    "synth_netlist": (("synthesis",), "nl", "synth.v"),
    "netlist": (("fill", "scan", "synthesis"), "nl", "nl.v"),
    "powered_netlist": (("fill",), "pnl", "pnl.v"),
    "def": (("fill",), "def", "def"),
    "spef": (("parasitics",), "spef", "spef"),
    "sdf": (("timing", "estimate"), "sdf", "sdf"),
    "lib": (("timing",), "lib", "lib"),
    "gds": (("gds",), "gds", "gds"),
    "png": (("picture",), "render", "png"),
    "lef": (("lef",), "lef", "lef"),
}


def publish(record: Record, steps: Mapping[str, StepResult], top: str) -> None:
    """Copy the results into `final`, and list them in the record.

    A file that exists for each corner is listed as KIND_CORNER, and the typical corner's also as KIND.
    """
    final = record.path.parent / FINAL
    final.mkdir(exist_ok=True)
    typical = steps["estimate"].metrics["fftforge__typical"] if "estimate" in steps else ""

    def copy(source: Path, kind: str, suffix: str) -> None:
        shutil.copyfile(source, final / f"{top}.{suffix}")
        record.files[kind] = f"{FINAL}/{top}.{suffix}"

    for kind, (names, view, suffix) in _FILES.items():
        if not (step := next((steps[name] for name in names if name in steps), None)):
            continue
        if step.name == "estimate" and "fill" in steps:  # Those delays are not the routed netlist's.
            record.files = {name: path for name, path in record.files.items() if not name.startswith(kind)}
            continue
        if isinstance(files := step.files[view], str):
            copy(step.folder / files, kind, suffix)
            continue
        for pattern, file in files.items():
            corner = pattern.strip("*_")
            copy(step.folder / file, f"{kind}_{corner}", f"{corner}.{suffix}")
            if fnmatch(typical, pattern):
                record.files[kind] = record.files[f"{kind}_{corner}"]
    if record.critical_path:
        step = steps.get("timing_with_blocks") or steps.get("timing") or steps["estimate"]
        copy(step.folder / record.critical_path["corner"] / "critical.rpt", "critical_path", "critical.rpt")
