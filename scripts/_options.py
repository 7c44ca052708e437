"""The arguments, options and output that commands share."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

__all__ = [
    "config_argument",
    "folder_option",
    "force_option",
    "json_option",
    "json_printed",
    "print_json",
    "set_option",
]

# A command that takes these receives `source: str`, `overrides: tuple[str, ...]` and `as_json: bool`.
config_argument = click.argument("source", metavar="CONFIG")
set_option = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a config key; may be repeated."
)
folder_option = click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder to write into; by default build/NAME.",
)
force_option = click.option(
    "--force", is_flag=True, help="Overwrite files that fftforge did not write, or that were changed since."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else on standard output."
)

# Lets `main` report a failure as JSON without ever adding a second document.
json_printed: list[bool] = []


def print_json(document: Any) -> None:
    """Print the command's one JSON document. Paths become text; infinity and NaN, which JSON lacks, null."""
    text = json.dumps(_plain(document), indent=2)
    json_printed.append(True)
    click.echo(text)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars.
        return _plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
