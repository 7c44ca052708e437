"""How much logic fits in a cycle of the clock, and how long each kind of logic takes.

Times are in ns at the slowest corner, for logic that synthesis speeds up without doubling its area. They only
decide where registers go; static timing judges the result.
"""

from dataclasses import dataclass
from math import inf, log2, sqrt

__all__ = [
    "CARRY_SAVE_NS",
    "MULTIPLEXER_NS",
    "SATURATION_NS",
    "SELECT_NS",
    "Pace",
    "adder_ns",
    "table_ns",
]

MULTIPLEXER_NS = 0.45
SELECT_NS = 0.5 + MULTIPLEXER_NS  # From the one bit that switches a whole word.
CARRY_SAVE_NS = 0.85
SATURATION_NS = 1.15

_REGISTER_NS = 1.35  # Clock to output, setup, and the clock's uncertainty.
_SHARE_BEFORE_LAYOUT = 0.88
_PORT_SHARE = 0.2  # What the constraints leave to the logic outside.
# A butterfly with feedback is never cut, so more registers elsewhere would gain nothing.
_LEAST_LOGIC_NS = 4.2
_SMALL_CORE_REACH_NS = 2.6
_MM2_PER_STORED_BIT, _MM2_OF_LOGIC = 3e-5, 0.1


def adder_ns(width: int) -> float:
    return 0.9 + 0.42 * log2(width)


def table_ns(entries: int) -> float:
    return 0.55 * log2(entries)


@dataclass(frozen=True)
class Pace:
    """`reach_ns` is how long a signal takes to reach all of the core, as the clock and a stall must."""

    period_ns: float = inf
    reach_ns: float = _SMALL_CORE_REACH_NS
    has_pads: bool = False  # They take over 25 ns from the clock to an output.

    @classmethod
    def of(cls, clock_mhz: float, stored_bits: int, *, has_pads: bool = False) -> "Pace":
        side_mm = sqrt(_MM2_OF_LOGIC + _MM2_PER_STORED_BIT * stored_bits)
        return cls(1000 / clock_mhz, max(_SMALL_CORE_REACH_NS, 1.8 + 2.2 * side_mm), has_pads)

    @property
    def distance_ns(self) -> float:
        """From a large core's logic to its memories."""
        return self.reach_ns - _SMALL_CORE_REACH_NS

    @property
    def logic_ns(self) -> float:
        """Between two registers. Wires are longer in a large core."""
        usable = (_SHARE_BEFORE_LAYOUT * self.period_ns - _REGISTER_NS) / (1 + 0.06 * self.distance_ns)
        return max(_LEAST_LOGIC_NS, usable)

    def fits(self, ns: float) -> bool:
        return ns <= self.logic_ns

    def fits_at_port(self, ns: float) -> bool:
        if self.period_ns == inf or self.needs_port_registers:
            return self.fits(ns + 2 * MULTIPLEXER_NS)
        return self.fits(ns + self.reach_ns + _PORT_SHARE * self.period_ns)

    @property
    def needs_port_registers(self) -> bool:
        """Whether a stall has too little time to pass from one port, through the core, to the other."""
        return self.has_pads or 2 * self.reach_ns + 5 > (1 - 2 * _PORT_SHARE) * self.period_ns

    def read_ns(self, depth: int) -> float:
        """A memory's word, after the clock."""
        return 0.8 + 0.45 * log2(depth) + 2 * self.distance_ns
