"""The files of a run that the report takes in."""

import base64
import io
from contextlib import suppress
from pathlib import Path

from PIL import Image

from fftforge.flow.record import Record

__all__ = ["picture", "timing_report"]

_SIDES = (1200, 960, 720, 600, 480, 360, 240, 120)  # In pixels.
_LONGEST_REPORT = 40_000


def picture(record: Record, most_bytes: int) -> str | None:
    """The layout as the largest data URI of about `most_bytes`, if the run has a picture that can be read."""
    with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        with Image.open(_own_file(record, "png"), formats=["PNG"]) as image:
            small = image.convert("RGB")
        for side in _SIDES:
            small.thumbnail((side, side), Image.Resampling.LANCZOS)
            small.save(encoded := io.BytesIO(), "WEBP", quality=55, method=1)
            if len(text := base64.b64encode(encoded.getvalue()).decode()) <= most_bytes:
                break
        return f"data:image/webp;base64,{text}"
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
