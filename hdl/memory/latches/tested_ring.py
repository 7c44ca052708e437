"""A long delay line with a self-test: rings that the flow lays out as macros, behind the test's wrapper."""

from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.memory.latches.ring_bank import RingBank, line_model, ring_instance
from fftforge.hdl.memory.ports import LinePorts, on_pins
from fftforge.hdl.modules import Definition, always_a_module, submodule
from fftforge.hdl.signals import Block, Context, Sig, unsigned
from fftforge.hdl.wiring import connect, cut, join, register

__all__ = ["share_line", "tested_ring"]


@block
@always_a_module(lambda ports, **_: f"ring_{ports.depth}x{ports.width}")
def tested_ring(ctx: Context, ports: LinePorts, bank: RingBank) -> Block:
    assert ctx.testing is not None
    depth, inner = ports.depth, LinePorts.of(ports.depth, ports.width)
    front = share_line(ctx.testing, ports, LinePorts.of(depth, ports.width), inner)
    if not ctx.for_verilog:
        return front, line_model(ctx.clk, inner)
    store = Definition(f"ring_banks_{depth}x{ports.width}", on_pins(_slices, depth, bank))
    return front, submodule("store", store, {"clk": ctx.clk} | inner.inputs(), inner.outputs())


@block
def _slices(clk: Sig, ports: LinePorts, bank: RingBank) -> Block:
    parts, slices = [], []
    for low in range(0, ports.width, bank.width):
        part = replace(ports, incoming=unsigned(bank.width), outgoing=unsigned(bank.width))
        parts += [cut(ports.incoming, low, part.incoming), _in_a_row(clk, part, bank)]
        slices.append(part.outgoing)
    word = unsigned(len(slices) * bank.width)
    return parts, join(tuple(slices), word), cut(word, 0, ports.outgoing)


@block
def _in_a_row(clk: Sig, ports: LinePorts, bank: RingBank) -> Block:
    """Registers make up what the banks lack."""
    parts, word = [], ports.incoming
    for _ in range(ports.depth // bank.delay):
        line = replace(ports, depth=bank.delay, incoming=word, outgoing=(word := unsigned(bank.width)))
        parts.append(ring_instance(clk, line, bank))
    for _ in range(ports.depth % bank.delay):
        parts.append(register(clk, ports.shift, word, word := unsigned(bank.width)))
    return parts, connect(word, ports.outgoing)


@block
def share_line(testing: Sig, user: LinePorts, tester: LinePorts, line: LinePorts) -> Block:
    """`tester` has the line while `testing` is high."""

    @always_comb
    def ask() -> None:
        line.restart.next = user.restart or (testing and tester.restart)
        if testing:
            line.shift.next = tester.shift
            line.incoming.next = tester.incoming
        else:
            line.shift.next = user.shift
            line.incoming.next = user.incoming

    @always_comb
    def answer() -> None:
        user.outgoing.next = line.outgoing
        tester.outgoing.next = line.outgoing

    return ask, answer
