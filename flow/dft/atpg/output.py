"""The files that hold a test: STIL, a self-checking bench with its vectors, and the list of faults."""

import csv
import re
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.files import replacing
from fftforge.flow.dft.atpg.coverage import Tests
from fftforge.flow.dft.atpg.patterns import Program
from fftforge.flow.dft.atpg.stil import stil_lines
from fftforge.flow.gatesim.timed import TimedNetlist
from fftforge.flow.netlist.sdf import Delays
from fftforge.flow.netlist.writer import escaped, joined
from fftforge.processes import run

__all__ = ["BENCH_TOP", "REPLAYED_PATTERNS", "pattern_files", "replay", "write_bench", "write_tests"]

BENCH_TOP = "scan_tb"
REPLAYED_PATTERNS = 8  # Of each shape.


def _stem(top: str) -> str:
    return re.sub(r"\W", "_", top, flags=re.ASCII)


def pattern_files(top: str, folder: Path) -> dict[str, Path]:
    """Where `write_tests` writes, by the names that a record gives the files."""
    endings = {
        "stil": ".stil",
        "scan_bench": "_scan_tb.v",
        "scan_vectors": "_scan.vectors",
        "faults": "_faults.csv",
    }
    return {kind: folder / (_stem(top) + ending) for kind, ending in endings.items()}


def _write_lines(path: Path, lines: Iterable[str]) -> Path:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


def _vectors(program: Program) -> Iterator[str]:
    for step in program.steps():
        yield f"{int(step.kind == 'capture')} {step.pattern} {step.inputs} {step.outputs}"
        for sent, received in zip(
            zip(*step.sent, strict=True), zip(*step.received, strict=True), strict=True
        ):
            yield f"2 {max(step.pattern - 1, 0)} {''.join(sent)} {''.join(received)}"


def write_bench(program: Program, folder: Path) -> tuple[Path, Path]:
    """Returns the bench and its vectors."""
    files = pattern_files(program.netlist.top, folder)
    vectors = _write_lines(files["scan_vectors"], _vectors(program))
    bits = {name: f"inputs[{at}]" for at, name in enumerate(program.inputs)} | {program.clock: "clock"}
    bits |= {name: f"outputs[{at}]" for at, name in enumerate(program.outputs)}
    connections = (
        f"    .{escaped(name)}({joined([bits[bit] for bit in port.bit_names(name)])})"
        for name, port in program.netlist.ports.items()
        if port.direction != "inout"
    )
    values = {
        "TOP": _stem(program.netlist.top),
        "MODULE": escaped(program.netlist.top),
        "VECTORS": vectors.name,
        "PERIOD": program.period_ns,
        "INPUTS": len(program.inputs),
        "OUTPUTS": len(program.outputs),
        "CHAINS": len(program.chains),
        "CYCLES": program.cycles,
        "SCAN_IN": joined([bits[chain.start] for chain in reversed(program.chains)]),
        "SCAN_OUT": joined([bits[chain.end] for chain in reversed(program.chains)]),
        "CONNECTIONS": ",\n".join(connections),
    }
    text = re.sub(
        r"@(\w+)@", lambda key: str(values[key[1]]), Path(__file__).with_name("bench.v").read_text()
    )
    return _write_lines(files["scan_bench"], text.splitlines()), vectors


def write_tests(tests: Tests, folder: Path) -> dict[str, Path]:
    files = pattern_files(tests.program.netlist.top, folder)
    write_bench(tests.program, folder)
    with replacing(files["faults"]) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["instance", "cell", "pin", "stuck_at", "class"])
        for (cell, pin, stuck), found in tests.classes.items():
            texts = (f"'{text}" if text[0] in "=+-@" else text for text in (cell.name, cell.module, pin))
            writer.writerow([*texts, stuck, found])
    _write_lines(files["stil"], stil_lines(tests.program))
    return files


def replay(
    program: Program, delays: Delays | None = None, *, routed: bool = False, shell: str = ""
) -> list[str]:
    """What goes wrong when the bench shifts these patterns through the netlist, cycle by cycle.

    No pattern depends on a macro, so they are left out.
    """
    netlist = replace(program.netlist, cells=[cell for cell in program.netlist.cells if cell.type])
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        timed = TimedNetlist(netlist, folder, clock=program.clock, delays=delays, routed=routed, shell=shell)
        command = timed.compile([write_bench(program, folder)[0]], BENCH_TOP)
        done = run(command, folder)
        lines = done.output.splitlines()
        failures = [*timed.violations()[:1], *(line for line in lines if line.startswith("FAIL"))]
        if not failures and "PASS" not in lines:
            raise ToolError(f"the scan bench stopped with status {done.status}:\n{done.output}")
        return failures
