"""What a process must say about itself. All other code asks for a cell, a layer or a corner by its role."""

from dataclasses import dataclass
from typing import Any

__all__ = [
    "Cell",
    "Cells",
    "Corners",
    "Gds",
    "Grid",
    "Layer",
    "Loads",
    "Rules",
    "Settings",
    "Supplies",
    "Technology",
]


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
    strong_and_gate: Cell
    or_gate: Cell
    xor_gate: Cell
    multiplexer: Cell  # Inputs: the value for 0, the value for 1, select.
    full_adder: Cell  # Outputs: sum, carry.
    tie: Cell  # Outputs: low, high.
    flip_flop: Cell  # Inputs: clock, data.
    scan_flip_flop: Cell  # Inputs: clock, data, scan data, scan enable.
    latch: Cell  # Inputs: gate, data.
    delay: Cell
    buffers: dict[int, Cell]
    clock_buffers: dict[int, Cell]
    clock_gates: dict[int, Cell]  # Inputs: clock, enable.
    scan_clock_gates: dict[int, Cell]  # Inputs: clock, enable, scan enable.
    input_driver: Cell  # The constraints take it to drive each input.
    physical: str  # A regular expression for the start of the names of fill, tap and decoupling cells.
    strength: str  # A regular expression for the drive strength in a cell's name.


@dataclass(frozen=True)
class Layer:
    """A conductor. `gds` is its number in a GDS file, which the via above it shares."""

    name: str
    via_above: str | None
    gds: int
    ohms_per_um: float = 0
    router_via: str = ""  # The via in the technology LEF by which our router goes up from here.
    via_cut: tuple[int, int] = (0, 0)  # The side of that via's cut in nm, and the least metal around it.


@dataclass(frozen=True)
class Gds:
    """The datatypes of a `Layer`'s wires, via, pins and labels; and the layer and datatype of an outline."""

    drawing: int
    via: int
    pin: int
    label: int
    outline: tuple[int, int]


@dataclass(frozen=True)
class Grid:
    """The points on which our router draws, in nm along x and y."""

    origin: tuple[int, int]
    pitch: tuple[int, int]
    finest: int  # The manufacturing grid.
    # For each metal that it uses: the steps between its points along x and y, then its first ones.
    tracks: tuple[tuple[int, int, int, int], ...]
    # Along x and y: tracks per um over empty rows, how many full rows take, and um of track for a pin.
    capacity: tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Rules:
    """Geometry that the flow does not read from a LEF. A length is in nm unless its name says otherwise."""

    site_um: tuple[float, float]
    end_cap_sites: int
    wide_metal: int  # A wider shape needs more space.
    least_hole_area: int
    longest_small_hole: int  # No hole under that area, with the least spacing across it, is longer.
    least_diode_area: int  # In thousandths of a um2. Less diffusion protects no gate.
    antenna_ratio: int  # Of a wire's sides to its gates, with no diffusion.
    tap_reach_um: float  # Beyond the furthest that a transistor may be from the tap of its well.
    spacing_reach_um: float  # The widest spacing in the KLayout deck.
    block_reach_um: float  # Beyond the widest spacing on the layers that a block has.
    well: str  # Magic's name for the well that needs a tap.


@dataclass(frozen=True)
class Loads:
    """Figures for the estimates before routing, in pF, um and ns."""

    usual_wire: float  # For each um, with the neighbouring wires that a technology LEF leaves out.
    slow_wire: float  # At the slow corner.
    crowded_wire: float  # At the slow corner, with wires on both sides.
    array_wire: float  # At the slow corner, in a latch array.
    pin: float
    output: float  # What the constraints hang on each output.
    most_slew_ns: float
    # What the delay cell takes at the `fast` corner, and the `least` and the `most` at the slow one.
    delay_ns: dict[str, float]
    # For the cells of a buffer tree, at the slow corner: the input's load, the most that it is given, its own
    # delay, and the delay for each pF. That includes what a slower edge costs the next cell.
    drivers: dict[str, tuple[float, float, float, float]]


@dataclass(frozen=True)
class Settings:
    """LibreLane variables whose values hold for this process alone."""

    always: dict[str, Any]
    for_openroad_router: dict[str, Any]
    for_fast_clocks: dict[str, Any]
    with_macros: dict[str, Any]
    in_latch_array: dict[str, Any]


@dataclass(frozen=True)
class Supplies:
    """`pins` are all the names that a supply pin of a cell or a macro may have. `volts` is typical."""

    power: str
    ground: str
    pins: tuple[str, ...]
    volts: float


@dataclass(frozen=True)
class Corners:
    """LibreLane's names for the corners that are judged. `slow` and `fast` each have hot, then cold."""

    typical: str
    slow: tuple[str, str]
    fast: tuple[str, str]
    for_repair: tuple[str, ...]  # Each corner costs time, and what holds at these seldom fails at another.
    any_slow: str  # Patterns that match every corner with slow transistors, and with fast ones.
    any_fast: str
    # What a coupling capacitor counts for, on an early path and on a late one.
    miller_factors: tuple[float, float]

    @property
    def names(self) -> tuple[str, ...]:
        return self.typical, *(name for pair in zip(self.slow, self.fast, strict=True) for name in pair)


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
    gds: Gds
    grid: Grid
    rules: Rules
    loads: Loads
    settings: Settings

    @property
    def cell_prefix(self) -> str:
        return f"{self.library}__"

    @property
    def metals(self) -> tuple[Layer, ...]:
        """The layers that carry wires between cells."""
        return self.layers[1:]
