"""What the `scaling` key means for a chain of radix-2 stages."""

from collections.abc import Sequence

from fftforge.errors import InputError
from fftforge.hdl.spec import Mode, Spec

__all__ = ["check_scaling", "mode_shifts", "rounding_noise", "stage_shifts"]

# Error power, in LSB squared, of a stage's roundings. Unbiased ones give about 0.2.
_STAGE_NOISE = {"convergent": 0.25, "half_odd": 0.25, "half_up": 0.25, "truncate": 0.7}


def check_scaling(spec: Spec) -> None:
    if isinstance(spec.scaling, tuple) and len(spec.scaling) != spec.stages:
        raise InputError(
            f"scaling: a list needs one shift for each of the {spec.stages} stages, not {len(spec.scaling)}"
        )
    if spec.scaling_schedule and (
        spec.scaling in ("none", "block") or max(stage_shifts(spec, spec.size)) > 1
    ):
        raise InputError(
            "scaling_schedule: lets each stage halve or not, so `scaling`, its default, "
            "must be full, sqrt or a list of 0 and 1"
        )


def stage_shifts(spec: Spec, size: int) -> tuple[int, ...]:
    """The right shift of each stage of a `size`-point transform. A smaller size takes the end of a list.

    A stage of radix 3 shifts as the first two of the next power of two would.
    """
    stages = size.bit_length() - 1
    if size % 3 == 0 and not (isinstance(spec.scaling, tuple) and size == spec.size):
        first, second, *others = stage_shifts(spec, 4 * size // 3)
        return first + second, *others
    if isinstance(spec.scaling, tuple):
        return spec.scaling[-stages:]
    if spec.scaling in ("sqrt", "block"):  # On noise, block floating point comes close to this schedule.
        return tuple(1 - stage % 2 for stage in range(stages))
    return (int(spec.scaling == "full"),) * stages


def mode_shifts(spec: Spec, mode: Mode) -> tuple[int, ...]:
    return mode.scaling_schedule or stage_shifts(spec, mode.size)


def rounding_noise(spec: Spec, shifts: Sequence[int], steps: Sequence[float] | None = None) -> float:
    """A generous estimate of the error power in each output component, in LSB squared.

    `steps` is the size of one rounding step, in those LSBs, at the input and after each stage.
    """
    steps = steps or [0.0] + [1.0] * len(shifts)
    per_stage = _STAGE_NOISE[spec.rounding]
    noise = per_stage * steps[0] ** 2
    for shift, step in zip(shifts, steps[1:], strict=True):
        noise = noise * 2 / 4**shift + per_stage * step**2
    return noise
