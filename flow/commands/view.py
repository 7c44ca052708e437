"""Looking at a layout: in KLayout's window, or as a PNG."""

import os
import subprocess
from pathlib import Path

from fftforge.errors import InputError, ToolError
from fftforge.files import check_outputs, writing
from fftforge.flow import tools
from fftforge.flow.config import load_config
from fftforge.flow.record import RECORD_NAME, find_record, read_record
from fftforge.flow.steps.views.picture import draw_layout
from fftforge.flow.tools.cache import tell
from fftforge.flow.tools.pdk import find_pdk

__all__ = ["find_layout", "open_layout", "write_png"]


def find_layout(name: str, runs: Path) -> Path:
    """The GDS that `name` stands for: a run's name, folder, record or config, or a GDS file."""
    is_file = os.path.isfile(name)  # noqa: PTH113
    if is_file and name.lower().endswith((".gds", ".gds.gz", ".oas")):
        return Path(name)
    path = find_record(name, runs)
    if path is None:
        try:
            path = find_record(runs / load_config(name).name)
        except InputError:
            if is_file:
                raise
    if path is None:
        others = ", ".join(sorted(record.parent.name for record in runs.glob(f"*/{RECORD_NAME}")))
        raise InputError(
            f"{name}: no such run in {runs}; `fftforge harden` makes one."
            + (f" There are: {others}" if others else "")
        )
    record = read_record(path)
    if "gds" not in record.files:
        raise InputError(
            f"{path}: this {record.status} {record.depth} run has no layout; `fftforge harden` makes one"
        )
    if not record.passed:
        tell(f"warning: this run's status is {record.status}; see {path}")
    return record.file("gds")


def write_png(gds: Path, png: Path, *, force: bool = False) -> None:
    if png.suffix.lower() != ".png":
        raise InputError(f"--png: {png} must end in .png")
    check_outputs([png], force=force, inputs=[gds])
    try:
        with writing(png, force=force) as scratch:
            draw_layout(gds, find_pdk().layer_properties, scratch)
    except RuntimeError as error:
        raise InputError(f"cannot write {png}: {error}") from None


def open_layout(gds: Path) -> None:
    """Show the layout in KLayout, and return when its window closes."""
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        raise ToolError(f"there is no screen to show {gds} on; --png FILE draws it without one")
    command: list[str | Path] = [tools.program("klayout"), "-l", find_pdk().layer_properties, gds.absolute()]
    if status := subprocess.run(command, check=False).returncode:
        raise ToolError(f"KLayout ended with status {status}; --png FILE draws the layout without it")
