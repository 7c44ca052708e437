"""A core in the benchmark: its Verilog, and how to drive it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow.config import Config
from fftforge.flow.yamlfile import fold_keys, read_yaml
from fftforge.hdl import keys
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.keys import Key, Kind
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import IDENTIFIER, MAX_SIZE

__all__ = ["OURS", "WIDTH", "Contender", "our_contender", "read_contender"]

WIDTH = 16
OURS = "fftforge"


@dataclass(frozen=True)
class Contender:
    """A forward FFT with 16-bit ports that takes one sample a clock, from the first cycle after reset.

    `inputs` and `outputs` name the real and the imaginary port, or one port that holds both. `high` and
    `low` name the inputs that have that level after reset, and the other level during it.
    """

    name: str
    family: str
    size: int
    verilog: tuple[Path, ...]
    top: str
    clock: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    high: tuple[str, ...] = ()
    low: tuple[str, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict, hash=False)


def our_contender(config: Config, folder: Path) -> Contender:
    core, name = make_core(config.spec), config.name
    write_text(folder / f"{name}.v", to_verilog(core))
    return Contender(
        name=name,
        family=OURS,
        size=config.spec.size,
        verilog=(folder / f"{name}.v",),
        top=name,
        clock="clk",
        inputs=("s_axis_tdata",),
        outputs=("m_axis_tdata",),
        high=("s_axis_tvalid", "m_axis_tready"),
        low=("rst",),
        settings=config.spec.resolved(),
    )


def _file_name(value: object) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(value)
    return value


def _one_or_list(item: Kind, longest: int) -> Kind:
    several = keys.list_of(item, longest)
    return Kind(several.allowed, lambda value: several.parse([value] if isinstance(value, str) else value))


_KEYS = (
    Key("name", IDENTIFIER, None, ""),
    Key("size", keys.power_of_two(8, MAX_SIZE), None, ""),
    Key("verilog", _one_or_list(Kind("a file name", _file_name), 1000), None, ""),
    Key("top", IDENTIFIER, None, ""),
    Key("clock", IDENTIFIER, "clk", ""),
    Key("inputs", _one_or_list(IDENTIFIER, 2), None, ""),
    Key("outputs", _one_or_list(IDENTIFIER, 2), None, ""),
    Key("high", _one_or_list(IDENTIFIER, 64), (), ""),
    Key("low", _one_or_list(IDENTIFIER, 64), (), ""),
)


def read_contender(path: Path) -> Contender:
    """Someone else's core, from a YAML file with the fields of `Contender`. Paths start at its folder."""
    given = fold_keys(read_yaml(path).values)
    try:
        values = {key.name: key.parse(given.pop(key.name, None)) for key in _KEYS}
        if given:
            raise InputError(f"{next(iter(given))}: unknown key. The keys are: {', '.join(values)}")
        for key in _KEYS:
            if values[key.name] is None:
                raise InputError(f"{key.name}: missing; it must be {key.kind.allowed}")
        ports = [
            values["clock"],
            *(port for key in ("inputs", "outputs", "high", "low") for port in values[key]),
        ]
        if repeated := [port for port in ports if ports.count(port) > 1]:
            raise InputError(f"the port {repeated[0]} is named twice")
        values["verilog"] = tuple((path.parent / name).absolute() for name in values["verilog"])
        if missing := [file for file in values["verilog"] if not os.path.isfile(file)]:  # noqa: PTH113
            raise InputError(f"verilog: there is no file {missing[0]}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Contender(family=values["name"], **values)
