"""The one bench that drives every contender, and reading the transform out of what it prints."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.bench.contender import WIDTH, Contender
from fftforge.hdl.core import bit_reversed
from fftforge.sim.accuracy import sqnr_db
from fftforge.sim.stimulus import SIGMA

__all__ = ["BENCH", "RESET_CYCLES", "Alignment", "align", "samples", "write_bench"]

BENCH = "fftforge_bench"
RESET_CYCLES = 4

Complex = NDArray[np.complex128]

_TEMPLATE = """\
`timescale 1ns/1ps
module {bench};
reg clk = 0, running = 0;
reg [{top_bit}:0] sample = 0, samples [0:{last}];
wire [{top_bit}:0] result;
integer cycle;
{top} dut ({connections});
initial begin
{table}
    for (cycle = -{reset_cycles}; cycle <= {last}; cycle = cycle + 1) begin
        #({period} * 0.2) running = cycle >= 0;
        sample = running ? samples[cycle] : 0;
        #({period} * 0.3) clk = 0;
        #({period} * 0.5) if (running) $display("out %h", result);
        clk = 1;
    end
    $finish;
end
endmodule
"""


def samples(count: int) -> Complex:
    """The same noise for everyone."""
    limit = 1 << (WIDTH - 1)
    parts = np.clip(np.rint(np.random.default_rng(0).normal(0, SIGMA * limit, (count, 2))), -limit, limit - 1)
    values: Complex = parts[:, 0] + 1j * parts[:, 1]
    return values


def write_bench(contender: Contender, values: Complex, clock_mhz: float, path: Path) -> Path:
    nets = (
        {contender.clock: "clk"}
        | dict.fromkeys(contender.high, "running")
        | dict.fromkeys(contender.low, "!running")
    )
    for ports, bus in ((contender.inputs, "sample"), (contender.outputs, "result")):
        share = 2 * WIDTH // len(ports)
        nets |= {port: f"{bus}[{index * share} +: {share}]" for index, port in enumerate(ports)}
    words = (int(value.imag) % 2**WIDTH << WIDTH | int(value.real) % 2**WIDTH for value in values)
    text = _TEMPLATE.format(
        bench=BENCH,
        top=contender.top,
        top_bit=2 * WIDTH - 1,
        last=len(values) - 1,
        reset_cycles=RESET_CYCLES,
        period=f"{1000 / clock_mhz:.3f}",
        connections=", ".join(f".{port}({net})" for port, net in nets.items()),
        table="\n".join(f"    samples[{index}] = 'h{word:x};" for index, word in enumerate(words)),
    )
    path.write_text(text)
    return path


@dataclass(frozen=True)
class Alignment:
    latency_cycles: int
    gain: float
    sqnr_db: float


def align(printed: str, values: Complex, size: int) -> Alignment | None:
    """Find the latency, bin order and power-of-two gain at which the output is the FFT. None if it never is."""
    texts = [line[4:] for line in printed.splitlines() if line.startswith("out ")]
    words = np.array([0 if set(text) & set("xXzZ") else int(text, 16) for text in texts], dtype="<u4")
    parts = words.view("<i2").reshape(-1, 2)
    output = parts[:, 0] + 1j * parts[:, 1]
    spectra = np.fft.fft(values[: len(values) // size * size].reshape(-1, size))
    if len(output) < size:
        return None
    found = []
    for order in (bit_reversed(size), np.arange(size)):
        exact = spectra[:, order].ravel()
        energy = np.convolve(np.abs(output) ** 2, np.ones(size), "valid")
        latency = int(np.argmax(np.abs(np.correlate(output, exact[:size], "valid")) ** 2 / (energy + 1)))
        actual = output[latency:][: (len(output) - latency) // size * size]
        exact = exact[: len(actual)]
        if (fitted := np.vdot(exact, actual).real / np.vdot(exact, exact).real) > 0:
            gain = float(2.0 ** np.rint(np.log2(fitted)))
            found.append(Alignment(latency, gain, sqnr_db(exact * gain, actual)))
    return max((each for each in found if each.sqnr_db > 10), key=lambda each: each.sqnr_db, default=None)
