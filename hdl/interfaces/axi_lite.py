"""An AXI4-Lite peripheral. Every output comes from a register."""

from collections.abc import Mapping

from myhdl import always, block

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import BUS_BITS
from fftforge.hdl.interfaces.peripheral import IRQ, Access, peripheral
from fftforge.hdl.interfaces.plain import Inside
from fftforge.hdl.interfaces.registers import register_map
from fftforge.hdl.ports import AXI_RESET, CLOCK, Port
from fftforge.hdl.signals import Block, Context, Sig, unsigned
from fftforge.hdl.wiring import connect, select

__all__ = ["adapter", "ports"]

_SLVERR = 2
_RESPONSE = "OKAY, or SLVERR if it was refused"


def ports(core: Core) -> list[Port]:
    bits = register_map(core).address_bits
    return [
        CLOCK,
        AXI_RESET,
        Port("s_axi_awaddr", "input", bits, "The byte address to write"),
        Port("s_axi_awvalid", "input", 1, "It is offered"),
        Port("s_axi_awready", "output", 1, "It is taken, together with the word"),
        Port("s_axi_wdata", "input", BUS_BITS, "The word to write"),
        Port("s_axi_wstrb", "input", 4, "The bytes to write; all four, or the write is refused"),
        Port("s_axi_wvalid", "input", 1, "It is offered"),
        Port("s_axi_wready", "output", 1, "It is taken"),
        Port("s_axi_bresp", "output", 2, f"The write's response: {_RESPONSE}"),
        Port("s_axi_bvalid", "output", 1, "It is offered"),
        Port("s_axi_bready", "input", 1, "It is taken"),
        Port("s_axi_araddr", "input", bits, "The byte address to read"),
        Port("s_axi_arvalid", "input", 1, "It is offered"),
        Port("s_axi_arready", "output", 1, "It is taken"),
        Port("s_axi_rdata", "output", BUS_BITS, "The word that was read"),
        Port("s_axi_rresp", "output", 2, f"The read's response: {_RESPONSE}"),
        Port("s_axi_rvalid", "output", 1, "Both are offered"),
        Port("s_axi_rready", "input", 1, "They are taken"),
        IRQ,
    ]


@block
def adapter(ctx: Context, core: Core, pins: Mapping[str, Sig], inside: Inside) -> Block:
    awvalid, wvalid, bresp, bvalid, bready, arvalid, rdata, rresp, rvalid, rready = (
        pins[f"s_axi_{name}"]
        for name in (
            "awvalid",
            "wvalid",
            "bresp",
            "bvalid",
            "bready",
            "arvalid",
            "rdata",
            "rresp",
            "rvalid",
            "rready",
        )
    )
    access = Access.of(unsigned(len(pins["s_axi_awaddr"])), pins["s_axi_wstrb"], pins["s_axi_wdata"])

    # A write goes first. It then waits for its response to be taken, so it cannot starve a read.
    @always(ctx.clk.posedge)
    def handshake() -> None:
        is_free = not (ctx.rst or access.read or access.write)
        wants_write = awvalid and wvalid and not bvalid
        access.write.next = is_free and wants_write
        access.read.next = is_free and arvalid and not rvalid and not wants_write
        bvalid.next = not ctx.rst and (access.write or (bvalid and not bready))
        rvalid.next = not ctx.rst and (access.read or (rvalid and not rready))

    @always(ctx.clk.posedge)
    def respond() -> None:
        if access.write:
            bresp.next = access.refused * _SLVERR
        if access.read:
            rresp.next = access.refused * _SLVERR
            rdata.next = access.read_data

    return (
        handshake,
        respond,
        select(access.write, pins["s_axi_araddr"], pins["s_axi_awaddr"], access.address),
        [connect(access.write, pins[name]) for name in ("s_axi_awready", "s_axi_wready")],
        connect(access.read, pins["s_axi_arready"]),
        peripheral(ctx, core, access, pins["irq"], inside),
    )
