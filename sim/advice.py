"""Which key would make a core more accurate or smaller, and by how much."""

from contextlib import suppress
from typing import Any

from fftforge.errors import InputError
from fftforge.hdl.core import Core
from fftforge.hdl.framing.core import FramedCore
from fftforge.hdl.pipeline.planned import PlannedCore
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import measure_sqnr

__all__ = ["helpful_keys", "unused"]

_MORE_BITS = 4
_LEAST_GAIN_DB = 1.0
_UNUSED_DB, _UNUSED_AREA, _NO_LOSS_DB = 6.0, 0.05, 0.2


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


def unused(core: Core) -> str | None:
    """One line on the accuracy and area that a core leaves unused, unless its word lengths were chosen."""
    values, mode, gains = core.spec.resolved(), core.modes()[0], []
    if values.get("stage_widths") or values["product_guard_bits"]:
        return None
    now = measure_sqnr(core, mode)
    if values["scaling"] == "full":
        with suppress(InputError):
            sqnr = measure_sqnr(make_core(make_spec(values | {"scaling": "sqrt"})), mode)
            gain = f"`scaling: sqrt` gives {sqnr:.0f} dB on noise in place of {now:.0f}"
            gain += ", though a strong tone then overflows"
            gains += [gain] * (sqnr >= now + _UNUSED_DB)
    if isinstance(core.inner if isinstance(core, FramedCore) else core, PlannedCore):
        best, width = None, values["twiddle_width"]
        for narrower in range(width, 3, -1):
            change = {"product_guard_bits": 2} | ({"twiddle_width": narrower} if narrower < width else {})
            other = make_core(make_spec(values | change))
            if measure_sqnr(other, mode) < now - _NO_LOSS_DB:
                break
            best = change, 1 - other.area_estimate() / core.area_estimate()
        if best and best[1] >= _UNUSED_AREA:
            keys = " with ".join(f"`{key}: {value}`" for key, value in best[0].items())
            gains.append(f"{keys} keeps the SQNR and saves an estimated {best[1]:.0%} of the pipeline's area")
    return "; ".join(gains) or None
