"""What the cores that follow an `SdfPlan` have in common."""

from collections.abc import Callable

from fftforge.hdl.core import Core
from fftforge.hdl.pipeline.area import area_estimate
from fftforge.hdl.pipeline.plan import SdfPlan
from fftforge.hdl.scaling import mode_shifts, rounding_noise
from fftforge.hdl.spec import Mode, Spec

__all__ = ["PlannedCore"]


class PlannedCore(Core):
    def __init__(self, spec: Spec, planner: Callable[[Spec], SdfPlan]) -> None:
        super().__init__(spec)  # It refuses a scaling that could not be planned.
        self.plan = planner(spec)
        self.output_width = self.plan.steps[-1].stage.out_width

    def word_lengths(self) -> dict[str, int | tuple[int, ...]]:
        if self.spec.scaling == "none":
            return super().word_lengths()
        return super().word_lengths() | {"stage_widths": (self.spec.data_width + 4,) * self.spec.stages}

    def area_estimate(self) -> float:
        return self.spec.streams * area_estimate(self.plan, self.spec.data_width, self.spec.parallel)

    def noise_estimate(self, mode: Mode) -> float:
        if self.spec.scaling == "none":
            return super().noise_estimate(mode)
        stages = [step.stage for step in self.plan.steps_for(mode.size)]
        widths = [stages[0].in_width, *(stage.stored_width for stage in stages)]
        steps = [2.0 ** (self.output_width - width) for width in widths]
        return rounding_noise(self.spec, mode_shifts(self.spec, mode), steps)
