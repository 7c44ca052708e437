"""The one test bench that drives every contender, as source or as netlist."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from fftforge.flow import tools
from fftforge.flow.dse.bench.contender import Contender
from fftforge.flow.dse.bench.job import CLOCK_MHZ, Complex
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.timed import Activity
from fftforge.flow.power.benches import bench_activity
from fftforge.flow.runtime.paths import is_plain
from fftforge.processes import run_tool

__all__ = ["run_netlist", "run_source"]

_TOP = "fftforge_bench"
_RESET_CYCLES = 4
_MOST_ICARUS_CYCLES = 10_000  # Beyond this, Verilator makes up for the time that it takes to compile.

_TEMPLATE = """\
`timescale 1ns/1ps
module {bench};
reg clk = 0, running = 0;
reg [{top_bit}:0] sample = 0, samples [0:{last}];
wire [{top_bit}:0] result;
integer cycle;
{top} dut ({connections});
initial begin
    $readmemh("{samples}", samples);
    for (cycle = -{reset_cycles}; cycle <= {last}; cycle = cycle + 1) begin
        #({period} * 0.2) running = cycle >= 0;
        sample = running ? samples[cycle] : 0;
        #({period} * 0.3) clk = 0;
        #({period} * 0.5) if (running) $display("fftforge_out %h", result);
        clk = 1;
    end
    $finish;
end
endmodule
"""


@contextmanager
def _bench(contender: Contender, values: Complex) -> Iterator[Path]:
    """The bench's file, in a scratch folder whose name is safe in a Verilog string."""
    nets = {contender.clock: "clk"}
    nets |= dict.fromkeys(contender.high, "running") | dict.fromkeys(contender.low, "!running")
    for ports, bus in ((contender.inputs, "sample"), (contender.outputs, "result")):
        share = contender.beat_bits // len(ports)
        nets |= {port: f"{bus}[{index * share} +: {share}]" for index, port in enumerate(ports)}
    words = np.column_stack([values.real, values.imag]).astype("<i2").reshape(-1, 2 * contender.parallel)
    parent = None if is_plain(Path(tempfile.gettempdir())) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="fftforge-", dir=parent) as folder:
        bench, samples = Path(folder, "bench.v"), Path(folder, "samples.hex")
        samples.write_text("".join(f"{beat.tobytes()[::-1].hex()}\n" for beat in words))
        text = _TEMPLATE.format(
            bench=_TOP,
            top=contender.top,
            top_bit=contender.beat_bits - 1,
            last=len(words) - 1,
            reset_cycles=_RESET_CYCLES,
            period=f"{1000 / CLOCK_MHZ:.3f}",
            connections=", ".join(f".{port}({net})" for port, net in nets.items()),
            samples=samples,
        )
        bench.write_text(text)
        yield bench


def _output(printed: str) -> Complex:
    """A beat of values for each cycle. An unknown beat counts as zeros."""
    texts = [line.split()[1] for line in printed.splitlines() if line.startswith("fftforge_out ")]
    beats = (
        bytes(len(text) // 2) if set(text) & set("xXzZ") else bytes.fromhex(text)[::-1] for text in texts
    )
    parts = np.frombuffer(b"".join(beats), "<i2").reshape(-1, 2)
    output: Complex = parts[:, 0] + 1j * parts[:, 1]
    return output


def run_source(contender: Contender, values: Complex) -> Complex:
    """What the Verilog puts out while it takes `values`. It runs in its own folder, for its data files."""
    home = contender.verilog[0].parent
    with _bench(contender, values) as bench:
        program = bench.with_name("simulation")
        # A link gives each file a name that make, which Verilator runs, cannot misread.
        sources = [bench, *(bench.with_name(f"source{at}.v") for at in range(len(contender.verilog)))]
        for link, path in zip(sources[1:], contender.verilog, strict=True):
            link.symlink_to(path)
        if len(values) <= _MOST_ICARUS_CYCLES:
            run_tool([tools.program("iverilog"), "-g2012", "-s", _TOP, "-o", program, *sources], home)
            return _output(run_tool([tools.program("vvp"), "-n", program], home))
        options = ["--binary", "-Wno-fatal", "-Wno-lint", "-Wno-style"]
        options += ["--output-split", "0", "-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0"]
        options += ["--top-module", _TOP, "--Mdir", str(bench.parent), "-o", program.name]
        run_tool([tools.program("verilator"), *options, *sources], home)
        return _output(run_tool([program], home))


def run_netlist(
    contender: Contender, circuit: Circuit, values: Complex, warm_up: int
) -> tuple[Complex, Activity]:
    """What the netlist puts out, and its activity after the first `warm_up` cycles."""
    with _bench(contender, values) as bench:
        first, cycles = _RESET_CYCLES + warm_up - 1, len(values) // contender.parallel - warm_up - 1
        activity, printed = bench_activity(circuit, [bench], _TOP, first, cycles)
    return _output(printed), activity
