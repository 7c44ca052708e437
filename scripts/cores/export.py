"""`fftforge export`."""

import click

from fftforge.flow.commands.export import export
from fftforge.scripts.cores._files import files_command

command = files_command(export, "Write a design folder for stock LibreLane, OpenLane 2 and FuseSoC.")
click.option("--c-model", is_flag=True, help="Add the folder c, which builds a bit-true C library.")(command)
