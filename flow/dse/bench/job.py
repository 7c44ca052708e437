"""The job that every contender must do: its input, and the judging of its output."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.dse.bench.contender import WIDTH
from fftforge.hdl.core import bit_reversed
from fftforge.sim.accuracy import sfdr_db, sfdr_tones, sqnr_db
from fftforge.sim.stimulus import SIGMA

__all__ = ["CLOCK_MHZ", "Complex", "Verdict", "judge_output", "stimulus"]

Complex = NDArray[np.complex128]

CLOCK_MHZ = 50.0
_NOISE_FRAMES = 256
_TONE_LEVEL = 0.99
_LEAST_SQNR_DB = 30.0
# A tone is 12 dB stronger than the noise, so its SQNR falls this far below only if something clips or wraps.
_TONE_MARGIN_DB = 10.0


@dataclass(frozen=True)
class Verdict:
    """The figures are None for an output that is no FFT."""

    failures: list[str]
    sqnr_db: float | None = None
    latency_cycles: int | None = None
    sfdr_db: float | None = None


def _longest_latency(size: int, parallel: int) -> int:
    """In samples."""
    return 4 * size + 64 * parallel


def stimulus(size: int, parallel: int = 1) -> Complex:
    """Noise, a tone at each bin, the tones that give the SFDR, and zeros that push the last frame out."""
    limit, index = 1 << (WIDTH - 1), np.arange(size)
    noise = np.random.default_rng(0).normal(0, SIGMA, (_NOISE_FRAMES * size, 2)) @ [1, 1j]
    tones = _TONE_LEVEL * np.exp(2j * np.pi * index[:, None] * (index / size + 0.37))
    tones = np.concatenate([tones, _TONE_LEVEL * sfdr_tones(size, index)])
    values = np.concatenate([noise, tones.ravel(), np.zeros(_longest_latency(size, parallel))])
    re, im = (np.clip(np.rint(part * limit), -limit, limit - 1) for part in (values.real, values.imag))
    quantised: Complex = re + 1j * im
    return quantised


def _align(output: Complex, spectra: Complex, parallel: int) -> tuple[int, Complex]:
    """The latency, and the spectra in the order, natural or bit-reversed, that fit the output best."""
    size, found = spectra.shape[1], []
    for order in (bit_reversed(size), np.arange(size)):
        start = spectra[:16, order].ravel()
        fits = np.abs(np.correlate(output[: len(start) + _longest_latency(size, parallel)], start, "valid"))
        found.append((fits.max(), int(fits.argmax()), order))
    _, latency, order = max(found, key=lambda each: each[0])
    return latency, spectra[:, order]


def judge_output(output: Complex, size: int, parallel: int = 1) -> Verdict:
    """`output` has a value for each one of the `stimulus`."""
    values = stimulus(size, parallel)
    if len(output) != len(values):
        return Verdict(
            [f"its simulation stops after {len(output) // parallel} of {len(values) // parallel} cycles"]
        )
    frames = values[: -_longest_latency(size, parallel)].reshape(-1, size)
    latency, exact = _align(output, np.fft.fft(frames) / size, parallel)
    actual = output[latency:][: exact.size].reshape(exact.shape)
    latency //= parallel
    noise, wanted = actual[:_NOISE_FRAMES], exact[:_NOISE_FRAMES]
    fitted = np.vdot(wanted, noise).real / np.vdot(wanted, wanted).real
    gain = 2.0 ** np.rint(np.log2(fitted)) if fitted > 0 else 1.0
    sqnr = sqnr_db(gain * wanted, noise)
    if sqnr < _LEAST_SQNR_DB:
        return Verdict(
            [
                f"its output is no {size}-point FFT of back-to-back frames: the best fit has {sqnr:.1f} dB. "
                "Check the ports, and that it takes its first sample in the first cycle after reset"
            ]
        )
    if gain != 1:
        return Verdict([f"its gain is {gain:g}/N, not 1/N"], sqnr, latency)
    tones = zip(exact[_NOISE_FRAMES:][:size], actual[_NOISE_FRAMES:][:size], strict=True)
    if spoilt := [at for at, pair in enumerate(tones) if sqnr_db(*pair) < sqnr - _TONE_MARGIN_DB]:
        where = f"at {len(spoilt)} of {size} bins, first at bin {spoilt[0]}"
        return Verdict([f"it overflows on a tone of {_TONE_LEVEL} full scale {where}"], sqnr, latency)
    return Verdict([], sqnr, latency, sfdr_db(exact[_NOISE_FRAMES + size :], actual[_NOISE_FRAMES + size :]))
