"""`fftforge synth`."""

from fftforge.flow.harden.run import synth
from fftforge.scripts.layouts._flow import flow_command

command = flow_command(synth, "Verify, synthesise and time a core, and print its record.")
