"""A core's one-page data sheet, in Markdown."""

import math

from fftforge.flow.config import Config
from fftforge.hdl.core import Core, Layout
from fftforge.hdl.framing.core import FramedCore
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import port_list
from fftforge.sim.accuracy import measure_sqnr
from fftforge.sim.stimulus import SIGMA

__all__ = ["datasheet"]

_SHOWN_BEATS = 6


def datasheet(config: Config, core: Core) -> str:
    spec, name, mode = config.spec, config.name, core.modes()[0]
    pace = "back to back, with `s_axis_tready` high" if core.streaming else "whenever `s_axis_tready` is high"
    lines = [
        f"# {name}",
        "",
        f"{core.title}. Components are two's complement: {spec.data_width} bits in, {core.output_width} bits "
        f"out. Rounding is `{spec.rounding}`. Frames enter {pace}. Either side may pause on any cycle.",
        "",
        "The last frame comes out with no further input. But once a beat of the next frame has been taken, "
        "the rest of the results before it may wait for that frame's other beats.",
        "",
        "## Ports",
        "",
        "| Port | Direction | Bits | Meaning |",
        "|---|---|---|---|",
    ]
    notes = {"stream": "", "mode": "; read with a frame's first beat", "test": ""}
    for port in port_list(core):
        lines.append(
            f"| `{port.name}` | {port.direction} | {port.width} | {port.meaning}{notes[port.role]} |"
        )
    lines += ["", "## Modes", "", "| Mode | Mode inputs | Gain | SQNR, dB |", "|---|---|---|---|"]
    lines += [_mode_row(core, each) for each in core.modes()]
    lines += [
        "",
        "Gain is over the plain DFT sum, for the IFFT too. SQNR is the bit-true model's against `numpy.fft`, "
        f"on complex Gaussian input with sigma {SIGMA} of full scale.",
        "",
        f"## Data order of the {mode}",
        "",
        f"- In: {_order(core.input_layout(mode), mode.input_points, mode.streams)}",
        f"- Out: {_order(core.output_layout(mode), mode.output_points, mode.streams)}",
        *_framing(core),
        "",
        "## Simulating",
        "",
        f"    iverilog -o bench {name}_tb.v {name}.v && vvp bench",
        "",
        f"The bench prints PASS or FAIL. `{name}.sdc` constrains `clk` to {config.clock_mhz:g} MHz. "
        "`fftforge verify` measures latency, and `fftforge synth` area and speed.",
    ]
    return "\n".join(lines) + "\n"


def _framing(core: Core) -> list[str]:
    spec, lines = core.spec, []
    if isinstance(core, FramedCore) and core.plan.buffered:
        lines.append("A frame leaves once it is whole in the output buffer.")
    if spec.cyclic_prefix:
        lines.append("With `cyclic_prefix` = P, the FFT takes P + N beats and drops the first P.")
    if spec.cyclic_prefix and spec.inverse:
        lines.append("The IFFT delivers its last P samples and then all N; its input waits P cycles a frame.")
    if spec.input_tlast:
        lines.append(
            "After an early `s_axis_tlast`, the input waits while the core fills the frame with zeros."
        )
    else:
        lines.append("Frames are counted out in beats. One that is cut short waits for the rest, or a reset.")
    return [f"- {line}" for line in lines]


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
