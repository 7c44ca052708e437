"""The files of a run that the report takes in."""

import base64
import io
from contextlib import suppress
from pathlib import Path

from PIL import Image

from fftforge.flow.record import Record

__all__ = ["picture", "timing_report"]

_PIXELS = 720
_LONGEST_REPORT = 40_000


def picture(record: Record) -> str | None:
    """The layout as a small data URI, if the run has a picture that can be read."""
    with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        with Image.open(_own_file(record, "png"), formats=["PNG"]) as image:
            small = image.convert("RGB")
        small.thumbnail((_PIXELS, _PIXELS), Image.Resampling.LANCZOS)
        small.save(encoded := io.BytesIO(), "JPEG", quality=85)
        return f"data:image/jpeg;base64,{base64.b64encode(encoded.getvalue()).decode()}"
    return None


def timing_report(record: Record) -> str | None:
    with (
        suppress(OSError, ValueError),
        _own_file(record, "critical_path").open(encoding="utf-8", errors="replace") as file,
    ):
        text = file.read(_LONGEST_REPORT)
        return text + "\n[cut short]" * bool(file.read(1))
    return None


def _own_file(record: Record, kind: str) -> Path:
    """Reports are passed around, so someone else's record must not pull in a file from outside its folder."""
    path = record.file(kind).resolve()
    if not path.is_relative_to(record.path.parent.resolve()):
        raise ValueError(path)
    return path
