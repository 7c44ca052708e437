"""A core's data sheet, in Markdown."""

import math
from collections.abc import Iterable

from fftforge.errors import ToolError
from fftforge.flow.config import Config
from fftforge.flow.handoff.software import rendered, software_names
from fftforge.flow.handoff.timing import simulate_timing
from fftforge.hdl.core import Core, Layout
from fftforge.hdl.emit.diagram import data_paths
from fftforge.hdl.framing.core import FramedCore
from fftforge.hdl.pipeline.planned import PlannedCore
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import memories, port_list
from fftforge.sim.accuracy import measure_sfdr, measure_sqnr
from fftforge.sim.benches.self_test import self_test_cycles
from fftforge.sim.stimulus import SIGMA

__all__ = ["datasheet"]

_SHOWN_BEATS = 6


def datasheet(config: Config, core: Core, verilog: str) -> str:
    mode, timing, obstacle = core.modes()[0], None, None
    try:
        timing = simulate_timing(core, verilog)
    except ToolError as error:  # The Verilog is of use on a machine that can run no simulator too.
        obstacle = str(error).splitlines()[0]
    return rendered(
        "datasheet.md",
        core,
        config=config,
        mode=mode,
        timing=timing,
        obstacle=obstacle,
        sqnr=measure_sqnr(core, mode),
        sfdr=measure_sfdr(core, mode),
        sigma=SIGMA,
        word_lengths=_word_lengths(core),
        paths=data_paths(core),
        pins=port_list(core),
        mode_rows=[_mode_row(core, each) for each in core.modes()],
        order_in=_order(core.input_layout(mode), mode.input_points, mode.streams),
        order_out=_order(core.output_layout(mode), mode.output_points, mode.streams),
        framing=_framing(core),
        self_test_cycles=core.spec.bist and self_test_cycles(memories(core)),
        software=software_names(core.spec),
    )


def _word_lengths(core: Core) -> dict[str, str]:
    def listed(widths: Iterable[int]) -> str:
        return ", ".join(map(str, widths))

    spec, inner = core.spec, core.inner if isinstance(core, FramedCore) else core
    lengths = {"Input": str(spec.data_width)}
    if isinstance(inner, PlannedCore):
        lengths["Into each stage"] = listed(step.stage.in_width for step in inner.plan.steps_for(spec.size))
    guard_bits = spec.options.get("product_guard_bits")
    lengths |= {"Twiddles": str(spec.twiddle_width), "Kept below a product's last": str(guard_bits or "all")}
    return lengths | {"Output": str(core.output_width)}


def _framing(core: Core) -> list[str]:
    spec, lines = core.spec, []
    if isinstance(core, FramedCore) and core.plan.buffered:
        lines.append("A frame leaves once it is whole in the output buffer.")
    if spec.cyclic_prefix:
        lines.append("With `cyclic_prefix` = P, the FFT takes P + N samples and drops the first P.")
    if spec.cyclic_prefix and spec.inverse:
        lines.append("The IFFT delivers its last P samples and then all N; its input waits meanwhile.")
    if spec.input_tlast:
        lines.append("If a frame is ended early, the input waits while the core fills it with zeros.")
    else:
        lines.append("Frames are counted out in beats. One that is cut short waits for the rest, or a reset.")
    return lines


def _mode_row(core: Core, mode: Mode) -> str:
    inputs = ", ".join(f"`{port}` = {value}" for port, value in core.mode_values(mode).items()) or "none"
    gain = core.gain(mode)
    shown = f"1/{round(1 / gain)}" if gain < 1 and math.log2(gain).is_integer() else f"{gain:.6g}"
    if core.exponent_width:
        shown += " / 2^`exponent`"
    return f"| {mode} | {inputs} | {shown} | {measure_sqnr(core, mode):.1f} |"


def _order(layout: Layout, points: int, streams: int) -> str:
    def lane(entry: int) -> str:
        stream, index = divmod(entry, points)
        return "-" if entry < 0 else f"s{stream}[{index}]" if streams > 1 else str(index)

    beats = [" ".join(map(lane, beat)) for beat in layout[:_SHOWN_BEATS].tolist()]
    shown = ", ".join(beat if layout.shape[1] == 1 else f"({beat})" for beat in beats)
    return f"{len(layout)} beats: {shown}{', ...' if len(layout) > _SHOWN_BEATS else ''}"
