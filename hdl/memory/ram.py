"""Random-access memory with one write port and one read port."""

from myhdl import always_comb, block

from fftforge.hdl.memory.choice import ram_kind
from fftforge.hdl.memory.flop_ram import ram_model
from fftforge.hdl.memory.ports import RamPorts, connect_ports
from fftforge.hdl.signals import Block, Context, Sig, named
from fftforge.hdl.tech.cells import MODULE_PREFIX
from fftforge.hdl.tech.submodule import submodule

__all__ = ["RamPorts", "ram", "share_ports", "storage"]


@block
def ram(ctx: Context, ports: RamPorts) -> Block:
    """A memory of the kind that the context asks for. Its contents survive a reset."""
    inner = RamPorts.of(ports.depth, ports.width)
    if ctx.testing is None:
        front = connect_ports(ports, inner)
    else:
        front = share_ports(ctx.testing, ports, RamPorts.of(ports.depth, ports.width), inner)
    return front, named("store", storage(ctx, inner, ram_kind(ctx, ports.depth, ports.width)))


@block
def storage(ctx: Context, ports: RamPorts, kind: str) -> Block:
    """In Verilog, an instance of a module that `modules.py` writes."""
    if not ctx.for_verilog:
        return ram_model(ctx.clk, ports)
    module = f"{MODULE_PREFIX}_ram_{kind}_{ports.depth}x{ports.width}"
    return submodule(module, {"clk": ctx.clk} | ports.inputs(), ports.outputs())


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
