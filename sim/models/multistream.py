"""The bit-true model of the multi-stream pipeline. Interleaving changes no stream's arithmetic."""

import numpy as np

from fftforge.hdl.architectures.multistream.core import MultistreamCore
from fftforge.hdl.architectures.multistream.multiplier import factors
from fftforge.hdl.architectures.multistream.plan import FIRST_ROTATING_STAGE
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Result
from fftforge.sim.models.arithmetic import Datapath, Pair, cut_product, widened

__all__ = ["three_multiplier", "transform"]


def transform(core: MultistreamCore, mode: Mode, frames: Frames) -> Result:
    path, plan = Datapath(len(frames)), core.plan
    re, im = (frames.im, frames.re) if mode.inverse else (frames.re, frames.im)
    for index, stage in enumerate(plan.stages[: mode.log2_size]):
        blocks = 1 << index
        re, im = (part.reshape(len(frames), mode.streams, blocks, 2, -1) for part in (re, im))
        later = re[..., 1, :], im[..., 1, :]
        if index:
            cosine, sine = (
                part[bit_reversed(blocks), None] for part in twiddles(2 * blocks, plan.product.twiddle_width)
            )
        if index >= FIRST_ROTATING_STAGE:
            later = three_multiplier(path, later, (cosine, sine), stage.in_width, plan.product)
        elif index:
            later = np.where(sine, later[1], later[0]), np.where(sine, -later[0], later[1])
        re, im = (
            path.requantize(np.stack([a + b, a - b], axis=3), stage.drop, stage.out_width, stage.rounding)
            for a, b in zip((re[..., 0, :], im[..., 0, :]), later, strict=True)
        )
    re, im = (part.reshape(frames.re.shape)[..., bit_reversed(mode.size)] for part in (re, im))
    return Result(im, re, path.overflow) if mode.inverse else Result(re, im, path.overflow)


def three_multiplier(path: Datapath, word: Pair, twiddle: Pair, width: int, plan: ProductPlan) -> Pair:
    re, im = word
    shared, for_re, for_im = (
        cut_product(widened(data, plan), factor, plan)
        for data, factor in zip((re, re + im, im - re), factors(*twiddle), strict=True)
    )
    drop = plan.fraction - plan.cut
    return (
        path.requantize(shared + for_re, drop, width, plan.rounding),
        path.requantize(shared + for_im, drop, width, plan.rounding),
    )
