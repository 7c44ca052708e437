"""`fftforge run`: transform a sample file."""

import csv
import re
import signal
import sys
from pathlib import Path
from typing import Any

import click

from fftforge.errors import InputError
from fftforge.flow.commands.run import ENGINES, RunReport, run_file
from fftforge.flow.config import load_config
from fftforge.scripts._options import config_argument, json_option, print_json, set_option
from fftforge.sim.samples.base import counted
from fftforge.sim.samples.formats import INPUT_FORMATS, OUTPUT_FORMATS
from fftforge.sim.samples.output import is_standard_output

_FILE = click.Path(path_type=Path, allow_dash=True, readable=False)


def _shifts(_context: click.Context, _option: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    digits = re.sub(r"[][,;\s]", "", text)
    if not re.fullmatch("[01]+", digits):
        raise InputError(f"--scaling-schedule: must be a 0 or 1 for each stage, such as 1,0,1; not {text!r}")
    return [int(digit) for digit in digits]


def _columns(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str]:
    return (
        []
        if text is None
        else [name.strip() for name in next(csv.reader([" ".join(text.splitlines())])) or [""]]
    )


@click.command()
@config_argument
@click.option("-i", "--input", "samples", type=_FILE, required=True, help="Samples; - is standard input.")
@click.option("-o", "--output", type=_FILE, required=True, help="Results; - is standard output.")
@click.option(
    "--engine", type=click.Choice(list(ENGINES), case_sensitive=False), default="model", show_default=True
)
@click.option("--inverse", is_flag=True, help="Run the IFFT.")
@click.option("--size", type=int, metavar="N", help="Points per frame; by default the most.")
@click.option("--streams", type=int, metavar="S", help="Streams; by default as many as the file has.")
@click.option("--real", is_flag=True, help="The time side is real, and the spectrum has N/2 + 1 bins.")
@click.option("--first-bin", type=int, metavar="J", help="The first bin wanted.")
@click.option("--bins", type=int, metavar="P", help="How many bins are wanted.")
@click.option(
    "--cyclic-prefix",
    type=int,
    metavar="P",
    help="Samples to insert after the IFFT, or to remove before the FFT.",
)
@click.option(
    "--scaling-schedule", callback=_shifts, metavar="1,0,...", help="For each stage, 1 to halve and 0 not to."
)
@click.option("--scale", type=float, metavar="X", help="Multiply each input sample by X and round it.")
@click.option("--pad", is_flag=True, help="Fill a partial last frame with zeros.")
@click.option(
    "--input-format",
    type=click.Choice(list(INPUT_FORMATS), case_sensitive=False),
    help="By default from the file's name.",
)
@click.option(
    "--columns",
    callback=_columns,
    metavar="RE,IM",
    help="The input's sample columns, by name or number from 1.",
)
@click.option(
    "--output-format",
    type=click.Choice(OUTPUT_FORMATS, case_sensitive=False),
    help="By default from the file's name.",
)
@click.option("--force", is_flag=True, help="Replace the output even if it is the input, or no sample file.")
@set_option
@json_option
def command(
    source: str, samples: Path, output: Path, overrides: tuple[str, ...], as_json: bool, **choices: Any
) -> None:
    """Transform a sample file: CSV, hex, .npy, raw IQ, WAV or SigMF.

    The results are in natural bin order, whatever the core's own order.
    """
    piped = is_standard_output(output)
    if piped and as_json:
        raise InputError("--json needs standard output for itself; name a file for --output")
    # Unwinding removes the half-written scratch file.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        report = run_file(load_config(source, overrides), samples, output, **choices)
    finally:
        signal.signal(signal.SIGTERM, previous)
    sources = ", ".join(f"{part} = {source}" for part, source in report.input_columns.items())
    click.echo(f"read {report.input} as {report.input_format}: {sources}", err=True)
    for note in report.notes:
        click.echo(f"note: {note}", err=True)
    if as_json:
        print_json(report.as_dict())
    else:
        click.echo(_summary(report), err=piped)
    if report.overflow_count:
        click.echo("warning: some results overflowed and were saturated; lower the input level", err=True)


def _summary(report: RunReport) -> str:
    gain = f"1/{1 / report.gain:.10g}" if report.gain < 1 else f"{report.gain:.10g}"
    overflow = "none"
    if report.overflow_count:
        listed = ", ".join(map(str, report.overflow_frames[:10])) + ", ..." * (report.overflow_count > 10)
        overflow = f"{counted(report.overflow_count, 'frame')} ({listed}, counting from 0)"
    return (
        f"{report.name}: {report.mode}, {counted(report.frames, 'frame')}, engine {report.engine}\n"
        f"gain      {gain}{', before the block exponent' * report.block_exponent}\n"
        f"overflow  {overflow}\n"
        f"output    {report.output} ({report.output_width}-bit)"
    )
