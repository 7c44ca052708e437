"""A RAM of flip-flops, an FPGA's RAM, and the model that stands for every RAM in a MyHDL simulation."""

from myhdl import always, always_comb, block

from fftforge.hdl.memory.ports import RamPorts
from fftforge.hdl.signals import Block, Sig, unsigned

__all__ = ["block_ram", "flop_ram", "ram_model"]


@block
def flop_ram(clk: Sig, ports: RamPorts) -> Block:
    cells = [unsigned(ports.width) for _ in range(ports.depth)]
    shown = unsigned(len(ports.read_address))

    @always(clk.posedge)
    def store() -> None:
        if ports.write:
            cells[ports.write_address].next = ports.write_data

    # Registering the address costs far fewer flip-flops than registering the data.
    @always(clk.posedge)
    def point() -> None:
        if ports.read:
            shown.next = ports.read_address

    @always_comb
    def show() -> None:
        ports.read_data.next = cells[shown]

    return store, point, show


@block
def block_ram(clk: Sig, ports: RamPorts) -> Block:
    """In the form from which FPGA tools infer their RAMs: the word is registered, and not the address."""
    cells = [unsigned(ports.width) for _ in range(ports.depth)]

    @always(clk.posedge)
    def store() -> None:
        if ports.write:
            cells[ports.write_address].next = ports.write_data
        if ports.read:
            ports.read_data.next = cells[ports.read_address]
            if ports.write and ports.write_address == ports.read_address:
                ports.read_data.next = ports.write_data

    return store


@block
def ram_model(clk: Sig, ports: RamPorts) -> Block:
    """Behaves as `flop_ram`, at a cost per cycle that does not grow with the depth. Not convertible."""
    words, shown = [0] * ports.depth, 0

    @always(clk.posedge)
    def step() -> None:
        nonlocal shown
        if ports.write:
            words[int(ports.write_address)] = int(ports.write_data)
        if ports.read:
            shown = int(ports.read_address)
        ports.read_data.next = words[shown]

    return step
