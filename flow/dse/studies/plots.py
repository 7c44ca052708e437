"""The studies' pictures."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from fftforge.errors import InputError
from fftforge.files import replacing
from fftforge.flow.dse.studies.cycles import Timing
from fftforge.flow.dse.studies.sqnr import SqnrStudy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["picture_format", "plot_cycles", "plot_sqnr"]

_FORMATS = ("png", "svg", "pdf")


def picture_format(path: Path) -> str:
    ending = path.suffix.lower().lstrip(".")
    if ending not in _FORMATS:
        raise InputError(f"{path}: a picture's name must end in .{', .'.join(_FORMATS)}")
    return ending


@contextmanager
def _picture(path: Path, inches: tuple[float, float]) -> Iterator["Figure"]:
    from matplotlib.figure import Figure  # Importing it takes a second, which --help should not.

    ending, figure = picture_format(path), Figure(figsize=inches, dpi=90, layout="constrained")
    yield figure
    with replacing(path) as scratch:
        figure.savefig(scratch, format=ending)


def plot_sqnr(study: SqnrStudy, path: Path) -> None:
    with _picture(path, (10, 4)) as figure:
        figure.suptitle(f"{study.name}: Gaussian input, sigma = {study.sigma:g} of full scale")
        by_width, by_snr = figure.subplots(1, 2)
        for axes, curves in ((by_width, study.by_data_width), (by_snr, study.by_input_snr)):
            # Curves often lie on one another, so each has an open marker of its own.
            for (size, curve), marker in zip(curves.items(), cycle("os^vD<>ph")):
                points = list(curve)
                axes.plot(
                    points, list(curve.values()), marker=marker, fillstyle="none", lw=1, label=str(size)
                )
                axes.set_xticks(points)
            axes.grid(alpha=0.3)
        by_width.set(xlabel="Word length, bits per component", ylabel="SQNR, dB")
        by_snr.set_xlabel(f"Input SNR, dB, at {study.data_width} bits")
        by_snr.set_ylabel("SQNR with the input's noise, dB")
        by_width.legend(title="Points", ncols=1 + len(study.by_data_width) // 8)


def plot_cycles(by_core: Sequence[Sequence[Timing]], path: Path) -> None:
    """A core that always computes every bin is a level line."""
    with _picture(path, (7, 4)) as figure:
        axes = figure.subplots()
        for timings in by_core:
            first, cycles = timings[0], [timing.cycles_per_transform for timing in timings]
            label = f"{first.name}, {first.mode.size} points"
            if first.mode.bins is None:
                axes.plot([1, first.mode.size], 2 * cycles, "--", label=f"{label}, every bin")
            else:
                axes.plot([timing.mode.spectrum_points for timing in timings], cycles, ".-", label=label)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:.0f}")
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.set(xlabel="Bins wanted, P", ylabel="Cycles per transform, with input and output", ylim=0)
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
