"""`fftforge doctor`."""

import click

from fftforge.flow.commands.doctor import examine, report_text
from fftforge.scripts._options import json_option, print_json


@click.command("doctor")
@click.option("--install", is_flag=True, help="Install all that is not there yet, and try every tool.")
@json_option
@click.pass_context
def command(context: click.Context, install: bool, as_json: bool) -> None:
    """Show which tools and PDK will be used, and what is missing."""
    report = examine(install=install)
    if as_json:
        print_json(report)
    else:
        click.echo(report_text(report))
    context.exit(0 if report["ok"] else 1)
