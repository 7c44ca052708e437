"""Drivers and example firmware, from the descriptions that the hardware follows."""

from importlib import metadata
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from fftforge.flow.handoff.orders import shapes
from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import beats
from fftforge.hdl.interfaces.byte_stream import mode_bytes
from fftforge.hdl.interfaces.plain import MODE_MEANINGS
from fftforge.hdl.interfaces.registers import register_map
from fftforge.hdl.ports import bit_fields, reset_among
from fftforge.hdl.spec import Spec
from fftforge.hdl.top import port_list
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import noise

__all__ = ["EXAMPLE_BASE", "examples", "rendered", "software_files", "software_names"]

EXAMPLE_BASE = 0x3000_0000  # Where the Caravel harness has its user project.
_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_FILES = {
    "driver_header": "driver.h",
    "driver": "driver.c",
    "firmware": "example.c",
}


def software_names(spec: Spec) -> dict[str, str]:
    """By kind. A core with streams for ports has no software."""
    files = _FILES if spec.has_bus else {"driver": "driver.py"} if spec.interface == "bytes" else {}
    return {kind: f"{spec.name}_{ending}" for kind, ending in files.items()}


def software_files(core: Core, *, is_model: bool = False) -> dict[str, str]:
    names = software_names(core.spec).items()
    return {kind: rendered(name.rpartition("_")[2], core, is_model=is_model) for kind, name in names}


def rendered(template: str, core: Core, **values: Any) -> str:
    samples, results = beats(core)
    return _TEMPLATES.get_template(f"{template}.jinja").render(
        core=core,
        spec=core.spec,
        name=core.spec.name,
        NAME=core.spec.name.upper(),
        version=metadata.version("fftforge"),
        layout=register_map(core),
        samples=samples,
        results=results,
        shapes=shapes(core),
        ports=core.mode_ports(),
        meanings=MODE_MEANINGS,
        defaults=core.mode_values(core.modes()[0]),
        mode_fields=bit_fields(core.mode_ports()),
        mode_bytes=mode_bytes(core),
        most_polls=max(map(core.cycle_limit, core.modes())),
        base=EXAMPLE_BASE,
        reset_level=reset_among(port_list(core))[1],
        examples=lambda: examples(core),
        **values,
    )


def examples(core: Core) -> list[dict[str, Any]]:
    """A frame of noise in the first mode and in the last, and what the model makes of it."""

    def pairs(frames: Frames) -> list[list[int]]:
        found: list[list[int]] = np.stack([frames.re, frames.im], axis=-1).reshape(-1, 2).tolist()
        return found

    found, rng = [], np.random.default_rng(0)
    for mode in dict.fromkeys((core.modes()[0], core.modes()[-1])):
        result = run_model(core, mode, frames := noise(core, mode, 1, rng))
        found.append(
            {
                "title": str(mode),
                "mode": core.mode_values(mode),
                "samples": pairs(frames),
                "results": pairs(result),
                "overflow": int(result.overflow[0]),
                "exponent": 0 if result.exponent is None else int(result.exponent[0]),
            }
        )
    return found
