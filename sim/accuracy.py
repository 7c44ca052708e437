"""How close a model is to `numpy.fft`."""

import numpy as np
from numpy.typing import NDArray

from fftforge.hdl.core import Core
from fftforge.hdl.spec import Mode
from fftforge.sim.frames import Frames, Result
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import SIGMA, corner_cases, noise, quantize

__all__ = [
    "check_accuracy",
    "measure_sfdr",
    "measure_sqnr",
    "reference",
    "sfdr_db",
    "sfdr_tones",
    "sqnr_db",
    "true_values",
]

Complex = NDArray[np.complex128]

_SQNR_SAMPLES = 1 << 16
_TONE_LEVEL, _MOST_TONE_BINS = 0.99, 64
_EXACT_DB = 300.0  # Stands for no error at all, which JSON could not hold as infinity.
# How far above the plan's estimate the error power may be: on average over noise, and in one special frame.
_NOISE_MARGIN, _FRAME_MARGIN = 2.0, 16.0


def reference(mode: Mode, frames: Frames) -> Complex:
    """The plain, unscaled DFT sum, forward or inverse, with any cyclic prefix removed or inserted."""
    values, size, prefix = frames.values, mode.size, mode.cyclic_prefix
    wanted = (mode.first_bin + np.arange(mode.spectrum_points)) % size
    if not mode.inverse:
        return np.fft.fft(values[..., prefix:])[..., wanted]
    if mode.real:
        return np.fft.irfft(values, size)[..., np.arange(-prefix, size)].astype(np.complex128) * size
    spectrum = np.zeros((*values.shape[:-1], size), dtype=np.complex128)
    spectrum[..., wanted] = values
    return np.fft.ifft(spectrum)[..., np.arange(-prefix, size)] * size


def _output_steps(core: Core, mode: Mode, result: Result) -> NDArray[np.float64]:
    """What one LSB of each frame's output is worth in the plain DFT sum."""
    exponent = np.zeros(len(result)) if result.exponent is None else result.exponent
    steps: NDArray[np.float64] = 2.0**exponent / core.gain(mode)
    return steps


def true_values(core: Core, mode: Mode, result: Result) -> Complex:
    """A result with its gain and block exponent undone, to set beside `reference`."""
    return result.values * _output_steps(core, mode, result)[:, None, None]


def sqnr_db(exact: Complex, actual: Complex) -> float:
    signal, error = (float(np.sum(np.abs(values) ** 2)) for values in (exact, actual - exact))
    return float(10 * np.log10(signal / error)) if error else _EXACT_DB


def measure_sqnr(core: Core, mode: Mode, seed: int = 0, sigma: float = SIGMA) -> float:
    """The SQNR on complex Gaussian input, clipping included."""
    count = max(4, _SQNR_SAMPLES // (mode.size * mode.streams))
    frames = noise(core, mode, count, np.random.default_rng(seed), sigma)
    return sqnr_db(reference(mode, frames), true_values(core, mode, run_model(core, mode, frames)))


def sfdr_tones(size: int, bins: NDArray[np.int64]) -> Complex:
    """A frame of amplitude 1 on each of `bins`, or an even spread of them, and one half a bin higher."""
    # An odd step meets every low bit of the bin, and so every twiddle.
    spread = bins[:: len(bins) // _MOST_TONE_BINS | 1]
    frequencies = np.concatenate([spread, spread + 0.5])[:, None]
    tones: Complex = np.exp(2j * np.pi * frequencies * (np.arange(size) / size + 0.37))
    return tones


def sfdr_db(exact: Complex, actual: Complex) -> float:
    """The strongest bin over the worst error in any bin, for frames of one amplitude.

    Leakage is in `exact` too, and is no spur.
    """
    spur = float(np.abs(actual - exact).max())
    return float(20 * np.log10(np.abs(exact).max() / spur)) if spur else _EXACT_DB


def measure_sfdr(core: Core, mode: Mode) -> float:
    """For a forward mode, on tones of full scale, or as near to that as the core's gain allows."""
    tones = sfdr_tones(mode.size, mode.first_bin + np.arange(mode.spectrum_points))
    values = np.repeat(tones[:, None, np.arange(-mode.cyclic_prefix, mode.size)], mode.streams, axis=1)
    for halvings in range(core.spec.data_width):
        frames = quantize(core, mode, _TONE_LEVEL / 2**halvings * values)
        if not (result := run_model(core, mode, frames)).overflow.any():
            break
    return sfdr_db(reference(mode, frames), true_values(core, mode, result))


def _excess_error(core: Core, mode: Mode, frames: Frames) -> NDArray[np.float64]:
    """For each frame without an overflow, its error power over what the word lengths account for."""
    result = run_model(core, mode, frames)
    error = np.mean(np.abs(true_values(core, mode, result) - reference(mode, frames)) ** 2, axis=(1, 2))
    steps = _output_steps(core, mode, result)
    rounding = 2 * (core.noise_estimate(mode) * steps**2 + core.noise_floor(mode))
    # Twiddle errors are in proportion to the signal, and a real one's spectrum counts twice.
    output_power = np.sum(np.abs(frames.values) ** 2, axis=2).mean(axis=1) * (1 + mode.real)
    twiddle = output_power * mode.log2_size * 4.0 ** (2 - core.spec.twiddle_width) / 6
    excess: NDArray[np.float64] = (error / (rounding + twiddle))[~result.overflow]
    return excess


def check_accuracy(core: Core, mode: Mode, seed: int = 0) -> list[str]:
    """Why the model is not the transform that `mode` asks for; empty if it is."""
    rng, count = np.random.default_rng(seed), max(2, 4096 // mode.size)
    failures = []
    # Some schedules clip at the usual level by design, so step down until frames pass without overflow.
    for halvings in range(core.spec.data_width):
        excess = _excess_error(core, mode, noise(core, mode, count, rng, SIGMA / 2**halvings))
        if 2 * len(excess) >= count:
            if excess.mean() > _NOISE_MARGIN:
                over = 10 * np.log10(excess.mean())
                failures.append(
                    f"the model's error on noise is {over:.1f} dB above what its word lengths explain"
                )
            break
    else:
        failures.append("the model overflows on noise at every level")
    # With few bins, one strong tone makes errors that no average over the bins would smooth.
    margin = _FRAME_MARGIN * mode.size / min(mode.size, 2 * mode.output_points)
    if np.any(_excess_error(core, mode, corner_cases(core, mode, rng)) > margin):
        failures.append("the model is far from numpy.fft on a full-scale frame, and flags no overflow")
    return failures
