"""`fftforge memory`: one memory of any shape, with or without the self-test."""

from pathlib import Path

import click

from fftforge.flow.commands.memory_export import export_memory
from fftforge.hdl.emit.single_memory import KINDS, SingleMemory
from fftforge.hdl.spec import CLOCK_MHZ
from fftforge.scripts._options import folder_option, force_option, json_option, print_json


@click.command()
@click.argument("words", type=int)
@click.argument("width", type=int)
@click.option(
    "--kind",
    type=click.Choice(KINDS, case_sensitive=False),
    default="auto",
    show_default=True,
    help="What it is built from; `external` puts the self-test around a memory of your own.",
)
@click.option("--bist", is_flag=True, help="Add the March C- self-test.")
@click.option("--name", help="The top module's name; by default ram_WORDSxWIDTH.")
@click.option("--clock-mhz", metavar="MHZ", help=f"For the constraints.  [default: {CLOCK_MHZ.default:g}]")
@folder_option
@force_option
@json_option
def command(
    words: int,
    width: int,
    kind: str,
    bist: bool,
    name: str | None,
    clock_mhz: str | None,
    folder: Path | None,
    force: bool,
    as_json: bool,
) -> int:
    """Write and check one memory of WORDS words of WIDTH bits."""
    design = SingleMemory(f"ram_{words}x{width}" if name is None else name, words, width, kind, bist)
    result = export_memory(
        design, folder or Path("build", design.name), CLOCK_MHZ.parse(clock_mhz), force=force
    )
    if as_json:
        print_json(result.as_dict())
    else:
        for label, value in {"kind": result.kind, **result.checks, **result.files}.items():
            click.echo(f"{label:<18} {value}")
    for failure in result.failures:
        click.echo(f"failed: {failure}", err=True)
    return 1 if result.failures else 0
