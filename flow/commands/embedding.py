"""A configured core, as a part of someone else's MyHDL design."""

from myhdl import block

from fftforge.flow.config import Config
from fftforge.hdl.emit.instance import core_instance
from fftforge.hdl.ports import Port
from fftforge.hdl.registry import make_core
from fftforge.hdl.signals import Block, Sig
from fftforge.hdl.top import port_list

__all__ = ["fft_block", "ports"]


def ports(config: Config) -> dict[str, Port]:
    """Each port by name, with its direction, width and meaning."""
    return {port.name: port for port in port_list(make_core(config.spec))}


@block
def fft_block(config: Config, **signals: Sig) -> Block:
    """The core on your signals, one for each port. In Verilog it instantiates what `generate` writes."""
    return core_instance(make_core(config.spec), signals)
