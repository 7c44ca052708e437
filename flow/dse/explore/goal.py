"""The question that `explore` answers."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS, Overrides, parse_overrides
from fftforge.flow.dse.compare.columns import figures
from fftforge.flow.dse.sweep.grid import checked
from fftforge.flow.record import Record
from fftforge.hdl import keys
from fftforge.hdl.spec import KEYS
from fftforge.sim.stimulus import SIGMA

__all__ = ["DEFAULT_MAX_CLOCK_MHZ", "Goal"]

DEFAULT_MAX_CLOCK_MHZ = 100.0

_KINDS = {key.name: key.kind for key in (*KEYS, *FLOW_KEYS)}
_RATE_UNITS = {"sps": 1e-6, "ksps": 1e-3, "msps": 1, "gsps": 1e3, "khz": 1e-3, "mhz": 1}
_OWN_OPTIONS = {"size": "--size", "sqnr_db": "--sqnr", "name": "-o FILE, whose name the config takes"}


@dataclass(frozen=True)
class Goal:
    """`rate_msps` counts the samples of all streams. The search leaves the config keys in `fixed` alone."""

    size: int
    sqnr_db: float
    rate_msps: float
    max_clock_mhz: float = DEFAULT_MAX_CLOCK_MHZ
    fixed: dict[str, Any] = field(default_factory=dict, hash=False)

    @classmethod
    def parse(cls, size: object, sqnr: object, rate: object, max_clock: object, overrides: Overrides) -> Self:
        """From values as people type them, such as `50 dB` and `40 MS/s`."""
        fixed = {key: value for key, value in parse_overrides(overrides).items() if value is not None}
        for name in fixed.keys() & _OWN_OPTIONS.keys():
            raise InputError(f"--set {name}: use {_OWN_OPTIONS[name]}")
        return cls(
            _parsed("--size", _KINDS["size"], size),
            _parsed("--sqnr", _KINDS["sqnr_db"], sqnr),
            _parsed(
                "--rate", keys.number(1e-6, 10_000, _RATE_UNITS), str(rate).lower().replace("s/s", "sps")
            ),
            _parsed("--max-clock", _KINDS["clock_mhz"], max_clock),
            checked(fixed, "--set"),
        )

    def __str__(self) -> str:
        return f"{self.size}-point core with {self.sqnr_db:g} dB at {self.rate_msps:g} MS/s"

    @property
    def least_data_width(self) -> int:
        """A narrower input would lose the SQNR before the core sees it, which no figure would show."""
        sigma_in_steps = 10 ** (self.sqnr_db / 20) / math.sqrt(12)
        return max(4, 1 + math.ceil(math.log2(sigma_in_steps / SIGMA)))

    def clock_for(self, samples_per_cycle: float) -> float:
        """The slowest clock that gives the rate, or InputError if that is too fast."""
        needed = max(0.01, math.ceil(round(100 * self.rate_msps / samples_per_cycle, 6)) / 100)
        limit = self.fixed.get("clock_mhz", self.max_clock_mhz)
        if needed > limit:
            option = "clock_mhz" if "clock_mhz" in self.fixed else "--max-clock"
            raise InputError(f"needs a clock of {needed:g} MHz, and {option} is {limit:g}")
        return float(self.fixed.get("clock_mhz", needed))

    def is_met_by(self, record: Record) -> bool:
        """Going by what the run measured, and not by what the search expected."""
        measured = figures(record)
        return (
            record.passed
            and (measured["sqnr_db"] or 0) >= self.sqnr_db
            and (measured["rate_msps"] or 0) >= round(self.rate_msps, 6)
            and measured["cell_area_um2"] is not None
        )


def _parsed(option: str, kind: keys.Kind, value: object) -> Any:
    return keys.Key(option, kind, None, "").parse(value)
