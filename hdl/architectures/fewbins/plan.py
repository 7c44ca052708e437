"""Block sizes, word lengths and cycle counts of the few-bins processor."""

from dataclasses import dataclass, replace
from functools import cached_property

from fftforge.errors import InputError
from fftforge.hdl.arithmetic.cordic import CordicPlan
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.engine.plan import (
    DRAIN_CYCLES,
    SMALLEST_UNDRAINED,
    EnginePlan,
    require_one_stream,
)
from fftforge.hdl.pace import SELECT_NS, adder_ns
from fftforge.hdl.scaling import stage_shifts
from fftforge.hdl.spec import Spec

__all__ = ["FewBinsPlan", "Schedule", "make_plan"]

# A batch has about eight cycles of overhead, so an engine this large wastes less than a tenth.
_AMPLE_BATCH = 32
_GAIN_GUARD_BITS = 4


@dataclass(frozen=True)
class Schedule:
    """A frame of `size` samples goes through the engine in batches of `batch` words.

    With `stages` stages, a batch holds `batch / 2**stages` small transforms side by side.
    """

    size: int
    batch: int
    most_bins: int
    choices: range
    rotation_latency: int

    def cycles(self, bins: int, stages: int) -> int:
        """From one frame's first beat to the next one's, at a slow clock. The IFFT takes one more."""
        drains = stages if self.batch < SMALLEST_UNDRAINED else 1
        transforming = self.batch * (1 + stages) + DRAIN_CYCLES * drains
        recombining = (self.batch >> stages) * max(bins, 1 << stages) + self.rotation_latency + 1
        slower, faster = max(transforming, recombining), min(transforming, recombining)
        return self.size + bins + self.size // self.batch * (self.batch + 1 + slower) + faster + 3

    def stages(self, bins: int) -> int:
        """log2 of the block size L that is fastest for this many bins."""
        return min(self.choices, key=lambda stages: self.cycles(bins, stages))

    @cached_property
    def steps(self) -> tuple[tuple[int, int], ...]:
        """`stages` as a staircase: each number of bins at which it changes, and its value from there on."""
        steps: list[tuple[int, int]] = []
        for bins in range(1, self.most_bins + 1):
            stages = self.stages(bins)
            if not steps or stages != steps[-1][1]:
                steps.append((bins, stages))
        return tuple(steps)


@dataclass(frozen=True)
class FewBinsPlan:
    """Words grow all the way, so that the gain does not depend on L. `gain_factor` then scales them once."""

    schedule: Schedule
    engine: EnginePlan
    cordic: CordicPlan
    time_width: int
    handover_width: int
    bin_width: int
    output_width: int
    gain_factor: int
    gain_product: ProductPlan


def make_plan(spec: Spec) -> FewBinsPlan:
    _check(spec)
    cordic, width = CordicPlan(spec.twiddle_width), spec.data_width
    schedule = _schedule(spec, cordic)
    bins, most_stages = schedule.most_bins, max(stages for _, stages in schedule.steps)

    # A component can reach sqrt 2 times full scale, or 2.33 times after the CORDIC.
    handover_width = engine_width = width + most_stages + 1
    if spec.inverse:
        folded = max((count - 1) >> schedule.stages(count) for count in range(1, bins + 1))
        handover_width = max(handover_width, width + 2 + folded.bit_length())
        engine_width = max(handover_width, width + 2 + (bins - 1).bit_length())
    output_width = width + (spec.log2_size + 1 if spec.scaling == "none" else 0)

    # The schedule does not follow the clock, since the block size decides the result's bits.
    if not spec.pace.fits(2 * (2 * SELECT_NS + adder_ns(handover_width + 4))):
        cordic = replace(cordic, per_cycle=1)
    fraction = spec.twiddle_width + sum(stage_shifts(spec, spec.size))
    return FewBinsPlan(
        schedule,
        # A bias in the small transforms would add up over all of them, so these round without one.
        EnginePlan(schedule.batch, engine_width, replace(ProductPlan.of(spec), rounding="half_odd")),
        cordic,
        time_width=output_width if spec.inverse else width,
        handover_width=handover_width,
        bin_width=width + spec.log2_size + 2,
        output_width=output_width,
        gain_factor=round(2**spec.twiddle_width / cordic.gain),
        gain_product=ProductPlan(fraction + 2, spec.rounding, _GAIN_GUARD_BITS),
    )


def _check(spec: Spec) -> None:
    require_one_stream(spec)
    bins, block_size = spec.options["bins"], spec.options["block_size"]
    if spec.min_size != spec.size:
        raise InputError(f"min_size: fewbins has one size, so it must be {spec.size}, not {spec.min_size}")
    if spec.scaling == "block":
        raise InputError(
            f"scaling: block would need a buffer for all of a frame's results, at "
            f"{spec.data_width + spec.log2_size + 1} bits a component, which fewbins lacks; "
            "use full, sqrt, none or a list"
        )
    if bins and bins > spec.size:
        raise InputError(f"bins: must be at most size ({spec.size}), not {bins}")
    if block_size and block_size > spec.size // 2:
        raise InputError(f"block_size: must be at most half of size ({spec.size // 2}), not {block_size}")


def _schedule(spec: Spec, cordic: CordicPlan) -> Schedule:
    bins, block_size = spec.options["bins"] or spec.size // 4, spec.options["block_size"]
    # For each sample, the engine takes a cycle to load and one a stage; the CORDIC takes P / L.
    stages = min(range(1, spec.log2_size), key=lambda stages: max(1 + stages, bins / 2**stages))
    batch = max(block_size or 1 << stages, min(_AMPLE_BATCH, spec.size // 8), 4)
    choices = range(1, batch.bit_length())
    if block_size:
        choices = range(block_size.bit_length() - 1, block_size.bit_length())
    return Schedule(spec.size, batch, bins, choices, cordic.latency)
