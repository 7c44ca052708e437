"""`fftforge sqnr`: plot a core's SQNR against word length and against input SNR."""

from dataclasses import asdict
from pathlib import Path

import click

from fftforge.files import check_outputs, writing
from fftforge.flow.config import load_config
from fftforge.flow.dse.studies.plots import picture_format, plot_sqnr
from fftforge.flow.dse.studies.sqnr import study_sqnr
from fftforge.scripts._options import config_argument, force_option, json_option, print_json, set_option
from fftforge.sim.stimulus import SIGMA


@click.command()
@config_argument
@click.option(
    "-o", "--output", metavar="FILE", help="The picture: PNG, SVG or PDF.  [default: NAME_sqnr.png]"
)
@click.option(
    "--sigma", default=SIGMA, show_default=True, help="The input's rms level, as a share of full scale."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Seeds the stimulus.")
@set_option
@force_option
@json_option
def command(
    source: str,
    output: str | None,
    sigma: float,
    seed: int,
    overrides: tuple[str, ...],
    force: bool,
    as_json: bool,
) -> None:
    """Plot SQNR against word length and against input SNR, for each size."""
    config = load_config(source, overrides)
    picture = Path(f"{config.name}_sqnr.png" if output is None else output).expanduser()
    picture_format(picture)
    check_outputs([picture], force=force)
    study = study_sqnr(config.spec, sigma=sigma, seed=seed)
    with writing(picture, force=force) as scratch:
        plot_sqnr(study, scratch)
    if as_json:
        print_json(asdict(study) | {"picture": picture})
    else:
        click.echo(f"{study.report()}\n\npicture: {picture}")
