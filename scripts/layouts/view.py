"""`fftforge view`."""

from pathlib import Path

import click

from fftforge.flow.commands.view import find_layout, open_layout, write_png
from fftforge.scripts._options import force_option, json_option, print_json


@click.command()
@click.argument("name")
@click.option("--png", type=Path, metavar="FILE", help="Draw the layout into FILE, which needs no screen.")
@click.option(
    "--runs", type=Path, default="runs", show_default=True, metavar="DIR", help="Where runs are kept."
)
@force_option
@json_option
def command(name: str, png: Path | None, runs: Path, force: bool, as_json: bool) -> None:
    """Open a layout in KLayout, in the process's colours.

    NAME is a run's name, its folder, its config or a GDS file.
    """
    gds = find_layout(name, runs.expanduser())
    if png:
        write_png(gds, png, force=force)
    else:
        open_layout(gds)
    if as_json:
        print_json({"gds": gds, "png": png})
    elif png:
        click.echo(f"Wrote {png}")
