"""Writes maia-hdl's FFT as Verilog. Run with that package on the path: FILE SIZE STORAGE."""

import json
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

_TOLERATED_LOSS_DB = 0.2


def _build(size: int, storage: str, twiddle_width: int) -> Any:
    from maia_hdl.fft import FFT

    stages = size.bit_length() - 1
    radix = 2 if stages % 2 else "R22"
    return FFT(
        16, stages, radix, twiddle_width, butterfly_storage=storage, twiddle_storage="lut", use_bram_reg=False
    )


def _sqnr_db(fft: Any, size: int) -> float:
    re, im = np.rint(np.random.default_rng(0).normal(0, 0.177 * 2**15, (2, max(size, 1 << 15)))).astype(int)
    order = [int(f"{index:0{size.bit_length() - 1}b}"[::-1], 2) for index in range(size)]
    exact = np.fft.fft((re + 1j * im).reshape(-1, size))[:, order].ravel() / size
    re, im = fft.model(re, im)
    return float(10 * np.log10(np.sum(np.abs(exact) ** 2) / np.sum(np.abs(re + 1j * im - exact) ** 2)))


def _main(path: Path, size: int, storage: str) -> None:
    # SciPy serves only the package's window functions, which are not built.
    sys.modules |= {name: ModuleType(name) for name in ("scipy", "scipy.signal")}
    from amaranth.back import verilog

    # The narrowest twiddles that cost it next to no accuracy.
    least_db = _sqnr_db(_build(size, storage, 16), size) - _TOLERATED_LOSS_DB
    width = next(bits for bits in range(8, 17) if _sqnr_db(_build(size, storage, bits), size) >= least_db)
    fft = _build(size, storage, width)
    ports = [fft.clken, fft.re_in, fft.im_in, fft.re_out, fft.im_out, fft.out_last]
    path.write_text(verilog.convert(fft, name=path.stem, ports=ports, emit_src=False))
    print(json.dumps({"twiddle_width": width, "storage": storage}))


if __name__ == "__main__":
    _main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
