"""Scan insertion and test generation on anyone's netlist file."""

import math
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fftforge.errors import InputError, ToolError
from fftforge.files import check_outputs, write_files, writing
from fftforge.flow.dft.atpg.generation import generate_tests
from fftforge.flow.dft.atpg.output import REPLAYED_PATTERNS, pattern_files, replay, write_tests
from fftforge.flow.dft.scan import insert_scan
from fftforge.flow.netlist.cell_models import whole_library
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.netlist.writer import netlist_text
from fftforge.flow.proof.equivalence import differences
from fftforge.flow.tools.pdk import find_pdk

__all__ = ["atpg_file", "scan_file"]


def scan_file(
    source: Path,
    target: Path,
    *,
    top: str | None = None,
    clock: str = "clk",
    chains: int | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """`target` is written only once it is proved to do what `source` does, with the test inputs at 0."""
    check_outputs([target], force=force, inputs=[source])
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: the output must be an ordinary file")
    library = whole_library(find_pdk())
    original, netlist = (read_netlist(source, library, top) for _ in range(2))
    report = insert_scan(netlist, clock, chains)
    with writing(target, force=force) as scratch:
        scratch.write_text(netlist_text(netlist), encoding="utf-8")
        if found := differences(original, read_netlist(scratch, library, netlist.top)):
            raise ToolError(f"scan insertion changed what {netlist.top} does: {found[0]}")
    return {"top": netlist.top, "output": target, **asdict(report), "equivalence": "passed"}


def atpg_file(
    source: Path,
    folder: Path,
    *,
    top: str | None = None,
    clock: str = "clk",
    seed: int = 0,
    seconds: float = math.inf,
    replayed: int = REPLAYED_PATTERNS,
    force: bool = False,
) -> dict[str, Any]:
    """Write the tests into `folder`, and shift `replayed` patterns of each shape through the netlist."""
    netlist = read_netlist(source, whole_library(find_pdk()), top)
    check_outputs(pattern_files(netlist.top, folder).values(), force=force, inputs=[source])
    tests = generate_tests(netlist, clock, seed=seed, seconds=seconds)
    sample = tests.program.sample(replayed)
    if failures := replay(sample):
        raise ToolError(f"the good netlist fails its own patterns: {failures[0]}")
    figures = {"top": netlist.top, **tests.as_dict(), "replayed": len(sample.patterns)}
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        written = {kind: (path.name, path) for kind, path in write_tests(tests, Path(scratch)).items()}
        return figures | {"files": write_files(folder, written, force=force)}
