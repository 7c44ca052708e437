"""Real cores, and those of three times a power of two, beside the complex power-of-two cores.

Arguments, if any, are the sizes. Each core has the cheapest word lengths for 50 dB both ways, and its
counterpart those for the same SQNR in the FFT. Both are synthesised.
"""

import sys

import fftforge

SIZES = (256, 1024, 384)
COMMON = {"architecture": "sdf", "data_width": 12, "scaling": "sqrt", "rounding": "half_odd"}


def measured(size: int, sqnr_db: float, *, real: bool = False) -> list[float]:
    name = f"{'real' if real else 'complex'}{size}"
    record = fftforge.synth(
        fftforge.config_from_values(COMMON | {"name": name, "size": size, "real": real, "sqnr_db": sqnr_db})
    )
    if not record.passed:
        sys.exit("\n".join(record.failures))
    return [record.metrics[name] or 0 for name in ("sqnr_db", "cell_area_um2", "energy_per_transform_nj")]


if __name__ == "__main__":
    print("| Points | Against | SQNR, dB | Cell area, um2 | Share | nJ per transform | Share |")
    for size in map(int, sys.argv[1:] or SIZES):
        usual = 1 << (size - 1).bit_length()
        sqnr, area, energy = measured(size, 50, real=size == usual)
        other = measured(usual, round(sqnr - 0.2, 1))  # The search keeps about that in hand.
        print(
            f"| {size}{', real' * (size == usual)} | {usual} | {sqnr:.1f} and {other[0]:.1f} "
            f"| {area:,.0f} and {other[1]:,.0f} | {area / other[1]:.2f} "
            f"| {energy:.1f} and {other[2]:.1f} | {energy / other[2]:.2f} |",
            flush=True,
        )
