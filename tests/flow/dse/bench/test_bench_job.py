"""The judge of the job, on outputs made with NumPy."""

import numpy as np
import pytest

from fftforge.flow.dse.bench.job import judge_output, stimulus
from fftforge.hdl.core import bit_reversed

SIZE = 16


def output_of(change=lambda spectra: spectra, latency=20):
    values = stimulus(SIZE)
    spectra = np.round(change(np.fft.fft(values.reshape(-1, SIZE)) / SIZE))
    return np.concatenate([np.full(latency, 32767), spectra.ravel()])[: len(values)]


@pytest.mark.parametrize("latency", [0, 17, 4 * SIZE + 64])
@pytest.mark.parametrize("order", [np.arange(SIZE), bit_reversed(SIZE)])
def test_an_exact_transform_passes_with_the_sqnr_of_one_rounding(order, latency):
    verdict = judge_output(output_of(lambda spectra: spectra[:, order], latency), SIZE)
    assert (verdict.failures, verdict.latency_cycles) == ([], latency)
    assert verdict.sqnr_db == pytest.approx(10 * np.log10(12 * (0.177 * 2**15) ** 2 / SIZE), abs=0.3)


def clipped(spectra):
    return np.clip(spectra.real, -32000, 32000) + 1j * spectra.imag


def wrapped_at_bin_11(spectra):
    spectra[:, 11] *= np.where(np.abs(spectra[:, 11]) > 30000, -1, 1)
    return spectra


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (np.conj, "is no 16-point FFT"),
        (np.negative, "is no 16-point FFT"),
        (np.zeros_like, "is no 16-point FFT"),
        (lambda spectra: spectra * np.where(np.arange(SIZE) == 5, 1j, 1), "is no 16-point FFT"),
        (lambda spectra: np.repeat(spectra[::2], 2, axis=0), "is no 16-point FFT"),
        (lambda spectra: 0.9 * spectra, "is no 16-point FFT"),
        (lambda spectra: 2 * spectra, "its gain is 2/N, not 1/N"),
        (clipped, "overflows on a tone of 0.99 full scale"),
        (wrapped_at_bin_11, "at 1 of 16 bins, first at bin 11"),
    ],
)
def test_planted_faults_are_named(change, message):
    (failure,) = judge_output(output_of(change), SIZE).failures
    assert message in failure


def test_a_simulation_that_ends_early_fails():
    assert "stops after 100 of" in judge_output(output_of()[:100], SIZE).failures[0]
