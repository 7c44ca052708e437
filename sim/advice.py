"""Which key would make a core more accurate, and by how much."""

from contextlib import suppress
from typing import Any

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import measure_sqnr

__all__ = ["helpful_keys"]

_MORE_BITS = 4
_LEAST_GAIN_DB = 1.0


def helpful_keys(core: Core, mode: Mode) -> list[tuple[str, float]]:
    """Changes as `--set` takes them, each with the SQNR that it gives in `mode`. The best comes first."""
    values, now = core.spec.resolved(), measure_sqnr(core, mode)
    changes: list[dict[str, Any]] = [{"scaling": scaling} for scaling in ("full", "sqrt", "block")]
    changes += [{key: values[key] + _MORE_BITS} for key in ("data_width", "twiddle_width")]
    for key in ("stage_widths", "product_guard_bits"):
        if values.get(key):
            changes += [{key: None}, {"data_width": values["data_width"] + _MORE_BITS, key: None}]
    found = []
    for change in changes:
        with suppress(InputError):
            sqnr = measure_sqnr(make_core(make_spec(values | change)), mode)
            text = " ".join(f"--set {key}={'null' if to is None else to}" for key, to in change.items())
            found += [(text, sqnr)] * (sqnr >= now + _LEAST_GAIN_DB)
    return sorted(found, key=lambda each: -each[1])
