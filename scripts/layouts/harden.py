"""`fftforge harden`."""

from fftforge.flow.harden.run import harden
from fftforge.scripts.layouts._flow import flow_command

command = flow_command(harden, "Take a core to a checked layout in runs/NAME, and print its record.")
