"""A core in the benchmark: its Verilog, and how to drive it."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.files import write_text
from fftforge.flow.yamlfile import fold_keys, read_yaml
from fftforge.hdl import keys
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.keys import Key, Kind
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import IDENTIFIER, MAX_SIZE, Spec

__all__ = ["OURS", "WIDTH", "Contender", "our_contender", "read_contender"]

WIDTH = 16
OURS = "fftforge"


@dataclass(frozen=True)
class Contender:
    """A forward FFT with 16-bit ports and `parallel` samples a clock, from the first cycle after reset.

    The ports in `inputs`, and in `outputs`, share a beat evenly: the earliest sample first, real part first.
    `high` and `low` name the inputs that have that level after reset, and the other level during it.
    Ours have a `spec`, from which they are built anew for each clock.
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
    parallel: int = 1
    spec: Spec | None = None

    @property
    def beat_bits(self) -> int:
        return 2 * WIDTH * self.parallel

    def for_clock(self, clock_mhz: float) -> "Contender":
        name = f"{self.name}_{clock_mhz:.0f}mhz"
        if self.spec is None:
            return replace(self, name=name)
        return our_contender(replace(self.spec, name=name, clock_mhz=clock_mhz), self.verilog[0].parent)


def our_contender(spec: Spec, folder: Path) -> Contender:
    core, name = make_core(spec), spec.name
    write_text(folder / f"{name}.v", to_verilog(core))
    return Contender(
        name=name,
        family=OURS,
        size=spec.size,
        verilog=(folder / f"{name}.v",),
        top=name,
        clock="clk",
        inputs=("s_axis_tdata",),
        outputs=("m_axis_tdata",),
        high=("s_axis_tvalid", "m_axis_tready"),
        low=("rst",),
        settings=spec.resolved(),
        parallel=spec.parallel,
        spec=spec,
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
    Key("parallel", keys.power_of_two(1, 16), 1, ""),
    Key("verilog", _one_or_list(Kind("a file name", _file_name), 1000), None, ""),
    Key("top", IDENTIFIER, None, ""),
    Key("clock", IDENTIFIER, "clk", ""),
    Key("inputs", _one_or_list(IDENTIFIER, 32), None, ""),
    Key("outputs", _one_or_list(IDENTIFIER, 32), None, ""),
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
        if values["parallel"] >= values["size"]:
            raise InputError(f"parallel: must be below size ({values['size']}), not {values['parallel']}")
        for side in ("inputs", "outputs"):
            if len(values[side]) not in (1, values["parallel"], 2 * values["parallel"]):
                raise InputError(
                    f"{side}: must be one port, or one for each sample, or one for each of their parts"
                )
        values["verilog"] = tuple((path.parent / name).absolute() for name in values["verilog"])
        if missing := [file for file in values["verilog"] if not os.path.isfile(file)]:  # noqa: PTH113
            raise InputError(f"verilog: there is no file {missing[0]}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Contender(family=values["name"], **values)
