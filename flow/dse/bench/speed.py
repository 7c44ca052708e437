"""A contender's most samples per second for each mm2, over the clock."""

from dataclasses import dataclass, replace
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.dse.bench.contender import Contender
from fftforge.flow.harden.design import VerilogDesign, verilog_design
from fftforge.flow.harden.run import synth
from fftforge.flow.record import Record
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Speed", "is_slow", "speeds", "synthesised"]

_FIRST_MHZ, _STEP, _LEAST_GAIN = 125.0, 1.25, 1.03
_TIMING_CHECKS = ("setup", "pulse_width")


@dataclass(frozen=True)
class Speed:
    """What synthesis for `clock_mhz` gave, before layout and at the slowest corner."""

    clock_mhz: float
    cell_area_um2: float
    rate_msps: float

    @property
    def msps_per_mm2(self) -> float:
        return 1e6 * self.rate_msps / self.cell_area_um2


def is_slow(record: Record) -> bool:
    return any(record.checks[check] == "failed" for check in _TIMING_CHECKS)


def synthesised(design: VerilogDesign, runs: Path) -> Record:
    """A record that fails nothing, or only its timing."""
    record = synth(design, runs)
    if not (record.passed or is_slow(record)):
        raise ToolError("; ".join(record.failures))
    return record


def speeds(contender: Contender, runs: Path) -> list[Speed]:
    """From one clock upwards while that gains, or else downwards. The fastest comes last."""
    found = [best := _speed(contender, _FIRST_MHZ, runs)]
    # A core that misses the first clock by far can only gain by asking for less.
    steps = (_STEP, 1 / _STEP) if best.rate_msps >= _FIRST_MHZ * contender.parallel else (1 / _STEP,)
    for step in steps:
        while True:
            found.append(tried := _speed(contender, round(best.clock_mhz * step), runs))
            if tried.msps_per_mm2 < _LEAST_GAIN * best.msps_per_mm2:
                break
            best = tried
        if best.clock_mhz != _FIRST_MHZ:
            break
    return sorted(found, key=lambda speed: speed.clock_mhz)


def _speed(contender: Contender, clock_mhz: float, runs: Path) -> Speed:
    built = contender.for_clock(clock_mhz)
    overrides = {"name": built.name, "clock_mhz": clock_mhz}
    design = verilog_design(built.verilog, built.top, built.clock, overrides)
    # No core comes near these clocks with the smaller efforts.
    variables = {"FFTFORGE_EFFORT": "fast", "STA_CORNERS": list(TECHNOLOGY.corners.slow)}
    metrics = synthesised(replace(design, librelane=variables), runs).metrics
    if not (metrics["cell_area_um2"] and metrics["fmax_mhz"]):
        raise ToolError(f"synthesis for {clock_mhz:g} MHz gave no area or no clock")
    return Speed(clock_mhz, metrics["cell_area_um2"], round(metrics["fmax_mhz"] * contender.parallel, 2))
