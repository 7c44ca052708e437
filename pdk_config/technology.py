"""What a process must say about itself. All other code asks for a cell, a layer or a corner by its role."""

from dataclasses import dataclass

__all__ = ["Cell", "Cells", "Corners", "Layer", "Supplies", "Technology"]


@dataclass(frozen=True)
class Cell:
    """A standard cell under its full name. `Cells` says what each of the pins is for."""

    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    @property
    def output(self) -> str:
        return self.outputs[0]


@dataclass(frozen=True)
class Cells:
    """The cells that the flow places by itself. A mapping goes from drive strength to cell."""

    inverter: Cell
    and_gate: Cell
    or_gate: Cell
    xor_gate: Cell
    multiplexer: Cell  # Inputs: the value for 0, the value for 1, select.
    full_adder: Cell  # Outputs: sum, carry.
    tie: Cell  # Outputs: low, high.
    flip_flop: Cell  # Inputs: clock, data.
    scan_flip_flop: Cell  # Inputs: clock, data, scan data, scan enable.
    latch: Cell  # Inputs: gate, data.
    buffers: dict[int, Cell]
    clock_buffers: dict[int, Cell]
    clock_gates: dict[int, Cell]  # Inputs: clock, enable.
    scan_clock_gates: dict[int, Cell]  # Inputs: clock, enable, scan enable.
    input_driver: Cell  # The constraints take it to drive each input.
    physical: str  # A regular expression for the start of the names of fill, tap and decoupling cells.


@dataclass(frozen=True)
class Layer:
    """A conductor. `gds` is its number in a GDS file, which the via above it shares."""

    name: str
    via_above: str | None
    gds: int


@dataclass(frozen=True)
class Supplies:
    """`pins` are all the names that a supply pin of a cell or a macro may have."""

    power: str
    ground: str
    pins: tuple[str, ...]


@dataclass(frozen=True)
class Corners:
    """LibreLane's names for the corners that are judged."""

    typical: str
    slow: str
    fast: str

    @property
    def names(self) -> tuple[str, ...]:
        return self.typical, self.slow, self.fast


@dataclass(frozen=True)
class Technology:
    """`variant` and `library` are LibreLane's PDK and cell library. `layers` go up from the cells' pins."""

    name: str
    variant: str
    library: str
    cells: Cells
    layers: tuple[Layer, ...]
    supplies: Supplies
    corners: Corners

    @property
    def cell_prefix(self) -> str:
        return f"{self.library}__"

    @property
    def metals(self) -> tuple[Layer, ...]:
        """The layers that carry wires between cells."""
        return self.layers[1:]
