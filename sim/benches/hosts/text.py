"""A host's Verilog, for the bench of one core."""

from collections.abc import Iterable, Mapping
from importlib.resources import files

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import Beat, beats
from fftforge.hdl.interfaces.byte_stream import mode_bytes, mode_word
from fftforge.hdl.interfaces.registers import register_map

__all__ = ["bench_template", "host_verilog"]


def bench_template(file: str, **values: object) -> str:
    """A Verilog file among the benches, with each `@KEY@` filled in."""
    text = files("fftforge.sim.benches").joinpath(file).read_text()
    for key, value in values.items():
        text = text.replace(f"@{key}@", str(value))
    return text


def _joined(parts: Iterable[str]) -> str:
    """The first is the lowest."""
    return f"{{{', '.join(reversed(list(parts)))}}}"


def _fields(bus: str, low: int, widths: Mapping[str, int]) -> dict[str, str]:
    found = {}
    for name, width in widths.items():
        found[name], low = f"{bus}[{low + width - 1}:{low}]", low + width
    return found


def _in_slots(bus: str, beat: Beat, pitch: int, sign: str = "") -> str:
    """The components on `bus`, each padded with its sign, or else with `sign`."""
    parts = []
    for low in range(0, 2 * beat.lanes * pitch, pitch):
        top = low + beat.width - 1
        padding = f"{{{beat.slot - beat.width}{{{sign or f'{bus}[{top}]'}}}}}"
        parts += [f"{bus}[{top}:{low}]", *[padding] * (beat.slot > beat.width)]
    return _joined(parts)


def _unpadded(bus: str, beat: Beat) -> str:
    return _joined(f"{bus}[{low + beat.width - 1}:{low}]" for low in range(0, beat.bits, beat.slot))


def host_verilog(core: Core) -> str:
    spec, (taken, given) = core.spec, beats(core)
    data_bits = 2 * taken.lanes * taken.width
    modes = _fields("beat", data_bits, core.mode_ports() | {"s_axis_tlast": 1})
    ends = modes.pop("s_axis_tlast")
    ends = ends if spec.input_tlast else "1'b0"
    # The core must ignore a sample's padding, so that is noise.
    samples = _in_slots("beat", taken, taken.width, "beat[0]")
    if spec.has_streams:
        return _stream_host(core, modes, ends, samples)
    protocol, flags = (_register_protocol if spec.has_bus else _byte_protocol)(core, modes, ends)
    sides = (flags[name] for name in ("overflow", *core.side_outputs()))
    return bench_template(
        "hosts/words.v",
        PROTOCOL=protocol,
        WORD=taken.word,
        IN_WORDS=taken.words,
        OUT_WORDS=given.words,
        SAMPLES=samples,
        RESULT=_joined([_unpadded("results", given), "is_last", *sides]),
        IS_PADDED_WRONG=f"results !== {_in_slots('results', given, given.slot)}",
    )


def _stream_host(core: Core, modes: Mapping[str, str], ends: str, samples: str) -> str:
    given = beats(core)[1]
    wires = {"s_axis_tvalid": "s_valid", "m_axis_tready": "m_ready", "m_valid": "m_axis_tvalid"}
    wires |= {"s_axis_tlast": ends} if core.spec.input_tlast else {}
    if core.spec.interface == "plain":
        wires |= {"s_ready": "s_axis_tready", "s_axis_tdata": "beat[IN_WIDTH-1:0]", **modes}
        wires["result"] = _joined(["m_axis_tdata", "m_axis_tlast", "overflow", *core.side_outputs()])
        is_wrong = "0"
    else:
        # In its first cycle, a synchronous reset cannot yet have lowered a register.
        wires |= {"s_ready": "s_axis_tready && !rst", "s_axis_tdata": samples}
        wires |= {"s_axis_tuser": _joined(modes.values())} if modes else {}
        wires["result"] = _joined([_unpadded("m_axis_tdata", given), "m_axis_tlast", "m_axis_tuser"])
        is_wrong = f"m_axis_tdata !== {_in_slots('m_axis_tdata', given, given.slot)}"
    wiring = "\n".join(f"assign {net} = {value};" for net, value in wires.items())
    return bench_template("hosts/stream.v", WIRING=wiring, IS_PADDED_WRONG=is_wrong)


def _register_protocol(core: Core, modes: Mapping[str, str], ends: str) -> tuple[str, dict[str, str]]:
    layout = register_map(core)
    status = {field.name: field for field in layout["status"].fields}
    settings = [layout[name] for name in modes]
    steps = [
        f"if (known_{each.name} != {modes[each.name]}) access(1, {each.offset}, {modes[each.name]});\n"
        f"            known_{each.name} = {modes[each.name]};"
        for each in settings
    ]
    steps += [
        f"if ({ends}) access(1, {layout['command'].offset}, {1 << field.low});"
        for field in layout["command"].fields
        if field.name == "end_frame"
    ]
    text = bench_template(
        "hosts/registers.v",
        BUS=bench_template(f"hosts/{core.spec.interface}.v"),
        MODE_REGISTERS="\n".join(f"reg [31:0] known_{name};" for name in modes),
        MODE_COPIES=", ".join(["word", *(f"known_{name}" for name in modes)]),
        MODE_DEFAULTS=", ".join(["32'd0", *(f"32'd{each.fields[0].value}" for each in settings)]),
        SET_MODE="\n".join(f"            {step}" for step in steps),
        STATUS=layout["status"].offset,
        WINDOW=layout.window,
        ROOM=status["room"].low,
        HAS_RESULT=status["result"].low,
        REFUSED=status["refused"].low,
        LAST=status["last"].low,
    )
    return text, {name: f"flags[{each.low + each.width - 1}:{each.low}]" for name, each in status.items()}


def _byte_protocol(core: Core, modes: Mapping[str, str], ends: str) -> tuple[str, dict[str, str]]:
    count = mode_bytes(core)
    text = bench_template(
        "hosts/bytes.v",
        MODE_BYTES=count,
        MODE=_joined([*modes.values(), "1'b0"]) + f" | {ends} << {8 * count - 1}" * core.spec.input_tlast,
        DEFAULT_MODE=f"{8 * count + 8}'d{mode_word(core, core.mode_values(core.modes()[0]))}",
        ENDS_FRAME=ends,
    )
    return text, _fields("flags", 0, {"overflow": 1, "short_frame": 1, "exponent": core.exponent_width})
