"""Bit-true models of the blocks in hdl/framing."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fftforge.hdl.core import Core
from fftforge.hdl.framing.plan import FramingPlan
from fftforge.hdl.spec import Mode, Spec
from fftforge.sim.frames import Frames, Integers, Result
from fftforge.sim.models.arithmetic import round_off

__all__ = ["bin_indices", "cut_short", "frame_peaks", "scaled_down", "transform_framed"]

Model = Callable[[Core, Mode, Frames], Result]


def transform_framed(transform: Model, plan: FramingPlan, mode: Mode, frames: Frames) -> Result:
    """`transform` is the architecture's own model."""
    prefix, plain = mode.cyclic_prefix, replace(mode, cyclic_prefix=0)
    if not mode.inverse:
        frames = Frames(frames.re[..., prefix:], frames.im[..., prefix:])
    result = transform(plan.inner, plain, frames)
    if plan.spare_bits:
        peaks = frame_peaks(result)
        if (plan.inner.output_layout(plain) < 0).any():  # Idle streams are zeros, but for rounding errors.
            zeros = np.zeros_like(frames.re[:1])
            peaks = np.maximum(peaks, frame_peaks(transform(plan.inner, plain, Frames(zeros, zeros))))
        result = scaled_down(result, peaks, plan.spare_bits, plan.spec)
    if mode.inverse and prefix:
        samples = np.arange(-prefix, mode.size)
        result = replace(result, re=result.re[..., samples], im=result.im[..., samples])
    return result


def frame_peaks(result: Result) -> Integers:
    """For each frame, a number with as many bits as its largest component has without its sign."""
    parts = np.concatenate([result.re, result.im], axis=1, dtype=np.int64)
    peaks: Integers = np.maximum(parts.max(axis=(1, 2)), ~parts.min(axis=(1, 2)))
    return peaks


def scaled_down(result: Result, peaks: Integers, spare_bits: int, spec: Spec) -> Result:
    """`result`, which is `spare_bits` wider than the port, shifted by as much as each frame's peak needs."""
    exponent = np.sum(peaks[:, None] >> (spec.data_width - 1 + np.arange(spare_bits)) > 0, axis=1)
    unused, highest = (spare_bits - exponent)[:, None, None], (1 << (spec.data_width - 1)) - 1
    re, im = (
        np.minimum(round_off(part << unused, spare_bits, spec.rounding), highest)
        for part in (result.re, result.im)
    )
    return Result(re, im, result.overflow, exponent + (0 if result.exponent is None else result.exponent))


def bin_indices(core: Core, mode: Mode) -> Integers:
    """`bin_index` for each output beat of a frame, or -1 where lane 0 is idle."""
    entries = core.output_layout(mode)[:, 0]
    first = -mode.cyclic_prefix if mode.inverse else mode.first_bin
    return np.where(entries < 0, -1, (entries % mode.output_points + first) % mode.size)


def cut_short(core: Core, mode: Mode, frames: Frames, beats: int) -> Frames:
    """What a core with `input_tlast` transforms, if each of `frames` ends after `beats` beats."""
    arrived = np.isin(np.arange(mode.streams * mode.input_points), core.input_layout(mode)[:beats])
    kept = arrived.reshape(mode.streams, mode.input_points)
    return Frames(frames.re * kept, frames.im * kept)
