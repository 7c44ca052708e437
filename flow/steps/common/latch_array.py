"""What the floorplan and the placement of a latch memory agree on."""

from typing import Optional

from librelane.config import Variable

__all__ = ["ARRAY_ROWS", "PORT_ROWS"]

ARRAY_ROWS = Variable(
    "FFTFORGE_ARRAY_ROWS",
    Optional[int],  # noqa: UP045
    "Lays a latch memory out as a regular array of this many rows.",
)
PORT_ROWS = 2  # Below the words, for the buffers at the pins.
