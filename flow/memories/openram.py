"""Running OpenRAM in an environment of its own, once for each shape of macro."""

import os
import re
import time
from collections.abc import Callable
from pathlib import Path
from subprocess import PIPE, STDOUT

from fftforge.errors import ToolError
from fftforge.flow.memories.bit_cells import BitCells, require_bit_cells
from fftforge.flow.memories.layout.wiring import wiring_faults
from fftforge.flow.tools import Wheel, cached_folder, digest, unpack_wheel
from fftforge.flow.tools.cache import tell
from fftforge.flow.tools.packages import install_conda, read_lock
from fftforge.hdl.memory.macro import Macro
from fftforge.pdk_config import openram
from fftforge.processes import started

__all__ = ["VERSION", "compiled", "cpu_seconds", "run_openram"]

VERSION = "1.2.48"
_WHEEL = Wheel("openram", VERSION, "aa3b40f0a1707a6f3aeec48cdc84c741b4119dada03d563996f3a81e62e5fe00")
_COMPILER = Path(__file__).with_name("compiler")
_SETTINGS = {
    "tech_name": openram.NAME,
    "num_rw_ports": 1,
    "num_r_ports": 1,
    "num_w_ports": 0,
    # At the cold slow corner, a sense amplifier behind a column multiplexer never sees its bit lines.
    "words_per_row": 1,
    "route_supplies": "ring",
    "nominal_corner_only": True,
    "uniquify": True,  # Prefixes every cell with the macro's name, so that macros can share a GDS.
    "use_conda": False,
    "check_lvsdrc": False,
}
_LOG = "openram.log"
_SECONDS_BETWEEN_REPORTS = 15


def compiled(macro: Macro) -> Path:
    """The cache folder with OpenRAM's own files for this macro, made now if this is the first time."""
    cells = require_bit_cells()
    key = digest(_WHEEL.sha256, repr(_SETTINGS), cells.fingerprint)
    return cached_folder(f"macros/{macro.name}-{key}", lambda folder: run_openram(macro, cells, folder))


def cpu_seconds(macro: Macro) -> float:
    """What building the macro took."""
    return float(re.findall(r"^CPU seconds: (\S+)", (compiled(macro) / _LOG).read_text(), re.M)[0])


def run_openram(macro: Macro, cells: BitCells, folder: Path, *, plain_router: bool = False) -> None:
    python, home = _python(), _compiler_with(cells)
    settings = _SETTINGS | {"num_words": macro.words, "word_size": macro.width}
    settings |= {"output_name": macro.name, "output_path": "."}
    (folder / "settings.py").write_text("".join(f"{name} = {value!r}\n" for name, value in settings.items()))
    environment = {
        "PATH": os.defpath,
        "PYTHONPATH": "compiler",
        "PYTHONHASHSEED": "0",  # The order of routing follows the order of sets.
        "PYTHONUTF8": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "PDK_ROOT": str(home / "pdk"),
        "OPENRAM_TMP": str(folder / "scratch"),
        "USER": "fftforge",
    }
    (folder / "compiler").symlink_to(home)
    command: list[str | Path] = [python, "-u", "-s", _COMPILER / "compile_macro.py", "settings.py"]
    tell(f"Compiling {macro.name} with OpenRAM; this is done once")
    log, began = folder / _LOG, time.monotonic()
    status = _follow([*command, *["plain"] * plain_router], folder, environment, log, _reporter(macro))
    (folder / "compiler").unlink()
    if status or not all(any(folder.glob(f"{macro.name}*.{kind}")) for kind in ("gds", "lef", "lib", "v")):
        problems = log.read_text(errors="replace").splitlines()[-3:]
    else:
        problems = wiring_faults(folder / f"{macro.name}.gds")[:3]
    if problems or status:
        advice = [f"  log: {log}", "  try: `memory: latches`"]
        raise ToolError("\n".join([f"OpenRAM could not build {macro.name}:", *problems, *advice]))
    tell(f"  {macro.name}: done in {time.monotonic() - began:.0f} s")


def _follow(
    command: list[str | Path],
    folder: Path,
    environment: dict[str, str],
    log: Path,
    see: Callable[[str], None],
) -> int:
    with (
        log.open("w", encoding="utf-8", buffering=1) as file,
        started(command, environment, cwd=folder, stdout=PIPE, stderr=STDOUT, errors="replace") as process,
    ):
        assert process.stdout
        for line in process.stdout:
            file.write(line)
            see(line)
        return process.wait()


def _reporter(macro: Macro) -> Callable[[str], None]:
    reported = time.monotonic()

    def see(line: str) -> None:
        nonlocal reported
        if phase := re.match(r"\*\* (Placement|Routing|GDS|Characterization):", line):
            tell(f"  {macro.name}: {phase[1]} done")
        elif line.startswith("Routed ") and time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            tell(f"  {macro.name}: {line.strip()}")
            reported = time.monotonic()

    return see


def _python() -> Path:
    """OpenRAM needs NumPy 1, and so an older Python than fftforge may be running on."""
    packages = read_lock("openram")

    def install(folder: Path) -> None:
        tell("Installing a Python for OpenRAM")
        install_conda(packages, folder)

    return cached_folder(f"tools/openram-python-{digest(repr(packages))}", install) / "bin/python3"


def _compiler_with(cells: BitCells) -> Path:
    def assemble(folder: Path) -> None:
        unpack_wheel(_WHEEL, folder, lambda name: "/tests/" not in name)
        cells.copy_to(folder / "openram/technology" / openram.NAME)
        for name in openram.PLACEHOLDERS:
            path = folder / "pdk" / name
            path.parent.mkdir(parents=True)
            path.touch()

    return cached_folder(f"tools/openram-{digest(_WHEEL.sha256, cells.fingerprint)}", assemble)
