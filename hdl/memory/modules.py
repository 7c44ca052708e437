"""The Verilog modules of the memories. A module's name says all that is needed to write it."""

import re
from collections.abc import Callable

from fftforge.hdl.conversion import convert
from fftforge.hdl.memory.flop_ram import flop_ram
from fftforge.hdl.memory.latch_ram import ArrayPorts, latch_array, latch_ram
from fftforge.hdl.memory.macro import Macro, MacroPins, macro_model, macros_in
from fftforge.hdl.memory.macro_ram import macro_ram
from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.signals import Block, Sig, bit
from fftforge.hdl.tech.cells import MODULE_PREFIX

__all__ = ["ram_module", "with_memories", "with_real_latches"]


def with_memories(verilog: str) -> str:
    """`verilog`, followed by each memory module that it needs, directly or not."""
    instance = re.compile(rf"^({MODULE_PREFIX}_({'|'.join(_WRITERS)})_(\d+)x(\d+)) ", re.M)
    texts, written = [verilog], set()
    for text in texts:  # The list grows as it is read.
        for name, kind, depth, width in instance.findall(text):
            if name not in written:
                written.add(name)
                texts.append(_WRITERS[kind](name, int(depth), int(width)))
    return "\n".join([*texts, *map(_macro_model, macros_in("".join(texts)))])


def with_real_latches(verilog: str) -> str:
    """A design in which a simulator sees the latches that synthesis does, and not their quick models."""
    return verilog.replace("`ifdef SYNTHESIS\n", "`ifndef NEVER_DEFINED\n")


def ram_module(body: Callable[[Sig, RamPorts], Block], name: str, depth: int, width: int) -> str:
    clk, ports = bit(), RamPorts.of(depth, width)
    return convert(lambda: body(clk, ports), name, {"clk": clk} | ports.inputs() | ports.outputs())


def _flop_ram(name: str, depth: int, width: int) -> str:
    return ram_module(flop_ram, name, depth, width)


def _latch_ram(name: str, depth: int, width: int) -> str:
    """A simulator gets an array: the same at every rising edge, and far quicker than a process per word."""
    latches, model = (ram_module(body, name, depth, width) for body in (latch_ram, flop_ram))
    return f"`ifdef SYNTHESIS\n{latches}`else\n{model}`endif\n"


def _latch_array(name: str, depth: int, width: int) -> str:
    ports = ArrayPorts.of(depth, width)
    return f"`ifdef SYNTHESIS\n{convert(lambda: latch_array(ports, depth), name, vars(ports))}`endif\n"


def _macro_ram(name: str, depth: int, width: int) -> str:
    return ram_module(macro_ram, name, depth, width)


def _macro_model(macro: Macro) -> str:
    """Left out for synthesis, and if OpenRAM's own model or another core has defined the guard."""
    pins = MacroPins.of(macro)
    model = convert(lambda: macro_model(pins, macro.words), macro.name, vars(pins))
    return f"`ifndef SYNTHESIS\n`ifndef {macro.guard}\n`define {macro.guard}\n{model}`endif\n`endif\n"


_WRITERS = {
    "ram_flops": _flop_ram,
    "ram_latches": _latch_ram,
    "ram_openram": _macro_ram,
    "latch_array": _latch_array,
}
