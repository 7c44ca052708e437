"""FFT/IFFT processors in MyHDL, hardened to GDS. docs/python.md describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fftforge.errors import FftforgeError, InputError, ToolError

if TYPE_CHECKING:
    from fftforge.flow.commands.arrays import Transformed, transform
    from fftforge.flow.commands.embedding import fft_block, ports
    from fftforge.flow.commands.export import export
    from fftforge.flow.commands.generate import generate
    from fftforge.flow.config import Config, config_from_values, load_config
    from fftforge.flow.harden.run import harden, synth
    from fftforge.flow.record import Record, read_record

__all__ = [
    "Config",
    "FftforgeError",
    "InputError",
    "Record",
    "ToolError",
    "Transformed",
    "config_from_values",
    "export",
    "fft_block",
    "generate",
    "harden",
    "load_config",
    "ports",
    "read_record",
    "synth",
    "transform",
]

# Imported on first use: every command loads this module, and most need few of these.
_MODULES = {
    "commands.arrays": ("Transformed", "transform"),
    "config": ("Config", "config_from_values", "load_config"),
    "commands.embedding": ("fft_block", "ports"),
    "commands.export": ("export",),
    "commands.generate": ("generate",),
    "harden.run": ("harden", "synth"),
    "record": ("Record", "read_record"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"fftforge.flow.{module}"), name)
    raise AttributeError(f"module 'fftforge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
