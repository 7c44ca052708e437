"""The cycles that a macro is simulated for, and which of its bits do what. Times are in ns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fftforge.hdl.memory.macro import Macro
from fftforge.hdl.signals import bits_for
from fftforge.pdk_config.characterize.checks import CHECK_SLEWS
from fftforge.pdk_config.characterize.transient import Change

__all__ = ["CYCLES", "END", "PORTS", "Cycle", "bit_roles", "changes", "input_nodes", "steps"]

PORTS = (0, 1)
_BEFORE_EDGE, _PHASE = 4.0, 30.0
_PERIOD = _BEFORE_EDGE + 2 * _PHASE


@dataclass(frozen=True)
class Cycle:
    """An address is all zeros or all ones. `data` is for half of the bits; the others are always 1."""

    number: int
    action: str
    addresses: tuple[int, int]
    data: int
    clocks: tuple[int, ...] = PORTS
    clock_slew: float = CHECK_SLEWS[0]

    @property
    def start(self) -> float:
        return self.number * _PERIOD

    @property
    def rise(self) -> float:
        return self.start + _BEFORE_EDGE

    @property
    def fall(self) -> float:
        return self.rise + _PHASE

    @property
    def end(self) -> float:
        return self.start + _PERIOD


CYCLES = {
    "settle": Cycle(0, "idle", (0, 0), 0),
    "fill last": Cycle(1, "write", (1, 0), 1),
    "fill first": Cycle(2, "write", (0, 0), 1),
    "write": Cycle(3, "write", (1, 0), 0),
    "ones1": Cycle(4, "read1", (1, 0), 0),
    "zeros1": Cycle(5, "read1", (1, 1), 0),
    "ones0": Cycle(6, "read0", (0, 1), 0),
    "zeros0": Cycle(7, "read0", (1, 1), 0),
    "slow clock": Cycle(8, "idle", (1, 1), 0, clock_slew=CHECK_SLEWS[1]),
    "new data": Cycle(9, "idle", (1, 1), 1),
    "new addresses": Cycle(10, "idle", (0, 0), 1),
    "idle0": Cycle(11, "idle", (0, 0), 1, clocks=(0,)),
    "idle1": Cycle(12, "idle", (0, 0), 1, clocks=(1,)),
}
END = len(CYCLES) * _PERIOD


def bit_roles(macro: Macro, wire_loads: Mapping[str, float]) -> dict[int, str]:
    """The bits with the most and with the least wire at the output each keep a column to themselves."""
    bits = sorted(range(macro.width), key=lambda bit: -wire_loads[f"dout1[{bit}]"])
    half = macro.width // 2
    return dict(zip(bits, ["far", *["moving"] * (half - 2), *["still"] * half, "near"], strict=True))


def input_nodes(macro: Macro, roles: Mapping[int, str]) -> dict[str, str]:
    """The source that drives each pin."""
    nodes = {pin: pin for pin in ("clk0", "clk1", "csb0", "csb1", "web0")}
    nodes |= {f"addr{port}[{bit}]": f"addr{port}" for port in PORTS for bit in range(bits_for(macro.words))}
    return nodes | {f"din0[{bit}]": f"din_{role}" for bit, role in roles.items()}


def steps(macro: Macro, port: int, bit: int) -> list[str]:
    """The nets of OpenRAM's schematic that must have switched before a phase of this port's clock ends."""
    rows, cells = (0, macro.words - 1), "bank0.bitcell_array.replica_bitcell_array.bitcell_array"
    nets = [f"p_en_bar{port}", f"s_en{port}", f"control{port}.rbl_bl_delay"]
    nets += [f"bank0.port_address{port}.dec_out_{row}" for row in rows]
    return nets + ["w_en0", *(f"{cells}.bit_r{row}_c{bit}.q" for row in rows)] * (port == 0)


def changes() -> Iterator[Change]:
    for cycle in CYCLES.values():
        levels = {
            "csb0": cycle.action not in ("write", "read0"),
            "web0": cycle.action != "write",
            "csb1": cycle.action != "read1",
            "din_still": 1,
            **{f"din_{role}": cycle.data for role in ("far", "moving", "near")},
            **{f"addr{port}": cycle.addresses[port] for port in PORTS},
        }
        yield from (Change(cycle.start + 1, pin, bool(level), 0.2) for pin, level in levels.items())
        for port in cycle.clocks:
            yield Change(cycle.rise, f"clk{port}", True, cycle.clock_slew)
            yield Change(cycle.fall, f"clk{port}", False, cycle.clock_slew)
