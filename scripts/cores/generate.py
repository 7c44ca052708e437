"""`fftforge generate`."""

from fftforge.flow.commands.generate import generate
from fftforge.scripts.cores._files import files_command

command = files_command(generate, "Write the Verilog, constraints, test bench and data sheet.")
