import ctypes
import subprocess

import numpy as np

from fftforge import load_config, transform


def test_make_builds_a_library_that_equals_the_model(fftforge, tmp_path):
    keys = ["min_size=8", "size=16", "scaling=block", "stage_widths=null", "data_width=12"]
    assert (
        fftforge("export", "tiny8", *(f"--set={key}" for key in keys), "--c-model", "-o", tmp_path).status
        == 0
    )
    built = subprocess.run(["make", "-C", tmp_path / "c", "CXXFLAGS=-O0"], capture_output=True, text=True)
    assert (built.returncode, "PASS" in built.stdout, built.stderr) == (0, True, "")

    library = ctypes.CDLL(tmp_path / "c/libtiny8.so")
    library.tiny8_open.restype = ctypes.c_void_p
    core, flags = ctypes.c_void_p(library.tiny8_open()), (ctypes.c_uint32 * 2)()
    samples = np.random.default_rng(0).integers(-2048, 2048, (16, 2), dtype=np.int16)
    results = np.zeros_like(samples)

    def call(*mode):
        return library.tiny8_transform(
            core, (ctypes.c_uint32 * 2)(*mode), samples.ctypes, results.ctypes, flags
        )

    assert call(1, 4) == 0
    wanted = transform(load_config("tiny8", keys), samples @ [1, 1j], inverse=True)
    assert (list(results @ [1, 1j]), flags[1]) == (list(wanted.values), wanted.exponent)
    assert call(0, 5) == 2
    samples[3, 1] = 2048
    assert call(0, 4) == 3
    library.tiny8_close(core)
