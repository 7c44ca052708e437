"""A core as a tree of modules, and as one Verilog file."""

from dataclasses import replace

from fftforge.hdl.core import Core
from fftforge.hdl.emit.conversion import Module, convert
from fftforge.hdl.top import core_block, port_list, port_signals

__all__ = ["core_module", "to_verilog"]


def core_module(core: Core) -> Module:
    """The top module, named as the config says."""
    ports = port_signals(core)
    top = convert(
        lambda: core_block(core, ports, for_verilog=True),
        core.spec.name,
        ports,
        f"{core.title}, {core.spec.size} points",
    )
    outputs = [port.name for port in port_list(core) if port.direction == "output"]
    assert top.text.partition(");")[0].count(" output ") == len(outputs), (
        f"nothing drives one of {', '.join(outputs)}"
    )
    return replace(top, config=core.spec.resolved())


def to_verilog(core: Core) -> str:
    return core_module(core).verilog()
