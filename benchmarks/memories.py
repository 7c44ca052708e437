"""Measures each kind of memory and the self-test. Rewrites hdl/memory/areas.json and the tables in docs/.

Cells are synthesised by the flow, in runs/memory-areas. Macros need the bit cells, and come from the cache.
"""

import json
import math
import re
import sys
from pathlib import Path

from fftforge.errors import FftforgeError
from fftforge.files import write_text
from fftforge.flow.config import load_config
from fftforge.flow.harden.design import verilog_design
from fftforge.flow.harden.run import synth
from fftforge.flow.memories.openram import cpu_seconds
from fftforge.flow.memories.views import outline_um
from fftforge.hdl.emit.conversion import convert
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.macro import Macro
from fftforge.hdl.registry import make_core
from fftforge.hdl.signals import Context, bit, unsigned
from fftforge.hdl.top import memories

ROOT = Path(__file__).resolve().parents[1]
RUNS = ROOT / "runs/memory-areas"
CELL_SHAPES = [(2, 16), (4, 16), (8, 32), (16, 4), (16, 12), (32, 32), (64, 16), (256, 32)]
MACRO_SHAPES = [(16, 4), (16, 12), (32, 32), (64, 16), (256, 32)]
TESTED_MEMORIES = [(16, 12), (256, 32), (8192, 32)]
TESTED_CORES = [("openram_small", {"memory": "latches"}), ("wifi64", {})]


def cell_area(name: str, verilog: str) -> float:
    write_text(RUNS / f"{name}.v", verilog)
    record = synth(verilog_design([RUNS / f"{name}.v"], name), RUNS)
    if not record.passed:
        sys.exit(f"{name}: {record.failures[0]}")
    return record.metrics["cell_area_um2"]


def ram_area(kind: str, depth: int, width: int, bist: bool = False) -> float:
    memory = SingleMemory(f"{kind}_{depth}x{width}", depth, width, kind, bist)
    return cell_area(memory.name, memory.verilog())


def ring_area(depth: int, width: int) -> float:
    name, ctx = f"ring_{depth}x{width}", Context(bit(), bit(), "latches", for_verilog=True)
    ports = {"shift": bit(), "incoming": unsigned(width), "outgoing": unsigned(width)}
    top = convert(
        lambda: delay_line(ctx, **ports, depth=depth),
        name,
        {"clk": ctx.clk, "rst": ctx.rst} | ports,
        "a delay line",
    )
    return cell_area(name, top.verilog())


def core_area(preset: str, values: dict, bist: bool) -> float:
    name = preset + "_bist" * bist
    return cell_area(
        name, to_verilog(make_core(load_config(preset, values | {"name": name, "bist": bist}).spec))
    )


def measure() -> dict[str, dict[tuple[int, int], float]]:
    return {
        "flops": {shape: ram_area("flops", *shape) for shape in CELL_SHAPES},
        "latches": {shape: ram_area("latches", *shape) for shape in CELL_SHAPES},
        "latch_ring": {shape: ring_area(*shape) for shape in CELL_SHAPES if shape[0] >= 8},
        "macro": {shape: math.prod(outline_um(Macro(*shape))) for shape in MACRO_SHAPES},
    }


def area_table(areas: dict[str, dict[tuple[int, int], float]]) -> list[tuple[str, ...]]:
    rows = [("Words x bits", "`flops`", "`latches`", "Latch delay line", "OpenRAM macro")]
    for depth, width in sorted({*CELL_SHAPES, *MACRO_SHAPES}):
        found = (by_shape.get((depth, width)) for by_shape in areas.values())
        rows.append(
            (f"{depth} x {width}", *(f"{area / depth / width:.1f}" if area else "-" for area in found))
        )
    return rows


def macro_table() -> list[tuple[str, ...]]:
    rows = [("Words x bits", "Outline, um", "CPU seconds to build")]
    for macro in (Macro(*shape) for shape in MACRO_SHAPES):
        outline = " x ".join(f"{side:.0f}" for side in outline_um(macro))
        rows.append((f"{macro.words} x {macro.width}", outline, f"{cpu_seconds(macro):.0f}"))
    return rows


def bist_table() -> list[tuple[str, ...]]:
    rows = [("Design", "Memories", "Without, um2", "With, um2", "Added, um2")]
    for depth, width in TESTED_MEMORIES:
        alone = f"{ram_area('external', depth, width, bist=True):,.0f}"
        rows.append((f"The self-test alone, for {depth} x {width}", "1", "-", alone, alone))
    for preset, values in TESTED_CORES:
        plain, tested = (core_area(preset, values, bist) for bist in (False, True))
        count = len(memories(make_core(load_config(preset, values | {"bist": True}).spec)))
        title = ", ".join([f"`{preset}`", *(f"`{key}: {value}`" for key, value in values.items())])
        added = f"{tested - plain:,.0f} ({tested / plain - 1:.0%})"
        rows.append((title, str(count), f"{plain:,.0f}", f"{tested:,.0f}", added))
    return rows


def put_table(page: str, name: str, rows: list[tuple[str, ...]]) -> None:
    path, rule = ROOT / "docs" / page, ("---", *["---:"] * (len(rows[0]) - 1))
    table = "".join(f"| {' | '.join(row)} |\n" for row in (rows[0], rule, *rows[1:]))
    between = rf"(?s)(?<=<!-- begin {name}: make memory-areas -->\n).*(?=<!-- end {name} -->)"
    text, count = re.subn(between, f"\n{table}\n", path.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"{path} has lost the markers around its table of {name}")
    write_text(path, text)
    print(table)


def main() -> None:
    put_table("memories.md", "macros", macro_table())
    areas = measure()
    rows = [
        json.dumps({"kind": kind, "words": depth, "width": width, "area_um2": round(area, 1)})
        for kind, by_shape in areas.items()
        for (depth, width), area in by_shape.items()
    ]
    write_text(ROOT / "hdl/memory/areas.json", "[\n" + ",\n".join(rows) + "\n]\n")
    put_table("memories.md", "areas", area_table(areas))
    put_table("bist.md", "areas", bist_table())


if __name__ == "__main__":
    try:
        main()
    except FftforgeError as error:
        sys.exit(f"error: {error}")
