"""`fftforge presets`: list the configs that come with the package."""

import click

from fftforge.flow.config import load_preset, preset_text, presets
from fftforge.scripts._options import json_option, print_json


@click.command()
@click.argument("name", required=False)
@json_option
def command(name: str | None, as_json: bool) -> None:
    """List the presets, or print the one called NAME to start your own from."""
    names = presets() if name is None else [name.lower()]
    if as_json:
        print_json(
            {item: {"summary": _summary(item), "config": load_preset(item).resolved()} for item in names}
        )
    elif name is not None:
        click.echo(preset_text(name), nl=False)
    else:
        width = max(map(len, names))
        for item in names:
            click.echo(f"{item:<{width}}  {_summary(item)}".rstrip())


def _summary(name: str) -> str:
    first_line = preset_text(name).partition("\n")[0]
    return first_line.lstrip("# ") if first_line.startswith("#") else ""
