"""Send an LTE subframe of 15 MHz through the IFFT of `lte2048` and back through its FFT.

Its 14 symbols have 64-QAM on 900 of 1536 carriers. The core inserts and removes the normal cyclic prefix.
Nothing lies between the two transforms, so the error vector magnitude (EVM) is the core's own.
"""

import click
import numpy as np
from numpy.typing import NDArray

import fftforge
from fftforge.flow.tools import program
from fftforge.hdl.core import Core
from fftforge.hdl.registry import make_core
from fftforge.sim.engines import ENGINES, Transform, open_engine
from fftforge.sim.frames import Frames

SIZE = 1536
CARRIERS = np.r_[-450:0, 1:451]
PREFIXES = np.array([120, *[108] * 6] * 2)  # The first symbol of each slot has a longer one.
LEVELS = np.arange(-7, 8, 2)
LEVEL_STEP = 1 / 16  # Of full scale.
MOST_EVM = 0.08  # What 3GPP TS 36.104 allows a whole transmitter for 64-QAM.


def loop(
    core: Core, transform: Transform, sent: NDArray[np.complex128]
) -> tuple[NDArray[np.complex128], int, int]:
    """What comes back of points shaped (symbols, carriers), the samples on the air, and the overflows."""
    step, received, samples, overflows = (
        LEVEL_STEP * 2 ** (core.spec.data_width - 1),
        np.zeros_like(sent),
        0,
        0,
    )
    bins = np.zeros((len(sent), 1, SIZE), dtype=np.complex128)
    bins[:, 0, CARRIERS] = np.round(sent * step)
    for prefix in np.unique(PREFIXES):
        ifft, fft = (
            core.with_settings(core.choose_mode(size=SIZE, inverse=inverse), cyclic_prefix=int(prefix))
            for inverse in (True, False)
        )
        chosen = bins[symbols := prefix == PREFIXES]
        on_air = transform(ifft, Frames(chosen.real.astype(np.int64), chosen.imag.astype(np.int64)))
        back = transform(fft, on_air)
        received[symbols] = back.values[:, 0, CARRIERS] / (SIZE * core.gain(ifft) * core.gain(fft) * step)
        samples, overflows = (
            samples + on_air.re.size,
            overflows + int(np.sum(on_air.overflow | back.overflow)),
        )
    return received, samples, overflows


@click.command(help=__doc__)
@click.option("--engine", type=click.Choice(ENGINES), default="verilator", show_default=True)
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a key of the preset.")
def main(engine: str, overrides: tuple[str, ...]) -> None:
    sent = np.random.default_rng(0).choice(LEVELS, (len(PREFIXES), len(CARRIERS), 2)) @ np.array([1, 1j])
    try:
        core = make_core(fftforge.load_config("lte2048", overrides).spec)
        if core.exponent_width or core.output_width != core.spec.data_width or core.spec.streams > 1:
            raise fftforge.InputError(
                "the loop needs one stream, a fixed gain, and results as wide as samples"
            )
        with open_engine(engine, core, program) as transform:
            received, samples, overflows = loop(core, transform, sent)
    except fftforge.FftforgeError as error:
        click.echo(f"error: {error}", err=True)
        raise SystemExit(error.exit_status) from None
    evm = float(np.linalg.norm(received - sent) / np.linalg.norm(sent))
    click.echo(f"{len(sent)} symbols, {samples} samples, {overflows} overflows; engine {engine}")
    click.echo(f"EVM {20 * np.log10(evm):.1f} dB ({evm:.3%})")
    if evm > MOST_EVM:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
