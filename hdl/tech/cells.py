"""The clock gate and the word of latches, each a Verilog module of its own."""

from dataclasses import replace
from typing import TypeVar

from myhdl import always, always_comb, block

from fftforge.hdl.modules import Definition, submodule
from fftforge.hdl.signals import Block, Context, Sig, bit
from fftforge.hdl.wiring import connect
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["FOUNDRY_CELLS", "buffered_latch_word", "clock_gate", "gate_instance", "gated", "latch_word"]

# Where this Verilog macro is defined, the clock gate is the foundry's cell.
FOUNDRY_CELLS = f"FFTFORGE_{TECHNOLOGY.name.upper()}"

AnyContext = TypeVar("AnyContext", bound=Context)


def gated(ctx: AnyContext) -> AnyContext:
    """A context whose clock `clock_gate` is to drive.

    In a MyHDL simulation it is `ctx` itself, since a gated clock would rise one delta late and race. So
    it is in an FPGA. The blocks behind a gate must hold still through their own enables while it is closed.
    """
    return replace(ctx, clk=bit()) if ctx.for_verilog and ctx.gates_clocks else ctx


@block
def clock_gate(ctx: Context, enable: Sig, behind: Context) -> Block:
    """Stops the clock of `behind = gated(ctx)`, without glitches, unless `enable` or the reset is high.

    The clock also runs during the memories' self-test.
    """
    rst, is_open = behind.rst, bit()
    testing = False if ctx.testing is None else ctx.testing

    @always_comb
    def decide() -> None:
        is_open.next = enable or rst or testing

    return decide if behind.clk is ctx.clk else (decide, gate_instance(ctx.clk, is_open, behind.clk))


@block
def gate_instance(clk: Sig, enable: Sig, gated_clk: Sig) -> Block:
    gate = Definition("clock_gate", _foundry_gate, _gate_model, FOUNDRY_CELLS)
    return submodule("clock_gate", gate, {"clk": clk, "enable": enable}, {"gated_clk": gated_clk})


@block
def _foundry_gate(clk: Sig, enable: Sig, gated_clk: Sig) -> Block:
    cell = TECHNOLOGY.cells.clock_gates[1]
    inputs = dict(zip(cell.inputs, (clk, enable), strict=True))
    return submodule("gate", Definition(cell.name), inputs, {cell.output: gated_clk})


@block
def _gate_model(clk: Sig, enable: Sig, gated_clk: Sig) -> Block:
    held = bit()

    @always(clk, enable)
    def hold_enable() -> None:
        if not clk:
            held.next = enable

    @always_comb
    def pass_clock() -> None:
        gated_clk.next = clk and held

    return hold_enable, pass_clock


@block
def latch_word(clk: Sig, enable: Sig, value: Sig, held: Sig) -> Block:
    """Latches that are open for the high phase after an edge at which `enable` was high.

    `value` must come from a register, or from latches that are closed at that time.
    """
    word = Definition(f"latch_word_{len(held)}", _gated_latches, _latch_model)
    inputs = {"clk": clk, "enable": enable, "value": value}
    return submodule("word", word, inputs, {"held": held}, simulated=True)


@block
def buffered_latch_word(pulse: Sig, value: Sig, held: Sig) -> Block:
    """One of several words that a clock gate opens with its `pulse`. It has no quick model."""
    word = Definition(f"latch_word_{len(held)}", _buffered_latches)
    return submodule("word", word, {"pulse": pulse, "value": value}, {"held": held})


@block
def _gated_latches(clk: Sig, enable: Sig, value: Sig, held: Sig) -> Block:
    pulse = bit()
    return gate_instance(clk, enable, pulse), _latches(pulse, value, held)


@block
def _buffered_latches(pulse: Sig, value: Sig, held: Sig) -> Block:
    copy, buffer = bit(), Definition("clock_buffer", _foundry_buffer, connect, FOUNDRY_CELLS)
    return submodule("buffer", buffer, {"value": pulse}, {"result": copy}), _latches(copy, value, held)


@block
def _foundry_buffer(value: Sig, result: Sig) -> Block:
    cell = TECHNOLOGY.cells.clock_buffers[4]
    return submodule("buffer", Definition(cell.name), {cell.inputs[0]: value}, {cell.output: result})


@block
def _latches(pulse: Sig, value: Sig, held: Sig) -> Block:
    @always(pulse, value)
    def store() -> None:
        if pulse:
            held.next = value

    return store


@block
def _latch_model(clk: Sig, enable: Sig, value: Sig, held: Sig) -> Block:
    """Takes `value` as the latches close: the same at every rising edge, and a race in no simulator."""
    is_open = bit()

    @always(clk.posedge)
    def open_up() -> None:
        is_open.next = enable

    @always(clk.negedge)
    def close() -> None:
        if is_open:
            held.next = value

    return open_up, close
