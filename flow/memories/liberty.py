"""OpenRAM's Liberty, made safe to close timing with.

Its figures are estimates for the typical corner and for edges of 40 ps. One file serves all our corners, so
each gets a wide margin. Its power figures are placeholders, and are taken out so that nothing reports them.
"""

import re
from collections.abc import Callable

from fftforge.errors import ToolError
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["timing_library"]

_SLOWDOWN = 4.0
_HOLD_NS = 0.15
_SLOWEST_OUTPUT_NS = 0.3
# The word is lost soon after the next rising edge. Without this arc, no hold check would cover that.
_OUTPUT_HOLD = """timing() {{
            related_pin : "{clock}";
            timing_type : rising_edge;
            timing_sense : non_unate;
            cell_rise(scalar) {{ values("0.1"); }}
            cell_fall(scalar) {{ values("0.1"); }}
            rise_transition(scalar) {{ values("0.05"); }}
            fall_transition(scalar) {{ values("0.05"); }}
        }}
        """
_BODY = r"\s*\(\)\s*\{(?:[^{}]|\{[^{}]*\})*\}"


def timing_library(liberty: str) -> str:
    liberty = re.sub(rf"[ \t]*(?:internal|leakage)_power{_BODY}\s*\n", "", liberty)
    # No standard cell drives an edge of 40 ps; the library's default limit of 0.5 ns remains.
    liberty = re.sub(r"^\s*(?:cell_leakage_power|max_transition)\s*:.*\n", "", liberty, flags=re.M)
    # That limit is for the macro's inputs. Its outputs drive our cells, and have theirs.
    limit = f"max_transition : {TECHNOLOGY.loads.most_slew_ns};"
    liberty = re.sub(r"\bdirection\s*:\s*output\s*;", rf"\g<0> {limit}", liberty)
    return re.sub(rf"\btiming{_BODY}", lambda arc: _with_margin(arc[0]), liberty)


def _with_margin(arc: str) -> str:
    kind, clock = (re.findall(rf'{name}\s*:\s*"?(\w+)', arc)[0] for name in ("timing_type", "related_pin"))
    if kind == "hold_rising":
        return _changed(arc, "constraint", lambda hold: max(hold, _HOLD_NS))
    if kind in ("setup_rising", "min_pulse_width", "minimum_period"):
        return _changed(arc, "constraint", lambda time: _SLOWDOWN * time)
    if kind != "falling_edge":
        raise ToolError(f"OpenRAM's Liberty has an arc of an unknown type, {kind}")
    arc = _changed(arc, "cell_(?:rise|fall)", lambda delay: _SLOWDOWN * delay)
    return _OUTPUT_HOLD.format(clock=clock) + _changed(arc, "transition", lambda _: _SLOWEST_OUTPUT_NS)


def _changed(arc: str, table: str, change: Callable[[float], float]) -> str:
    def values(found: re.Match[str]) -> str:
        return found[1] + re.sub(r"-?[\d.]+", lambda value: f"{change(float(value[0])):.4f}", found[2])

    return re.sub(rf"({table}\(\w+\)\s*\{{\s*values)(\([^)]*\))", values, arc)
