"""The question that `explore` answers."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS, Overrides, parse_overrides
from fftforge.flow.dse.compare.columns import figures
from fftforge.flow.dse.sweep.grid import checked
from fftforge.flow.record import Record
from fftforge.flow.shell import caravel, tinytapeout
from fftforge.hdl import keys
from fftforge.hdl.registry import check_size
from fftforge.hdl.spec import CLOCK_MHZ, KEYS
from fftforge.sim.stimulus import SIGMA

__all__ = ["DEFAULT_MAX_CLOCK_MHZ", "Goal"]

DEFAULT_MAX_CLOCK_MHZ = 125.0

_KINDS = {key.name: key.kind for key in (*KEYS, *FLOW_KEYS)}
_RATE_UNITS = {"sps": 1e-6, "ksps": 1e-3, "msps": 1, "gsps": 1e3, "khz": 1e-3, "mhz": 1}
_OWN_OPTIONS = {"size": "--size", "sqnr_db": "--sqnr", "name": "-o FILE, whose name the config takes"}


@dataclass(frozen=True)
class Goal:
    """`rate_msps` counts the samples of all streams. The search leaves the config keys in `fixed` alone.

    With no `sqnr_db` it asks for the most that fits the target. `tiles` are Tiny Tapeout's.
    """

    size: int
    sqnr_db: float | None
    rate_msps: float | None
    max_clock_mhz: float = DEFAULT_MAX_CLOCK_MHZ
    fixed: dict[str, Any] = field(default_factory=dict, hash=False)
    sfdr_db: float | None = None
    minimize: str = "area"
    tiles: int | None = None

    @classmethod
    def parse(
        cls,
        size: object,
        sqnr: object,
        rate: object,
        max_clock: object,
        overrides: Overrides,
        *,
        sfdr: object = None,
        minimize: str = "area",
        tiles: int | None = None,
    ) -> Self:
        """From values as people type them, such as `50 dB` and `40 MS/s`."""
        fixed = {key: value for key, value in parse_overrides(overrides).items() if value is not None}
        for name in fixed.keys() & _OWN_OPTIONS.keys():
            raise InputError(f"--set {name}: use {_OWN_OPTIONS[name]}")
        fixed, points = checked(fixed, "--set"), _parsed("--size", _KINDS["size"], size)
        check_size("--size", points, takes_thirds=True)
        target = fixed.get("target", "block")
        if target == "fpga":
            raise InputError("--target: fpga has no cell area to compare; use `fftforge synth`")
        if tiles and target != "tinytapeout":
            raise InputError("--tiles: needs --target tinytapeout")
        if sqnr is None and not tiles:
            raise InputError("--sqnr: is needed, unless --tiles asks for the most that fits")
        if rate is None and target == "block":
            raise InputError("--rate: is needed, unless there is a --target")
        return cls(
            points,
            _parsed("--sqnr", _KINDS["sqnr_db"], sqnr),
            _parsed(
                "--rate",
                keys.number(1e-6, 10_000, _RATE_UNITS),
                rate and str(rate).lower().replace("s/s", "sps"),
            ),
            _parsed("--max-clock", _KINDS["clock_mhz"], max_clock),
            fixed,
            _parsed("--sfdr", _KINDS["sqnr_db"], sfdr),
            minimize,
            tiles,
        )

    def __str__(self) -> str:
        terms = {
            " with {:g} dB": self.sqnr_db,
            " at {:g} MS/s": self.rate_msps,
            ", an SFDR of {:g} dB": self.sfdr_db,
            ", for {}": self.fixed.get("target"),
            ", in at most {} tile" + "s" * (self.tiles != 1): self.tiles,
        }
        return f"{self.size}-point {'real ' * self.is_real}core" + "".join(
            term.format(value) for term, value in terms.items() if value
        )

    @property
    def is_real(self) -> bool:
        return bool(self.fixed.get("real"))

    @property
    def cost(self) -> str:
        """The metric to make least."""
        return "energy_per_transform_nj" if self.minimize == "energy" else "cell_area_um2"

    @property
    def room_um2(self) -> float:
        """For cells after synthesis."""
        target = self.fixed.get("target")
        if target == "tinytapeout":
            return tinytapeout.room_um2(self.tiles)
        return caravel.ROOM_UM2 if target == "caravel" else math.inf

    @property
    def least_data_width(self) -> int:
        """A narrower input would lose the SQNR before the core sees it, which no figure would show."""
        sigma_in_steps = 10 ** ((self.sqnr_db or 0) / 20) / math.sqrt(12)
        return max(4, 1 + math.ceil(math.log2(sigma_in_steps / SIGMA)))

    def clock_for(self, samples_per_cycle: float) -> float:
        """The slowest clock that gives the rate, or InputError if that is too fast."""
        if self.rate_msps is None:
            return float(self.fixed.get("clock_mhz", CLOCK_MHZ.default))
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
            and (measured["sqnr_db"] or 0) >= (self.sqnr_db or 0)
            and (measured["sfdr_db"] or 0) >= (self.sfdr_db or 0)
            and (measured["rate_msps"] or 0) >= round(self.rate_msps or 0, 6)
            and measured[self.cost] is not None
            and (measured["cell_area_um2"] or 0) <= self.room_um2
        )


def _parsed(option: str, kind: keys.Kind, value: object) -> Any:
    return keys.Key(option, kind, None, "").parse(value)
