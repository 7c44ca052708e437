"""A classic Wishbone peripheral, with the names of the Caravel harness."""

from collections.abc import Mapping

from myhdl import always, always_comb, block

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import BUS_BITS
from fftforge.hdl.interfaces.peripheral import IRQ, Access, peripheral
from fftforge.hdl.interfaces.plain import Inside
from fftforge.hdl.interfaces.registers import register_map
from fftforge.hdl.ports import CLOCK, RESET, Port
from fftforge.hdl.signals import Block, Context, Sig

__all__ = ["adapter", "ports"]


def ports(core: Core) -> list[Port]:
    return [
        CLOCK,
        RESET,
        Port("wbs_cyc_i", "input", 1, "A bus cycle is under way"),
        Port("wbs_stb_i", "input", 1, "An access is asked for"),
        Port("wbs_we_i", "input", 1, "It is a write"),
        Port("wbs_sel_i", "input", 4, "The bytes to write; all four, or the write is refused"),
        Port("wbs_adr_i", "input", register_map(core).address_bits, "The byte address"),
        Port("wbs_dat_i", "input", BUS_BITS, "The word to write"),
        Port("wbs_ack_o", "output", 1, "Ends every access, a cycle after it began"),
        Port("wbs_dat_o", "output", BUS_BITS, "With `wbs_ack_o`: the word that was read, or 0 if refused"),
        IRQ,
    ]


@block
def adapter(ctx: Context, core: Core, pins: Mapping[str, Sig], inside: Inside) -> Block:
    cycle, strobe, is_write, done, word = (
        pins[f"wbs_{name}"] for name in ("cyc_i", "stb_i", "we_i", "ack_o", "dat_o")
    )
    access = Access.of(pins["wbs_adr_i"], pins["wbs_sel_i"], pins["wbs_dat_i"])

    @always_comb
    def ask() -> None:
        is_new = cycle and strobe and not done
        access.read.next = is_new and not is_write
        access.write.next = is_new and is_write

    @always(ctx.clk.posedge)
    def answer() -> None:
        done.next = not ctx.rst and (access.read or access.write)
        if ctx.rst or access.read:
            word.next = access.read_data

    return ask, answer, peripheral(ctx, core, access, pins["irq"], inside)
