"""Delay lines that are laid out as blocks, and their self-test."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow.tools import program
from fftforge.hdl.bist import line_test
from fftforge.hdl.block_sizes import BlockSizes
from fftforge.hdl.emit.conversion import convert, with_real_latches
from fftforge.hdl.emit.verilog import core_module, to_verilog
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.latches import tested_ring
from fftforge.hdl.memory.latches.banked import ring_bank_for
from fftforge.hdl.memory.latches.ring_bank import RingBank
from fftforge.hdl.memory.ports import LinePorts
from fftforge.hdl.signals import Context, bit, unsigned
from fftforge.hdl.top import memories
from fftforge.sim.benches.faults import Fault, sample_faults
from fftforge.sim.benches.memory_bench import run_icarus
from fftforge.sim.benches.self_test import run_core_self_test

BENCH = """`timescale 1ns/1ps
module bench;
reg clk = 0, restart = 1, shift = 0;
reg [{top}:0] incoming, sent[0:{shifts}];
wire [{top}:0] outgoing;
integer seed = 1, count = 0, wrong = 0;
line dut (.*);
always #5 clk = !clk;
always @(posedge clk) begin
    if (shift && count >= {depth}) wrong = wrong + (outgoing !== sent[count - {depth}]);
    if (shift) sent[count] = incoming;
    count = count + shift;
    if (count == {shifts}) begin $display("%0d wrong", wrong); $finish; end
    #1 restart = 0; shift = $random(seed) % 4 != 0; incoming = {{$random(seed), $random(seed)}};
end
endmodule
"""


def line_verilog(depth, width, bank):
    clk, line = bit(), LinePorts.of(depth, width)
    ports = {"clk": clk} | line.inputs() | line.outputs()
    return convert(lambda: tested_ring._slices(clk, line, bank), "line", ports, "a line").verilog()


def wrong_words(verilog, depth, width, folder):
    bench = BENCH.format(top=width - 1, depth=depth, shifts=3 * depth)
    return int(run_icarus(bench + verilog, "bench", folder, program).split()[0])


@pytest.mark.parametrize(
    ("depth", "width", "bank"),
    [(28, 2, (28, 2)), (33, 1, (33, 1)), (62, 2, (62, 2)), (150, 1, (150, 1)), (63, 5, (30, 3))],
)
def test_the_latches_and_their_model_delay_by_the_depth(depth, width, bank, tmp_path):
    verilog = line_verilog(depth, width, RingBank(*bank))
    assert wrong_words(verilog, depth, width, tmp_path) == 0
    assert wrong_words(with_real_latches(verilog), depth, width, tmp_path) == 0
    assert wrong_words(with_real_latches(verilog), depth + 1, width, tmp_path) > 0


@given(st.integers(28, 40_000), st.integers(8, 512))
def test_banks_hold_nearly_all_of_a_line_and_read_a_word_before_it_is_overwritten(depth, width):
    bank = ring_bank_for(depth, width, BlockSizes(256))
    assert bank.delay <= 512
    assert bank.width <= 48
    assert bank.rows >= 32
    assert depth % bank.delay <= depth // 50
    assert (bank.links - 1) * (bank.chains - 1) < bank.delay - 1 <= bank.links * (bank.chains - 1)


def test_lines_that_lack_as_many_words_share_a_bank():
    sizes = BlockSizes(4096)
    assert ring_bank_for(1022, 128, sizes) == ring_bank_for(510, 128, sizes) == RingBank(510, 32)
    assert ring_bank_for(31, 128, sizes) == RingBank(31, 32)
    assert ring_bank_for(64, 32, sizes) is None


@pytest.mark.parametrize(
    ("size", "delays"),
    [(256, [0, 0, 0]), (512, [256, 128, 64, 32]), (1024, [256, 256, 128, 64, 32]), (8192, [512] * 4)],
)
def test_short_lines_are_rings_beside_long_ones_and_only_a_large_core_has_tall_rings(
    build_core, size, delays
):
    core = build_core(architecture="sdf", size=size, stage_widths=[10] * (size.bit_length() - 1), bist=True)
    found = [memory.ring.delay if memory.ring else 0 for memory in memories(core)]
    assert found[: len(delays)] == delays


def test_only_a_line_with_a_self_test_is_a_block():
    def parts(testing):
        ctx = Context(bit(), bit(), "latches", testing=testing, block_sizes=BlockSizes(256))
        return [each.func for each in delay_line(ctx, bit(), unsigned(8), unsigned(8), 32).subs]

    assert tested_ring.tested_ring.func in parts(bit())
    assert tested_ring.tested_ring.func not in parts(None)


@pytest.mark.parametrize("shifts", [0, 14, 15, 62, 1022])
def test_the_state_tells_what_the_sequence_was(shifts):
    sequence = [0] * 14 + [1]
    while len(sequence) < shifts + 100:
        sequence.append(sequence[-14] ^ sequence[-15])
    taps = [line_test._taps_for(shifts) >> age & 1 for age in range(15)]
    for now in range(shifts + 15, len(sequence)):
        assert np.dot(taps, sequence[now : now - 15 : -1]) % 2 == sequence[now - shifts]


@pytest.fixture(scope="module")
def core(build_core):
    return build_core("tiny8", size=64, data_width=4, stage_widths=[4] * 6, bist=True, latch_macro_bits=256)


def test_each_class_of_fault_is_found_in_a_ring_and_the_core_works_afterwards(core):
    assert [block.macro for block in core_module(core).blocks()] == [RingBank(32, 8)]
    faults = list(sample_faults(memories(core)[:1], 1))
    report = run_core_self_test(core, program, faults)
    assert (report.failures, report.found.total()) == ([], 13)


def test_without_the_sequence_a_coupling_escapes(core):
    # A first word always changes before a second one does, so under a march it is 1 when that rises.
    fault = Fault(0, "set by an edge", (1, 1), (10, 1), 1, 1)
    assert run_core_self_test(core, program, [fault]).failures == []
    verilog = to_verilog(core)
    assert verilog.count("state <= 15'd1") == 1
    plain = run_core_self_test(
        core, program, [fault], verilog=verilog.replace("state <= 15'd1", "state <= 15'd0")
    )
    assert ["bist_fail is 0" in failure for failure in plain.failures] == [True]
