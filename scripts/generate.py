"""`fftforge generate`: write a core's Verilog and what goes with it."""

from pathlib import Path

import click

from fftforge.flow.config import load_config
from fftforge.flow.generate import generate
from fftforge.scripts._options import config_argument, json_option, print_json, set_option


@click.command()
@config_argument
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder to write into; by default build/NAME.",
)
@set_option
@json_option
def command(source: str, folder: Path | None, overrides: tuple[str, ...], as_json: bool) -> None:
    """Write the Verilog, constraints, test bench and data sheet."""
    config = load_config(source, overrides)
    files = generate(config, folder or Path("build", config.name))
    if as_json:
        print_json({"name": config.name, "config": config.resolved(), "files": files})
        return
    width = max(map(len, files))
    for role, path in files.items():
        click.echo(f"{role:<{width}}  {path}")
