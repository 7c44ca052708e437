"""A macro's Liberty file for each corner."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import jinja2

from fftforge.flow.memories.timing.measure import MOST_LOAD, MacroBench
from fftforge.hdl.signals import bits_for
from fftforge.pdk_config import TECHNOLOGY, openram
from fftforge.pdk_config.characterize.checks import CHECK_SLEWS
from fftforge.pdk_config.characterize.circuit import Corner
from fftforge.pdk_config.characterize.transient import SLEW_LEVELS

__all__ = ["liberty_text"]


def _rows(rows: Iterable[Sequence[float]]) -> str:
    return ", ".join('"' + ", ".join(f"{value:.4g}" for value in row) + '"' for row in rows)


def liberty_text(bench: MacroBench, corner: Corner, area_um2: float) -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["rows"] = _rows
    template = environment.from_string(Path(__file__).with_name("macro.lib.jinja").read_text())
    return template.render(
        bench.measure(corner),
        shape=bench.macro,
        address_bits=bits_for(bench.macro.words),
        corner=corner,
        area=area_um2,
        supplies=(openram.POWER_PIN, openram.GROUND_PIN),
        slews=CHECK_SLEWS,
        slew_levels=SLEW_LEVELS,
        most_slew=TECHNOLOGY.loads.most_slew_ns,
        most_load=MOST_LOAD,
    )
