import random

import pytest

from fftforge.flow.tools import program
from fftforge.sim.simulators import run_tool

_BENCH = """\
`timescale 1ns/1ps
module bench;
reg clk = 0, write, read, known;
reg [{bits}-1:0] write_address, read_address;
reg [{width}-1:0] write_data, wanted;
wire [{width}-1:0] read_data;
integer file, checked = 0, wrong = 0;
{name} dut (.*);
initial begin
    file = $fopen("traffic.hex", "r");
    while ($fscanf(file, "%h %h %h %h %h %h %h",
                   write, write_address, write_data, read, read_address, known, wanted) == 7) begin
        #3 clk = 0;
        #5 checked = checked + known;
        wrong = wrong + (known && read_data !== wanted);
        clk = 1;
        #2;
    end
    $display("RESULT %0d %0d", checked, wrong);
    $finish;
end
endmodule
"""


def _traffic(depth, width, cycles):
    """Legal but tight traffic, with what the contract promises for `read_data` in each cycle."""
    rng, words, shown, bits = random.Random(depth), {}, None, max(1, (depth - 1).bit_length())
    favourites = [0, depth - 1, *(rng.randrange(depth) for _ in range(24))]
    favourites += [address ^ 1 << bit for address in favourites[:3] for bit in range(bits)]
    favourites = [address for address in favourites if address < depth]
    written = fetched = 0
    for _ in range(cycles):
        written, fetched = (rng.choice([written, fetched, *rng.choices(favourites, k=4)]) for _ in range(2))
        write = rng.random() < 0.7
        read = rng.random() < 0.6 and not (write and written == fetched)
        data = rng.getrandbits(width)
        idle = rng.getrandbits(bits)  # An address means nothing without its enable.
        row = (write, written if write else idle, data, read, fetched if read else idle, shown in words)
        yield " ".join(f"{value:x}" for value in (*row, words.get(shown, 0)))
        if write:
            words[written] = data
        shown = fetched if read else None if write and written == shown else shown


@pytest.fixture
def exercise(tmp_path):
    """Runs random traffic through a `SingleMemory`'s Verilog; gives the words checked and those wrong."""

    def run(memory, *options, verilog=None, cycles=600):
        bits = max(1, (memory.depth - 1).bit_length())
        (tmp_path / "bench.v").write_text(_BENCH.format(name=memory.name, bits=bits, width=memory.width))
        (tmp_path / "memory.v").write_text(verilog or memory.verilog())
        (tmp_path / "traffic.hex").write_text("\n".join(_traffic(memory.depth, memory.width, cycles)) + "\n")
        run_tool([program("iverilog"), "-g2012", "-s", "bench", "bench.v", "memory.v", *options], tmp_path)
        checked, wrong = run_tool([program("vvp"), "-n", "a.out"], tmp_path).split("RESULT")[1].split()[:2]
        assert int(checked) > cycles / 4
        return int(wrong)

    return run
