"""A core's SQNR at each of its sizes, against word length and against the SNR of its input."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fftforge.errors import InputError
from fftforge.flow.dse.studies.table import table_text
from fftforge.hdl.core import Core
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode, Spec
from fftforge.sim.accuracy import measure_sqnr, reference, sqnr_db, true_values
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import SIGMA, noise, quantize

__all__ = ["Curves", "SqnrStudy", "study_sqnr"]

WIDTHS = tuple(range(6, 25, 2))
INPUT_SNRS_DB = tuple(range(0, 101, 10))
_SAMPLES = 1 << 15

# For each size, the SQNR in dB at each word length, or at each input SNR.
Curves = dict[int, dict[int, float]]


@dataclass(frozen=True)
class SqnrStudy:
    name: str
    data_width: int
    sigma: float
    by_data_width: Curves
    by_input_snr: Curves

    def report(self) -> str:
        tables = (_table("data_width", self.by_data_width), _table("input SNR, dB", self.by_input_snr))
        return "\n\n".join(
            [f"{self.name}: SQNR in dB at each size, for input at sigma {self.sigma:g}", *tables]
        )


def study_sqnr(spec: Spec, *, sigma: float = SIGMA, seed: int = 0) -> SqnrStudy:
    """Measured on the bit-true model, in each size's first mode. Widths that it cannot have are left out."""
    if not 0 < sigma <= 1:
        raise InputError(f"sigma: must be above 0 and at most 1, not {sigma}")
    narrowest = 1 - np.log2(sigma)  # With fewer bits, the signal is below one LSB and may round to nothing.
    if spec.data_width < narrowest:
        raise InputError(f"sigma: {sigma:g} is below one LSB of {spec.name}'s {spec.data_width} bits")
    core = make_core(spec)
    first_modes = {mode.size: mode for mode in reversed(core.modes())}
    modes = [first_modes[size] for size in sorted(first_modes)]
    cores = _resized(spec, sorted(width for width in {*WIDTHS, spec.data_width} if width >= narrowest))
    by_width = {
        mode.size: {width: round(measure_sqnr(each, mode, seed, sigma), 2) for width, each in cores.items()}
        for mode in modes
    }
    by_snr = {
        mode.size: {snr: round(_noisy_sqnr(core, mode, snr, sigma, seed), 2) for snr in INPUT_SNRS_DB}
        for mode in modes
    }
    return SqnrStudy(spec.name, spec.data_width, sigma, by_width, by_snr)


def _resized(spec: Spec, widths: Sequence[int]) -> dict[int, Core]:
    """Every width in the config moves by as many bits as `data_width` does."""
    cores = {}
    for width in widths:
        values: dict[str, Any] = spec.resolved()
        for key, value in values.items():
            if key.endswith(("_width", "_widths")) and value is not None:
                values[key] = (np.array(value) + width - spec.data_width).tolist()
        try:
            cores[width] = make_core(make_spec(values))
        except InputError:
            continue
    return cores


def _noisy_sqnr(core: Core, mode: Mode, snr_db: float, sigma: float, seed: int) -> float:
    """Against the clean signal's spectrum, so the input's noise counts as error. Their sum has `sigma`."""
    rng, count = np.random.default_rng(seed), max(4, _SAMPLES // (mode.size * mode.streams))
    noise_share = 1 / (1 + 10 ** (snr_db / 10))
    clean = noise(core, mode, count, rng, sigma * np.sqrt(1 - noise_share))
    added = rng.normal(0, sigma * np.sqrt(noise_share), (2, *clean.re.shape))
    noisy = quantize(core, mode, clean.values / 2 ** (core.spec.data_width - 1) + added[0] + 1j * added[1])
    return sqnr_db(reference(mode, clean), true_values(core, mode, run_model(core, mode, noisy)))


def _table(heading: str, curves: Curves) -> str:
    points = next(iter(curves.values()))
    rows = [[str(point), *(f"{curve[point]:.1f}" for curve in curves.values())] for point in points]
    return table_text([[heading, *map(str, curves)], *rows])
