import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fftforge

WIDE = {"architecture": "sdf", "size": 16, "min_size": 8, "streams": 2}


@given(st.lists(st.integers(1, 3), max_size=2), st.sampled_from([8, 16]), st.integers(1, 2), st.booleans())
def test_any_batch_shape_is_kept_and_close_to_numpy(leading, size, streams, inverse):
    shape = (*leading, *[streams] * (streams > 1), size)
    samples = np.random.default_rng(0).integers(-9000, 9000, (*shape, 2)) @ [1, 1j]
    config = fftforge.config_from_values(WIDE)
    result = fftforge.transform(config, samples, size=size, streams=streams, inverse=inverse)
    exact = np.fft.ifft(samples) * size if inverse else np.fft.fft(samples)
    assert result.values.shape == shape
    assert np.abs(result.values - result.gain * exact).max() < 3
    assert result.overflow.shape == result.exponent.shape == tuple(leading)


def test_overflow_is_flagged_by_frame():
    result = fftforge.transform(fftforge.load_config("wifi64"), [[1] * 64, [500] * 64])
    assert result.overflow.tolist() == [False, True]


def test_a_real_transform_with_a_block_exponent():
    config = fftforge.config_from_values({"architecture": "inplace", "size": 32, "scaling": "block"})
    samples = np.random.default_rng(1).integers(-20000, 20000, 32)
    result = fftforge.transform(config, samples, real=True)
    assert np.abs(result.values - np.fft.rfft(samples) / 2.0**result.exponent).max() < 8
    with pytest.raises(fftforge.InputError, match="no imaginary"):
        fftforge.transform(config, samples * 1j, real=True)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([0.5] * 8, r"at \(0,\).*whole number"),
        ([0] * 7 + [32j], r"at \(7,\).*from -32 to 31"),
        ([np.nan] * 8, "whole number"),
        ([0] * 9, r"must end in \(8,\)"),
        (3, "must end in"),
        (["1"] * 8, "array of numbers"),
        ([[1, 2], [3]], "array of numbers"),
        (np.zeros((0, 8)), "no frame"),
    ],
)
def test_bad_samples_are_refused(samples, message):
    with pytest.raises(fftforge.InputError, match=message):
        fftforge.transform(fftforge.load_config("tiny8"), samples)


def test_every_public_name_exists():
    assert all(callable(getattr(fftforge, name)) for name in fftforge.__all__)
    assert not hasattr(fftforge, "nothing")
