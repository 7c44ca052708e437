"""Send four streams of 64-QAM through the IFFT of `wimax2048` and back through its FFT.

The core inserts and removes the cyclic prefix itself. Nothing lies between the two transforms, so the error
vector magnitude (EVM) is the core's own.
"""

from pathlib import Path

import click
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import fftforge
from fftforge.files import replacing
from fftforge.flow.tools import program
from fftforge.hdl.core import Core
from fftforge.hdl.registry import make_core
from fftforge.sim.engines import ENGINES, Transform, open_engine
from fftforge.sim.frames import Frames

Complex = NDArray[np.complex128]

LEVELS = np.arange(-7, 8, 2)
LEVEL_STEP = 1 / 32  # Of full scale: the rms is 0.14 in each component, which leaves room for OFDM's peaks.
USED_SHARE = 1680 / 2048  # The rest are guard bands and DC.


def loop(core: Core, transform: Transform, sent: Complex) -> tuple[Complex, int]:
    """What comes back of constellation points shaped (symbols, streams, carriers), and the overflows."""
    size, half = core.spec.size, sent.shape[-1] // 2
    carriers, step = np.r_[-half:0, 1 : half + 1], LEVEL_STEP * 2 ** (core.spec.data_width - 1)
    bins = np.zeros((*sent.shape[:-1], size), dtype=np.complex128)
    bins[..., carriers] = np.round(sent * step)
    ifft, fft = (
        core.with_settings(core.choose_mode(inverse=inverse), cyclic_prefix=size // 8)
        for inverse in (True, False)
    )
    on_air = transform(ifft, Frames(bins.real.astype(np.int64), bins.imag.astype(np.int64)))
    back = transform(fft, on_air)
    gain = size * core.gain(ifft) * core.gain(fft)
    return back.values[..., carriers] / (gain * step), int(np.sum(on_air.overflow | back.overflow))


def evm_db(sent: Complex, received: Complex) -> float:
    return float(10 * np.log10(np.sum(np.abs(received - sent) ** 2) / np.sum(np.abs(sent) ** 2)))


def symbol_errors(sent: Complex, received: Complex) -> int:
    re, im = (np.clip(2 * np.floor(part / 2) + 1, -7, 7) for part in (received.real, received.imag))
    return int(np.sum(re + 1j * im != sent))


def plot(sent: Complex, received: Complex, path: Path) -> None:
    streams = sent.shape[1]
    figure = Figure(figsize=(3 * streams, 3.6), layout="constrained")
    for stream, axes in enumerate(figure.subplots(1, streams, sharey=True, squeeze=False)[0]):
        points = received[:, stream].ravel()
        axes.plot(points.real, points.imag, ".", markersize=3)
        axes.set(aspect="equal", xticks=LEVELS, yticks=LEVELS, xlim=(-8, 8), ylim=(-8, 8), xlabel="I")
        axes.set_title(f"stream {stream}: EVM {evm_db(sent[:, stream], received[:, stream]):.1f} dB")
    figure.axes[0].set_ylabel("Q")
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png", bbox_inches="tight")


@click.command(help=__doc__)
@click.option("--engine", type=click.Choice(ENGINES), default="model", show_default=True)
@click.option(
    "--symbols", type=click.IntRange(1, 1000), default=4, show_default=True, help="For each stream."
)
@click.option(
    "--plot",
    "picture",
    type=click.Path(dir_okay=False, path_type=Path),
    default="constellation.png",
    show_default=True,
    help="The PNG to write.",
)
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a key of the preset.")
def main(engine: str, symbols: int, picture: Path, overrides: tuple[str, ...]) -> None:
    try:
        core = make_core(fftforge.load_config("wimax2048", [*overrides, "cyclic_prefix=true"]).spec)
        if core.exponent_width or core.output_width != core.spec.data_width:
            raise fftforge.InputError("scaling: the loop needs a fixed gain, and results as wide as samples")
        shape = (symbols, core.spec.streams, 2 * int(USED_SHARE * core.spec.size / 2))
        sent = np.random.default_rng(0).choice(LEVELS, (*shape, 2)) @ np.array([1, 1j])
        with open_engine(engine, core, program) as transform:
            received, overflows = loop(core, transform, sent)
        plot(sent, received, picture)
    except (fftforge.FftforgeError, OSError) as error:
        click.echo(f"error: {error}", err=True)
        raise SystemExit(getattr(error, "exit_status", 2)) from None
    for stream in range(core.spec.streams):
        evm = evm_db(sent[:, stream], received[:, stream])
        click.echo(f"stream {stream}  EVM {evm:.1f} dB ({100 * 10 ** (evm / 20):.3f}%)")
    errors = symbol_errors(sent, received)
    click.echo(
        f"{errors} of {sent.size} points wrong, {overflows} overflows; engine {engine}; plot {picture}"
    )
    if errors:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
