"""The synthesised area of a core: whole, or with its memories measured apart."""

from dataclasses import dataclass, field
from pathlib import Path

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow.config import Config
from fftforge.flow.harden.design import VerilogDesign
from fftforge.flow.harden.run import synth
from fftforge.flow.record import Record
from fftforge.hdl.emit.logic_and_memory import SHORTEST_MEMORY, Part, logic_alone, sample_memory
from fftforge.hdl.registry import make_core

__all__ = ["APART_METHOD", "Area", "area_apart", "check_separable", "whole_area"]

APART_METHOD = (
    f"Logic is each core synthesised without RAMs and delay lines of {SHORTEST_MEMORY} or more entries. "
    "Their area is an estimate: their bits, times the area per bit of one of them synthesised alone. "
    "Their signals are timed as ports of the core, which understates fmax."
)


@dataclass
class Area:
    """Cell areas in um2; None where not measured. `estimated_memory_um2` is scaled from `memory_sample`."""

    whole_um2: float | None = None
    logic_um2: float | None = None
    estimated_memory_um2: float | None = None
    memory_sample: str | None = None
    fmax_mhz: float | None = None
    records: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    @property
    def measured_um2(self) -> float | None:
        """The figure that a verdict may rest on."""
        return self.logic_um2 if self.whole_um2 is None else self.whole_um2

    @property
    def estimated_whole_um2(self) -> float | None:
        if self.logic_um2 is None or self.estimated_memory_um2 is None:
            return None
        return self.logic_um2 + self.estimated_memory_um2

    def take(self, record: Record) -> float | None:
        """Note a run, and return its area."""
        self.records.append(record.path)
        self.failures += [f"{record.name}: {failure}" for failure in record.failures]
        return record.metrics["cell_area_um2"]


def whole_area(config: Config, runs: Path) -> Area:
    area, record = Area(), synth(config, runs)
    area.whole_um2, area.fmax_mhz = area.take(record), record.metrics["fmax_mhz"]
    return area


def check_separable(config: Config) -> None:
    for key, value in (("bist", config.spec.bist), ("scan", config.scan)):
        if value:
            raise InputError(f"{key}: must be false for --memories-apart, but {config.name} sets it")
    if config.spec.memory == "openram":
        raise InputError(f"memory: --memories-apart cannot scale the area of {config.name}'s openram macros")


def area_apart(config: Config, runs: Path) -> Area:
    check_separable(config)
    core, area = make_core(config.spec), Area()
    logic = logic_alone(core)
    record = _synthesise(logic, config, runs)
    area.logic_um2, area.fmax_mhz = area.take(record), record.metrics["fmax_mhz"]
    sample = sample_memory(core)
    if sample is None:
        area.estimated_memory_um2 = 0.0
    elif (sample_um2 := area.take(_synthesise(sample, config, runs))) is not None:
        area.estimated_memory_um2 = sample_um2 * logic.memory_bits / sample.memory_bits
        area.memory_sample = sample.top
    return area


def _synthesise(part: Part, config: Config, runs: Path) -> Record:
    # A lasting place, so that an unchanged part reuses its run.
    source = runs.absolute() / "memories-apart" / f"{part.top}.v"
    write_text(source, part.verilog)
    design = VerilogDesign(
        name=part.top,
        files=(source,),
        top=part.top,
        clock="clk",
        scan=False,
        clock_mhz=config.clock_mhz,
        utilization=config.utilization,
        librelane=config.librelane,
    )
    return synth(design, runs)
