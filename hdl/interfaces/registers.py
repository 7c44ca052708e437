"""A peripheral's registers: the one description behind its hardware, its data sheet and its driver."""

import zlib
from dataclasses import dataclass
from typing import Literal

from fftforge.hdl.core import Core
from fftforge.hdl.interfaces.beats import beats
from fftforge.hdl.interfaces.plain import MODE_MEANINGS
from fftforge.hdl.signals import bits_for

__all__ = ["Field", "Register", "RegisterMap", "register_map"]

_IDENTITY = int.from_bytes(b"FFTF")
_FIRST_MODE, _SMALLEST_WINDOW = 0x20, 0x100
# A driver works with any core that differs from its own only in these keys.
_UNSEEN_KEYS = (
    "name",
    "clock_mhz",
    "memory",
    "optimize",
    "bist",
    "narrow_bist",
    "latch_macro_bits",
    "interface",
    "target",
)


@dataclass(frozen=True)
class Field:
    """`value` is that of a constant, or of a setting after a reset."""

    name: str
    low: int
    width: int
    meaning: str
    value: int | None = None


@dataclass(frozen=True)
class Register:
    name: str
    offset: int
    access: Literal["read", "write", "read, write"]
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class RegisterMap:
    """The window starts at the byte address `window`, is as long again, and has room for any frame."""

    registers: tuple[Register, ...]
    window: int

    @property
    def address_bits(self) -> int:
        return self.window.bit_length()

    def __getitem__(self, name: str) -> Register:
        return next(register for register in self.registers if register.name == name)


def register_map(core: Core) -> RegisterMap:
    spec, sides, default = core.spec, core.side_outputs(), core.mode_values(core.modes()[0])
    seen = {key: value for key, value in spec.resolved().items() if key not in _UNSEEN_KEYS}
    signature = zlib.crc32(repr(sorted(seen.items())).encode())
    events = (
        Field("room", 0, 1, "A whole beat of samples can be written"),
        Field("result", 1, 1, "A whole beat of results can be read"),
        Field("refused", 2, 1, "An access was refused"),
    )
    status = [
        *events,
        Field("last", 3, 1, "The beat that can be read is its frame's last"),
        Field("overflow", 4, 1, "A value saturated in the last frame that was read"),
        Field("short_frame", 5, sides.get("short_frame", 0), "That frame ended early"),
        Field("exponent", 8, sides.get("exponent", 0), "That frame's block exponent"),
        Field("bin_index", 16, sides.get("bin_index", 0), "The bin in lane 0 of the beat that can be read"),
    ]
    shape = (
        Field("size", 0, 17, "Points of the largest transform", spec.size),
        Field("sample_width", 20, 6, "Bits per input component", spec.data_width),
        Field("result_width", 26, 6, "Bits per output component", core.output_width),
    )
    commands = [
        Field("reset", 0, 1, "Drops all frames, and resets every register"),
        Field("clear", 1, 1, "Clears `refused`"),
        Field(
            "end_frame", 2, spec.input_tlast, "The next beat ends its frame; write it while there is `room`"
        ),
    ]
    enables = (
        Field(f"on_{each.name}", each.low, 1, f"`irq` is high with `{each.name}`", 0) for each in events
    )
    registers = [
        Register("id", 0x00, "read", (Field("id", 0, 32, "`FFTF` in ASCII", _IDENTITY),)),
        Register("signature", 0x04, "read", (Field("signature", 0, 32, "Stands for the config", signature),)),
        Register("shape", 0x08, "read", shape),
        Register("command", 0x0C, "write", tuple(field for field in commands if field.width)),
        Register("status", 0x10, "read", tuple(field for field in status if field.width)),
        Register("interrupts", 0x14, "read, write", tuple(enables)),
    ]
    for name, width in core.mode_ports().items():
        field = Field(name, 0, width, MODE_MEANINGS[name], default[name])
        registers.append(
            Register(name, _FIRST_MODE + 4 * list(MODE_MEANINGS).index(name), "read, write", (field,))
        )
    streams = 1 if spec.architecture == "multistream" else spec.streams
    points = spec.size * streams * (1 + spec.cyclic_prefix)
    frame_bytes = points * max(beat.slot for beat in beats(core)) // 4
    ordered = tuple(sorted(registers, key=lambda register: register.offset))
    return RegisterMap(ordered, max(_SMALLEST_WINDOW, 1 << bits_for(frame_bytes)))
