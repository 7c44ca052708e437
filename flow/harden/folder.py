"""A run's folder: who may write to it, and the results that it keeps."""

import fcntl
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path

from fftforge.errors import InputError
from fftforge.flow.record import RECORD_NAME, Depth, Record, read_record
from fftforge.flow.runtime.job import StepResult
from fftforge.flow.tools.cache import tell

__all__ = ["FINAL", "claimed", "publish"]

FINAL = "final"
_LOCK = ".lock"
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


def _holds_layout(folder: Path) -> bool:
    try:
        return read_record(folder).depth == "harden"
    except InputError:
        return (folder / RECORD_NAME).exists()  # It may be a newer version's.


def _refuse_foreign(folder: Path) -> None:
    """A run empties `final` and folders under `steps`, so they must be its own."""
    taken = [name for name in (FINAL, "steps") if (folder / name).exists()]
    if taken and not (folder / _LOCK).exists() and not (folder / RECORD_NAME).exists():
        raise InputError(f"{folder / taken[0]} was not made by a run; choose another name, or another --runs")


@contextmanager
def claimed(folder: Path, depth: Depth) -> Iterator[tuple[Path, int]]:
    """The folder to work in, once no other run is using it, and the file descriptor that locks it.

    Synthesis moves into a subfolder rather than take the place of a layout.
    """
    if not (depth == "synth" and _holds_layout(folder)):
        _refuse_foreign(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = (folder / _LOCK).open("w")
        except OSError as error:
            raise InputError(
                f"cannot write to {folder}: {error.strerror}; --runs chooses another place"
            ) from None
        # Not filelock: the worker process must inherit the lock, and keep it if this process is killed.
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                tell(f"Waiting for another run to finish in {folder}")
                fcntl.flock(lock, fcntl.LOCK_EX)
            if not (depth == "synth" and _holds_layout(folder)):
                yield folder, lock.fileno()
                return
    with claimed(folder / "synth", depth) as inner:
        yield inner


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
        step = steps.get("look_through") or steps.get("timing") or steps["estimate"]
        copy(step.folder / record.critical_path["corner"] / "critical.rpt", "critical_path", "critical.rpt")
