"""Random-access memory with one write port and one read port."""

from myhdl import always_comb, block

from fftforge.hdl.memory.choice import ram_kind
from fftforge.hdl.memory.flop_ram import block_ram, flop_ram, ram_model
from fftforge.hdl.memory.latches.banked import bank_for, banked_latch_ram
from fftforge.hdl.memory.latches.ram import latch_ram
from fftforge.hdl.memory.macro_ram import macro_ram
from fftforge.hdl.memory.ports import RamPorts, connect_ports, on_pins
from fftforge.hdl.modules import Definition, always_a_module, submodule
from fftforge.hdl.signals import Block, Context, Sig

__all__ = ["RamPorts", "ram", "share_ports", "storage"]


@block
@always_a_module(lambda ports, **_: f"ram_{ports.depth}x{ports.width}")
def ram(ctx: Context, ports: RamPorts) -> Block:
    """A memory of the kind that the context asks for. Its contents survive a reset."""
    inner = RamPorts.of(ports.depth, ports.width)
    if ctx.testing is None:
        front = connect_ports(ports, inner)
    else:
        front = share_ports(ctx.testing, ports, RamPorts.of(ports.depth, ports.width), inner)
    return front, storage(ctx, inner, ram_kind(ctx, ports.depth, ports.width))


@block
def storage(ctx: Context, ports: RamPorts, kind: str) -> Block:
    if not ctx.for_verilog:
        return ram_model(ctx.clk, ports)
    depth, shape = ports.depth, f"{ports.depth}x{ports.width}"
    if kind != "latches":
        hardware = {"flops": flop_ram, "openram": macro_ram, "block": block_ram}[kind]
        store = Definition(f"ram_{kind}_{shape}", on_pins(hardware, depth))
    elif bank := bank_for(depth, ports.width, ctx.block_sizes):
        store = Definition(f"ram_banks_{shape}", on_pins(banked_latch_ram, depth, bank))
    else:
        # A simulator gets an array: the same at every rising edge, and far quicker than a process per word.
        store = Definition(f"ram_latches_{shape}", on_pins(latch_ram, depth), on_pins(flop_ram, depth))
    return submodule("store", store, {"clk": ctx.clk} | ports.inputs(), ports.outputs())


@block
def share_ports(testing: Sig, user: RamPorts, tester: RamPorts, memory: RamPorts) -> Block:
    """The self-test's wrapper: `tester` has the memory while `testing` is high."""

    @always_comb
    def ask() -> None:
        if testing:
            memory.write.next = tester.write
            memory.write_address.next = tester.write_address
            memory.write_data.next = tester.write_data
            memory.read.next = tester.read
            memory.read_address.next = tester.read_address
        else:
            memory.write.next = user.write
            memory.write_address.next = user.write_address
            memory.write_data.next = user.write_data
            memory.read.next = user.read
            memory.read_address.next = user.read_address

    @always_comb
    def answer() -> None:
        user.read_data.next = memory.read_data
        tester.read_data.next = memory.read_data

    return ask, answer
