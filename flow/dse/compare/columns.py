"""The figures that are compared, and how each is taken from a record."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS
from fftforge.flow.migrations import CHOSEN_KEYS
from fftforge.flow.record import Record
from fftforge.hdl.registry import make_core, make_spec

__all__ = ["COLUMNS", "Column", "figures", "finite", "samples_per_transform"]


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    unit: str
    better: Literal["less", "more"]
    same_at_any_depth: bool = False

    @property
    def has_ratio(self) -> bool:
        return self.unit not in ("dB", "%")

    def cost(self, value: float) -> float:
        """Less is better."""
        return value if self.better == "less" else -value

    def text(self, value: float | None) -> str:
        if value is None:
            return "-"
        if self.unit == "%":
            return f"{math.floor(round(10_000 * min(1, max(0, value)), 6)) / 100:.2f}"  # Never up to 100.
        if self.unit == "dB":
            return f"{value:.1f}"
        if abs(value) >= 100 or float(value).is_integer():
            return f"{value:,.0f}"
        return f"{value:#.3g}".rstrip(".")


COLUMNS = {
    column.key: column
    for column in (
        Column("cell_area_um2", "Cell area", "um2", "less"),
        Column("die_area_um2", "Die area", "um2", "less"),
        Column("clock_mhz", "Clock", "MHz", "more", same_at_any_depth=True),
        Column("fmax_mhz", "Fmax", "MHz", "more"),
        Column("rate_msps", "Rate", "MS/s", "more"),
        Column("max_rate_msps", "Max rate", "MS/s", "more"),
        Column("msps_per_mm2", "Rate per area", "MS/s/mm2", "more"),
        Column("cycles_per_transform", "Period", "cycles", "less", same_at_any_depth=True),
        Column("latency_cycles", "Latency", "cycles", "less", same_at_any_depth=True),
        Column("sqnr_db", "SQNR", "dB", "more", same_at_any_depth=True),
        Column("sfdr_db", "SFDR", "dB", "more", same_at_any_depth=True),
        Column("power_mw", "Power", "mW", "less"),
        Column("energy_per_transform_nj", "Energy", "nJ/FFT", "less"),
        Column("test_coverage", "Coverage", "%", "more"),
        Column("memory_bits", "Memory", "bits", "less", same_at_any_depth=True),
    )
}


def finite(value: Any) -> float | None:
    """`value` if it is a number that can be worked with. A record may have been edited by anyone."""
    return value if type(value) in (int, float) and abs(value) < 1e30 else None


def figures(record: Record) -> dict[str, float | None]:
    values = {key: finite(record.metrics.get(key)) for key in COLUMNS}
    clock = values["clock_mhz"] = finite(record.config.get("clock_mhz"))
    fmax, cycles = values["fmax_mhz"], values["cycles_per_transform"]
    if cycles and cycles >= 1 and (samples := samples_per_transform(record.config)):
        if fmax:
            values["max_rate_msps"] = round(fmax * samples / cycles, 6)
        if fmax and (area := values["cell_area_um2"] or 0) >= 1:
            values["msps_per_mm2"] = round(1e6 * fmax * samples / cycles / area, 6)
        if clock and record.checks.get("setup") == "passed":
            values["rate_msps"] = round(clock * samples / cycles, 6)
    return values


def samples_per_transform(config: dict[str, Any]) -> float | None:
    """Those of all streams, in the mode that records describe, which may not be the one with most."""
    if config.get("streams", 1) == 1:
        return finite(config.get("size"))
    not_hardware = {"name", *CHOSEN_KEYS, *(key.name for key in FLOW_KEYS)}
    with suppress(InputError):
        spec = make_spec({key: value for key, value in config.items() if key not in not_hardware})
        mode = make_core(spec).modes()[0]
        return mode.size * mode.streams
    return None
