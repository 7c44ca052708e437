"""The Verilog modules that the primitives of `cells.py` instantiate."""

import re

from myhdl import always, block

from fftforge.hdl.conversion import convert
from fftforge.hdl.memory.modules import with_memories
from fftforge.hdl.signals import Block, Sig, bit, unsigned
from fftforge.hdl.tech.cells import MODULE_PREFIX, gate_instance, gate_model, latch_model

__all__ = ["with_primitives"]

_SKY130_CLOCK_GATE = f"""\
module {MODULE_PREFIX}_clock_gate (input clk, input enable, output gated_clk);
sky130_fd_sc_hd__dlclkp_1 gate (.CLK(clk), .GATE(enable), .GCLK(gated_clk));
endmodule
"""


def with_primitives(verilog: str, top: str) -> str:
    """`verilog`, followed by each memory and primitive module that it uses."""
    verilog = with_memories(verilog)
    widths = sorted({int(width) for width in re.findall(rf"{MODULE_PREFIX}_latch_word_(\d+) ", verilog)})
    modules = [_latch_word_module(width) for width in widths]
    if widths or f"{MODULE_PREFIX}_clock_gate " in verilog:
        modules.append(_clock_gate_module())
    return "\n".join([verilog, *modules]).replace(MODULE_PREFIX, top)


def _clock_gate_module() -> str:
    ports = {"clk": bit(), "enable": bit(), "gated_clk": bit()}
    generic = convert(lambda: gate_model(**ports), f"{MODULE_PREFIX}_clock_gate", ports)
    return f"`ifdef FFTFORGE_SKY130\n{_SKY130_CLOCK_GATE}`else\n{generic}`endif\n"


def _latch_word_module(width: int) -> str:
    def variant(body: Block) -> str:
        ports = {"clk": bit(), "enable": bit(), "value": unsigned(width), "held": unsigned(width)}
        return convert(lambda: body(**ports), f"{MODULE_PREFIX}_latch_word_{width}", ports)

    return f"`ifdef SYNTHESIS\n{variant(_gated_latches)}`else\n{variant(latch_model)}`endif\n"


@block
def _gated_latches(clk: Sig, enable: Sig, value: Sig, held: Sig) -> Block:
    pulse = bit()

    @always(pulse, value)
    def store() -> None:
        if pulse:
            held.next = value

    return gate_instance(clk, enable, pulse), store
