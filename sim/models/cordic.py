"""The bit-true model of the CORDIC rotator."""

import numpy as np

from fftforge.hdl.arithmetic.cordic import CordicPlan
from fftforge.sim.frames import Integers
from fftforge.sim.models.arithmetic import Pair, round_off

__all__ = ["rotate"]


def rotate(word: Pair, angle: Integers, angle_width: int, plan: CordicPlan) -> Pair:
    """`word` times `plan.gain`, turned anticlockwise by `angle` / 2**angle_width of a turn."""
    whole, quarter = (angle << plan.angle_bits) >> angle_width, 1 << (plan.angle_bits - 2)
    quarters, left = np.divmod(whole + quarter // 2, quarter)
    left -= quarter // 2
    cosine, sine = (
        np.array(table)[quarters % 4] << plan.guard_bits for table in ((1, 0, -1, 0), (0, 1, 0, -1))
    )
    re, im = word[0] * cosine - word[1] * sine, word[0] * sine + word[1] * cosine
    for shift, step in enumerate(plan.steps):
        direction = np.where(left < 0, -1, 1)
        to_im, to_re = (direction * round_off(part, shift, "convergent") for part in (re, im))
        re, im = re - to_re, im + to_im
        left = left - direction * step
    return round_off(re, plan.guard_bits, "half_odd"), round_off(im, plan.guard_bits, "half_odd")
