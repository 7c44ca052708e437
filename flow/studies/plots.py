"""The picture of an SQNR study."""

from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure

from fftforge.errors import InputError
from fftforge.files import replacing
from fftforge.flow.studies.sqnr import SqnrStudy

__all__ = ["picture_format", "plot_sqnr"]

_FORMATS = ("png", "svg", "pdf")


def picture_format(path: Path) -> str:
    ending = path.suffix.lower().lstrip(".")
    if ending not in _FORMATS:
        raise InputError(f"{path}: a picture's name must end in .{', .'.join(_FORMATS)}")
    return ending


def plot_sqnr(study: SqnrStudy, path: Path) -> None:
    ending = picture_format(path)
    figure = Figure(figsize=(10, 4), dpi=90, layout="constrained")
    figure.suptitle(f"{study.name}: Gaussian input, sigma = {study.sigma:g} of full scale")
    by_width, by_snr = figure.subplots(1, 2)
    for axes, curves in ((by_width, study.by_data_width), (by_snr, study.by_input_snr)):
        # Curves often lie on one another, so each has an open marker of its own.
        for (size, curve), marker in zip(curves.items(), cycle("os^vD<>ph")):
            axes.plot(
                list(curve), list(curve.values()), marker=marker, fillstyle="none", lw=1, label=str(size)
            )
            axes.set_xticks(list(curve))
        axes.grid(alpha=0.3)
    by_width.set(xlabel="Word length, bits per component", ylabel="SQNR, dB")
    by_snr.set(xlabel=f"Input SNR, dB, at {study.data_width} bits", ylabel="SQNR with the input's noise, dB")
    by_width.legend(title="Points", ncols=1 + len(study.by_data_width) // 8)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=ending)
