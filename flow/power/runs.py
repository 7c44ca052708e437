"""The power of a finished run, under other input than the record's."""

from pathlib import Path
from typing import Any

from fftforge.errors import InputError, ToolError
from fftforge.flow.config import config_from_values
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.power.analysis import analyse
from fftforge.flow.power.cores import measure_core
from fftforge.flow.power.vcd import read_vcd
from fftforge.flow.record import Record
from fftforge.hdl.registry import make_core

__all__ = ["power_at_level", "power_from_waves", "recorded_power"]


def _need_a_core(record: Record) -> None:
    if "verilog" in record.config:
        raise InputError(f"{record.name} is not one of our cores, so its activity must come from --vcd")


def recorded_power(record: Record) -> list[dict[str, Any]]:
    _need_a_core(record)
    if not record.power:
        raise InputError(f"{record.path}: this {record.status} run has no simulated power; run it again")
    return record.power


def power_at_level(record: Record, sigma: float) -> list[dict[str, Any]]:
    """As the record's `power`, on noise with this sigma, as a share of full scale."""
    recorded_power(record)
    config = config_from_values(record.config)
    slowed = min(config.clock_mhz, record.metrics["fmax_mhz"] or config.clock_mhz)
    core, circuit = make_core(config.spec), Circuit.of(record)
    found = measure_core(core, circuit, config.clock_mhz, simulated_mhz=slowed, sigma=sigma)
    if found.failures:
        raise ToolError(f"the netlist of {record.name} differs from the model: {found.failures[0]}")
    return [mode.as_dict() for mode in found.modes]


def power_from_waves(record: Record, waves: Path, scope: str) -> list[dict[str, Any]]:
    """From a VCD file of the run's netlist, with its cycles at the run's `clock_mhz`."""
    circuit = Circuit.of(record)
    activity = read_vcd(waves, circuit.flat.netlist, scope, circuit.clock)
    (power,) = analyse(circuit, [activity], record.config["clock_mhz"])
    return [{"name": waves.name, **power.as_dict()}]
