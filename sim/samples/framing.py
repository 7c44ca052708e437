"""Between a file's rows and frames. Every format's samples are checked here, and none is changed unasked."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.sim.frames import Frames
from fftforge.sim.samples.base import Block, Reader, Shape, counted

__all__ = ["read_frames", "rows_of"]


def read_frames(
    reader: Reader, shape: Shape, *, scale: float | None = None, pad: bool = False
) -> Iterator[Frames]:
    """The file as whole frames, some at a time.

    `scale` multiplies each sample and rounds it. `pad` fills a partial last frame with zeros.
    A real file gives a complex transform imaginary parts of zero.
    """
    if scale is not None and (scale == 0 or not math.isfinite(scale)):
        raise InputError(f"scale: must be a finite number other than 0, not {scale}")
    shape = replace(shape, real=shape.real or reader.is_real)
    waiting = np.zeros((0, shape.columns), dtype=np.int64)
    total, end, had_signal, has_signal = 0, "", False, False
    for block in reader.blocks(shape):
        rows = np.concatenate([waiting, _checked(block, reader.name, shape.width, scale)])
        total, end = total + len(block.values), block.where(len(block.values) - 1)
        had_signal |= bool(block.values.any())
        has_signal |= bool(rows.any())
        whole = len(rows) - len(rows) % shape.points
        waiting = rows[whole:]
        if whole:
            yield _frames(rows[:whole], shape)
    if not total:
        raise InputError(f"{reader.name}: holds no samples")
    if had_signal and not has_signal:
        reader.notes.append(f"every sample became zero when rounded; pass a --scale above {scale:g}")
    if len(waiting):
        missing = shape.points - len(waiting)
        if not pad:
            raise InputError(
                f"{reader.name}, {end}: the last frame is partial, with {len(waiting)} of {shape.points} "
                f"samples ({total:,} in all). Complete or remove it, or pass --pad to fill it with zeros"
                + "".join(f"; {note}" for note in reader.notes)
            )
        reader.notes.append(f"the last frame was padded with {counted(missing, 'zero')}")
        yield _frames(np.pad(waiting, ((0, missing), (0, 0))), shape)


def rows_of(frames: Frames, shape: Shape) -> NDArray[np.int64]:
    """The table that a file holds for `frames`."""
    parts = [frames.re] if shape.real else [frames.re, frames.im]
    return np.stack([part.transpose(0, 2, 1) for part in parts], axis=-1).reshape(-1, shape.columns)


def _frames(rows: NDArray[np.int64], shape: Shape) -> Frames:
    parts = rows.reshape(-1, shape.points, shape.streams, 1 if shape.real else 2).transpose(3, 0, 2, 1)
    re = np.ascontiguousarray(parts[0])
    return Frames(re, np.zeros_like(re) if shape.real else np.ascontiguousarray(parts[1]))


def _checked(block: Block, name: str, width: int, scale: float | None) -> NDArray[np.int64]:
    low, high = -(1 << width - 1), (1 << width - 1) - 1
    values = block.values
    with np.errstate(all="ignore"):
        if scale is not None:
            values = np.rint(values.astype(np.float64) * scale)
        elif values.dtype.kind == "f":
            values = values.astype(np.float64, copy=False)  # Narrower floats cannot hold `high`.
        good = (values >= low) & (values <= high)
        if values.dtype.kind == "f":
            good &= values == np.rint(values)
    if good.all():
        return values.astype(np.int64, copy=False)

    row, column = np.argwhere(~good)[0]
    given, value = block.values[row, column].item(), values[row, column].item()
    shown = str(given).removesuffix(".0")
    if not math.isfinite(given):
        cause = "is not a finite number"
    elif math.isfinite(value) and value != round(value):
        cause = (
            "is not a whole number. Samples are integers, with no thousands separator; "
            f"for a signal between -1 and 1, pass --scale {high}"
        )
    else:
        shown += "" if scale is None else f" times {scale:g}"
        cause = (
            f"is out of range: {width}-bit samples run from {low} to {high}. "
            "Scale the signal down with --scale, or raise data_width"
        )
    raise InputError(f"{name}, {block.where(int(row))}: {shown} {cause}")
