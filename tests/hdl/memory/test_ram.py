import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.flow.tools import program
from fftforge.hdl.emit.conversion import with_real_latches
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.memory.macro import Macro, macro_for, macros_in
from fftforge.sim.benches.memory_bench import contract_failures

SHAPES = [(2, 1), (5, 3), (16, 8), (17, 4), (48, 33), (273, 2)]


def failures(memory, change=lambda verilog: verilog):
    return contract_failures(memory, program, change(with_real_latches(memory.verilog())))


@pytest.mark.parametrize(("depth", "width"), SHAPES)
@pytest.mark.parametrize("kind", ["flops", "latches"])
def test_what_synthesis_sees_keeps_the_contract(kind, depth, width):
    assert failures(SingleMemory("ram", depth, width, kind)) == []


@pytest.mark.parametrize(("depth", "width", "count"), [(16, 1, 1), (100, 49, 2), (1025, 5, 5), (600, 100, 9)])
def test_banks_and_slices_of_one_macro_keep_the_contract(depth, width, count):
    memory = SingleMemory("ram", depth, width, "openram")
    (macro,) = macros_in(memory.verilog())
    assert memory.verilog().count(f"\n{macro.name} ") == count
    assert failures(memory) == []


@settings(max_examples=8)
@given(st.sampled_from(["flops", "latches", "openram"]), st.integers(2, 70), st.integers(1, 60))
def test_the_self_tests_wrapper_is_transparent(kind, depth, width):
    assert failures(SingleMemory("ram", depth, width, kind, bist=True)) == []


def test_the_quick_model_of_a_deep_latch_ram_keeps_the_contract():
    assert contract_failures(SingleMemory("ram", 8192, 32, "latches"), program) == []


def test_a_broken_latch_decoder_is_noticed_only_with_the_real_latches():
    memory = SingleMemory("ram", 16, 8, "latches")
    broken = memory.verilog().replace("write_address == 4'd15", "write_address == 4'd0")
    assert contract_failures(memory, program, broken) == []
    assert "read back wrong" in contract_failures(memory, program, with_real_latches(broken))[0]


def test_our_macro_model_does_not_hold_its_word():
    """The real macro loses it, so a RAM without its own register must fail here too."""
    memory = SingleMemory("ram", 16, 8, "openram")
    assert failures(memory, lambda verilog: verilog.replace("fresh <= read;", "fresh <= 1;"))


@given(st.integers(2, 1 << 16), st.integers(1, 1024))
def test_macros_cover_a_memory_with_little_to_spare(depth, width):
    macro = macro_for(depth, width)
    banks, slices = macro.count_for(depth, width)
    assert Macro(16, 4) <= macro and macro.words <= 512 and macro.width <= 48
    assert 0 <= banks * macro.words - depth < macro.words
    assert 0 <= slices * macro.width - width < min(4 * slices, macro.width)
