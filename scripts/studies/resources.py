"""`fftforge resources`: count the parts of cores, and set their area beside them."""

from pathlib import Path

import click

from fftforge.flow.config import load_config
from fftforge.flow.dse.studies.resources import study_resources
from fftforge.scripts._options import json_option, print_json, set_option


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="CONFIG...")
@click.option("--synth", is_flag=True, help="Also synthesise each core, and judge the first one's saving.")
@click.option(
    "--memories-apart",
    is_flag=True,
    help="With --synth, for large cores: synthesise the logic alone, and estimate the memories from one.",
)
@click.option("--runs", default="runs", show_default=True, metavar="DIR", help="Where runs are kept.")
@set_option
@json_option
def command(
    sources: tuple[str, ...],
    synth: bool,
    memories_apart: bool,
    runs: str,
    overrides: tuple[str, ...],
    as_json: bool,
) -> int:
    """Count multipliers, adders, ROM words and data words in the elaborated cores."""
    if memories_apart and not synth:
        raise click.UsageError("--memories-apart goes with --synth")
    configs = [load_config(source, overrides) for source in sources]
    study = study_resources(
        configs, Path(runs).expanduser() if synth else None, memories_apart=memories_apart
    )
    if as_json:
        print_json(study.as_dict())
    else:
        click.echo(study.report())
    for failure in study.failures:
        click.echo(f"error: {failure}", err=True)
    return 1 if study.failures else 0
