"""The clock gate and the word of latches.

Each becomes a Verilog module of its own, which `library.py` writes. Synthesis for sky130 defines
FFTFORGE_SKY130 and gets the foundry's clock gate; all else is converted from the blocks here.
"""

from dataclasses import replace
from typing import TypeVar

from myhdl import always, always_comb, block

from fftforge.hdl.signals import Block, Context, Sig, bit

__all__ = ["MODULE_PREFIX", "clock_gate", "gate_instance", "gate_model", "gated", "latch_model", "latch_word"]

# Stands for the top module's name, so that two cores can share a design.
MODULE_PREFIX = "fftforge__top"

AnyContext = TypeVar("AnyContext", bound=Context)


def gated(ctx: AnyContext) -> AnyContext:
    """A context whose clock `clock_gate` is to drive.

    In a MyHDL simulation it is `ctx` itself, since a gated clock would rise one delta late and race. So
    the blocks behind a gate must hold still through their own enables while it is closed.
    """
    return replace(ctx, clk=bit()) if ctx.for_verilog else ctx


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

    return (decide, gate_instance(ctx.clk, is_open, behind.clk)) if ctx.for_verilog else decide


@block
def gate_instance(clk: Sig, enable: Sig, gated_clk: Sig) -> Block:
    clk.read = enable.read = True
    gated_clk.driven = "wire"
    cell = bit()  # noqa: F841 - lends the instance a unique name
    return gate_model(clk, enable, gated_clk)


gate_instance.verilog_code = (
    MODULE_PREFIX + "_clock_gate $cell (.clk($clk), .enable($enable), .gated_clk($gated_clk));"
)


@block
def gate_model(clk: Sig, enable: Sig, gated_clk: Sig) -> Block:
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
    clk.read = enable.read = value.read = True
    held.driven = "wire"
    latches, width = bit(), len(held)  # noqa: F841 - the Verilog text below reads them
    return latch_model(clk, enable, value, held)


latch_word.verilog_code = (
    MODULE_PREFIX
    + "_latch_word_$width $latches (.clk($clk), .enable($enable), .value($value), .held($held));"
)


@block
def latch_model(clk: Sig, enable: Sig, value: Sig, held: Sig) -> Block:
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
