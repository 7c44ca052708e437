import pytest

from fftforge.hdl.memory.single import SingleMemory

SHAPES = [(2, 1), (5, 3), (16, 8), (17, 4), (48, 33), (273, 2)]


@pytest.mark.parametrize(("depth", "width"), SHAPES)
@pytest.mark.parametrize("kind", ["flops", "latches"])
def test_what_synthesis_sees_keeps_the_contract(exercise, kind, depth, width):
    assert exercise(SingleMemory("ram", depth, width, kind), "-DSYNTHESIS") == 0


def test_the_quick_model_of_a_deep_latch_ram_keeps_the_contract(exercise):
    assert exercise(SingleMemory("ram", 8192, 32, "latches")) == 0


def test_a_broken_decoder_is_noticed(exercise):
    memory = SingleMemory("ram", 16, 8, "latches")
    broken = memory.verilog().replace("write_address == 15", "write_address == 0")
    assert exercise(memory, "-DSYNTHESIS", verilog=broken) > 0
