"""Rewrite the kit's Liberty and extraction rules in pdk_config. `make characterize` runs this."""

import ast
import gzip
import inspect
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from fftforge.errors import FftforgeError
from fftforge.files import replacing, write_text
from fftforge.flow import tools
from fftforge.flow.tools.cache import tell
from fftforge.flow.tools.pdk import packages
from fftforge.pdk_config import cells, kit, sources, views
from fftforge.pdk_config.characterize import (
    checks,
    circuit,
    delays,
    extraction,
    liberty,
    storage,
    transient,
    wires,
)
from fftforge.pdk_config.formats.lef import macro_sizes

__all__ = ["characterise_cell", "extracted", "main"]


@cache
def _method(*modules: ModuleType) -> str:
    """Names the code that measures, so that a result is reused until more than its comments change."""
    return tools.digest(*(ast.dump(ast.parse(inspect.getsource(module))) for module in modules))


def extracted(names: tuple[str, ...]) -> Path:
    """A folder with these cells' extracted netlists."""
    name = tools.digest(_method(extraction), packages().name, repr(tools.versions("magic")), *names)
    return tools.cached_folder(
        f"characterize/extracted-{name}",
        lambda folder: extraction.extract(tools.program("magic"), packages(), names, folder),
    )


def characterise_cell(netlists: Path, cell: str, corner: circuit.Corner) -> liberty.Cell:
    """One cell at one corner, from the cache if it was simulated before."""
    lef = views.cell_file(packages() / kit.CELL_LIBRARY, cell, "lef").read_text()
    [(width, height)] = macro_sizes(lef).values()
    inputs, outputs = (circuit.pins(packages(), cell, direction) for direction in ("input", "output"))
    measured = {} if cell in cells.WITHOUT_TRANSISTORS else _measure(netlists, cell, corner)
    return liberty.Cell(cell, width * height, inputs, outputs, measured)


def _measure(netlists: Path, cell: str, corner: circuit.Corner) -> Any:
    bench = transient.Bench(
        tools.program("ngspice"), circuit.build_circuit(packages(), netlists, cell, corner)
    )

    def simulated(part: ModuleType, measure: Any) -> Any:
        def simulate(folder: Path) -> None:
            (folder / "measured.json").write_text(json.dumps(measure(bench)))

        name = tools.digest(
            _method(part, storage, transient), repr(bench.circuit), repr(tools.versions("ngspice"))
        )
        folder = tools.cached_folder(f"characterize/{corner.name}/{cell}-{name}", simulate)
        return json.loads((folder / "measured.json").read_text())

    measured = simulated(delays, delays.measure_delays) | {"checks": simulated(checks, checks.measure_checks)}
    tell(f"{corner.name} {cell}")
    return measured


def main() -> None:
    ours = sources.characterised()
    netlists = extracted(cells.CELLS)
    pool = ThreadPoolExecutor(len(os.sched_getaffinity(0)))
    corners = {path: circuit.Corner(name.partition("_")[2]) for name, path in ours.liberty.items()}
    try:
        jobs = {
            path: [
                pool.submit(characterise_cell, netlists, cell, corner)
                for cell in cells.CELLS + cells.PHYSICAL
            ]
            for path, corner in corners.items()
        }
        failures = [str(error) for each in jobs.values() for job in each if (error := job.exception())]
        if failures:
            raise FftforgeError("\n".join(failures))
        for path, corner in corners.items():
            text = liberty.library_text(corner, [job.result() for job in jobs[path]])
            with replacing(path) as scratch:
                scratch.write_bytes(gzip.compress(text.encode(), mtime=0))
        technology = (packages() / kit.MAGIC_TECHNOLOGY).read_text()
        for name, path in ours.rules.items():
            write_text(path, wires.rules_text(technology, name.partition("_")[0]))
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    try:
        main()
    except FftforgeError as error:
        sys.exit(f"error: {error}")
