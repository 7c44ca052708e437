"""The real SDF pipeline, as the rest of the product sees it."""

from dataclasses import replace
from typing import Any

import numpy as np
from myhdl import block

from fftforge.errors import InputError
from fftforge.hdl.architectures.sdf.real.hardware import real_pipeline
from fftforge.hdl.architectures.sdf.real.plan import inverse_doubles, make_plan, sample_order
from fftforge.hdl.core import Layout
from fftforge.hdl.pipeline.planned import PlannedCore
from fftforge.hdl.signals import Block, Context
from fftforge.hdl.spec import Mode, Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["RealSdfCore"]


class RealSdfCore(PlannedCore):
    title = "Single-path delay feedback pipeline for real signals"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, make_plan)
        if spec.input_tlast and spec.inverse and spec.output_order != "natural":
            raise InputError(
                "input_tlast: with `real: true` it needs `output_order: natural`, or `inverse: false`"
            )

    @block
    def hardware(self, ctx: Context, source: Source, sink: Sink) -> Block:
        return real_pipeline(ctx, source, sink, self.spec, self.plan)

    def input_layout(self, mode: Mode) -> Layout:
        order = np.arange(mode.input_points)
        if mode.inverse and self.spec.output_order != "natural":  # Up, and down again.
            order = np.concatenate([order, order[-2:0:-1]])
        return order[:, None]

    def output_layout(self, mode: Mode) -> Layout:
        order = sample_order(mode.size)
        return (order if mode.inverse else order[order <= mode.size // 2])[:, None]

    def gain(self, mode: Mode) -> float:
        halves = mode.inverse and self.spec.scaling != "none" and not inverse_doubles(self.spec)
        return super().gain(mode) / (1 + halves)

    def noise_estimate(self, mode: Mode) -> float:
        return super().noise_estimate(mode) * (4 if mode.inverse and inverse_doubles(self.spec) else 1)

    def modes(self) -> list[Mode]:
        return [replace(mode, real=True) for mode in super().modes()]

    def choose_mode(self, **choices: Any) -> Mode:
        return replace(super().choose_mode(**choices | {"real": False}), real=True)
