"""A die of its own: the block fills a ring of pads, with a channel between them for the supplies."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import ceil, isqrt
from pathlib import Path

from klayout import db

from fftforge.errors import InputError
from fftforge.flow.netlist.model import Port
from fftforge.flow.shell import geometry
from fftforge.flow.shell.base import Drawn, Shell, probe
from fftforge.flow.shell.data import caravel_file, pad_files
from fftforge.flow.shell.finishing import add_fill, add_seal_ring
from fftforge.flow.shell.package import package_for
from fftforge.flow.shell.plan import (
    ROW,
    SITE,
    Needs,
    Pin,
    Plan,
    Rect,
    Shape,
    bits,
    core_for,
    edge_pin,
    via,
    wire_up,
)
from fftforge.flow.shell.ring import Ring, Seat, make_ring
from fftforge.pdk_config import TECHNOLOGY, pads

__all__ = ["Chip", "ChipPlan", "supply_ohms"]

_UNBONDED = ("bist_error_map", "bist_failed_memories")
_TOP_METAL = len(TECHNOLOGY.metals)
_CHANNEL, _RAIL, _RAIL_PITCH, _FIRST_RAIL, _CORE_MARGIN = 46_000, 12_000, 15_000, 13_000, 12_000
_MORE_ROOM = 1.2  # For the cells that drive the wires to the pads.
_FILLED = 3  # No fill lies over the core, so the least densities need this many times its area.
_UM2_PER_SUPPLY_PAIR = 400_000
_BOND_OHMS, _RAIL_OHMS_PER_SQUARE = 0.2, 0.3 * TECHNOLOGY.metals[-2].ohms_per_um
# Where the two wires lie that tie a pad's controls low and high.
_TIE_WIRES = (-3_000, -4_200)
_DRIVER = TECHNOLOGY.cells.clock_buffers[4]
_CONSTRAINTS = f"""
# A pad drives the long wire to the core, and an input may pass its pad sooner than the clock does.
set_driving_cell -lib_cell {_DRIVER.name} -pin {_DRIVER.output} $data_inputs
set_input_delay -clock clk -min -1.5 $data_inputs
# A path from an input to an output passes two pads, so it may take only 10 ns here.
set_max_delay -from $data_inputs -to [all_outputs] [expr {{min($clock_period, 0.4 * $clock_period + 10)}}]
"""


@dataclass(frozen=True)
class ChipPlan(Plan):
    ring: Ring


class Chip(Shell):
    settings = {"FFTFORGE_HEAVY_OUTPUTS": True}  # noqa: RUF012
    constraints = _CONSTRAINTS
    supplies = tuple(pads.SUPPLIES)

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.files, self._seal_ring = pad_files(), caravel_file(*pads.SEAL_RING)

    def plan(self, ports: Mapping[str, Port], needs: Needs) -> ChipPlan:
        width, height = needs.floor or core_for(_MORE_ROOM ** (1 + needs.tries) * needs.room_um2, 200_000)
        bonded = {name: port for name, port in sorted(ports.items()) if name not in _UNBONDED}
        pairs = max(2, ceil(needs.cells_um2 / _UM2_PER_SUPPLY_PAIR))
        inside = max(max(width, height) + 2 * (_CHANNEL + _CORE_MARGIN), isqrt(_FILLED * width * height))
        ring = make_ring(bits(ports, *bonded), pairs, inside, sideways=bool(needs.floor))
        if not package_for(ring):
            raise InputError(
                f"target: {self.name} needs {len(ring.pads)} pads on {ring.size / 1e6:.1f} mm, more than any "
                "standard package takes; `interface: bytes` or `wishbone` needs fewer"
            )
        edge = ring.inner_edge + _CHANNEL
        block = Rect(edge, edge, ring.size - edge, ring.size - edge)
        left, bottom = (
            (block.right - edge - length) // (4 * step) * 2 * step
            for length, step in ((width, SITE), (height, ROW))
        )
        inputs = set(bits(ports, *(name for name, port in bonded.items() if port.direction == "input")))
        pins = {
            seat.net: Pin(
                seat.net,
                _pad_pin(seat, pads.TO_CORE if seat.net in inputs else pads.FROM_CORE),
                1 - seat.side % 2,
            )
            for seat in ring.pads
            if seat.net and seat.cell == pads.SIGNAL
        }
        core = Rect(left, bottom, left + width, bottom + height).moved(edge, edge)
        # Those with no pad end just below the rows.
        unbonded, near = bits(ports, *_UNBONDED), block._replace(bottom=core.bottom - _CORE_MARGIN // 2)
        spare = {
            bit: edge_pin(
                near, 2, 1, False, [x := core.left + (at + 1) * width // (len(unbonded) + 1) // 5 * 5, x]
            )
            for at, bit in enumerate(unbonded)
        }
        own = {name: (port.direction, len(port.nets)) for name, port in bonded.items()}
        return ChipPlan(
            f"{self.name}_chip",
            Rect(0, 0, ring.size, ring.size),
            block,
            core,
            own,
            wire_up(block, pins),
            spare,
            ring,
        )

    def draw(self, plan: Plan, gds: Path) -> Drawn:
        assert isinstance(plan, ChipPlan)
        layout, ring = geometry.read(*self.files.gds), plan.ring
        if missing := [seat.cell for seat in ring.seats if not layout.has_cell(seat.cell)]:
            raise InputError(f"{self.files.gds[-1]} lacks the cell {missing[0]}")
        top = layout.create_cell(plan.top)
        top.shapes(layout.layer(*TECHNOLOGY.gds.outline)).insert(db.Box(*plan.die))
        block = geometry.add_block(top, plan, gds, self.name)
        for seat in ring.seats:
            top.insert(db.CellInstArray(layout.cell(seat.cell).cell_index(), seat.place))
        nets: dict[str, list[geometry.Probe]] = {net: [] for net in self.supplies}
        for seat in ring.pads:
            self._add_pad(top, plan, seat, nets)
        for rail, (net, own) in enumerate(
            zip(self.supplies, (TECHNOLOGY.supplies.power, TECHNOLOGY.supplies.ground), strict=False)
        ):
            straps = geometry.straps(block, _TOP_METAL, own, plan.block[:2])
            geometry.draw(top, _supply(ring, net, rail, straps))
            nets[net] += [probe(Shape(_TOP_METAL, rect)) for rect in straps]
        add_seal_ring(top, ring.size, self._seal_ring)
        inside = ring.inner_edge + 12_000
        add_fill(top, plan.die, Rect(inside, inside, ring.size - inside, ring.size - inside), plan.core)
        return Drawn(layout, top, nets)

    def _add_pad(self, top: db.Cell, plan: Plan, seat: Seat, nets: dict[str, list[geometry.Probe]]) -> None:
        assert seat.net
        bond = Shape(
            _TOP_METAL, _placed(seat, Rect(-20_000, -20_000, 20_000, 20_000).moved(*pads.BOND_POINT))
        )
        geometry.add_pin(top, seat.net, bond)
        for net, height in pads.BUSES.items():
            nets[net].append(probe(Shape(_TOP_METAL, _placed(seat, Rect(500, height, 500, height)))))
        if seat.net in pads.SUPPLIES:
            nets[seat.net].append(probe(bond))
            return
        nets[f"the bond pad of {seat.net}"] = [probe(bond)]
        controls = pads.controls(plan.ports[re.sub(r"\[.*", "", seat.net)][0])
        for level, tie in enumerate((pads.LOW, pads.HIGH)):
            tied = [tie, *(pin for pin, wanted in controls.items() if wanted == level)]
            nets[f"{tie} of {seat.net}"] = [probe(_pad_pin(seat, pin)) for pin in tied]
            geometry.draw(
                top,
                (shape._replace(rect=_placed(seat, shape.rect)) for shape in _tie(tied, _TIE_WIRES[level])),
            )


def supply_ohms(plan: ChipPlan, straps: int) -> float:
    """From the package's power pins to the ends of the block's `straps` of each supply, and back."""
    pairs = sum(seat.net == Chip.supplies[0] for seat in plan.ring.pads)
    reach, height = plan.core.left - plan.ring.inner_edge, plan.core.top - plan.core.bottom
    rail = _RAIL_OHMS_PER_SQUARE * (height / 2 + pads.SUPPLY_WIDTH) / _RAIL / 2
    return 2 * (_BOND_OHMS / pairs + rail + TECHNOLOGY.metals[-1].ohms_per_um * reach / 1000 / (2 * straps))


def _placed(seat: Seat, rect: Rect) -> Rect:
    return geometry.rect_of(seat.place * db.Box(*rect))


def _pad_pin(seat: Seat, name: str) -> Shape:
    metal, left, right = pads.SIGNAL_PINS[name]
    return Shape(metal, _placed(seat, Rect(left, -pads.PIN_DEPTH, right, 400 - pads.PIN_DEPTH)))


def _tie(pins: list[str], height: int) -> Iterator[Shape]:
    """Joins pins of one pad by a wire on the lowest metal."""
    middles: list[int] = []
    for metal, left, right in (pads.SIGNAL_PINS[pin] for pin in pins):
        x = (left + right) // 10 * 5
        for lower in range(1, min(metal, 2) + 1):
            yield Shape(lower, Rect(x - 100, height - 250, x + 100, height + 250))
        if metal == 3:
            yield from (
                shape._replace(rect=shape.rect & Rect(left, height - 999, right, 0))
                for shape in via(2, x, height)
            )
        yield Shape(metal, Rect(left, height - 250, right, 200 - pads.PIN_DEPTH))
        # Two pins that lie one above the other share a via.
        if metal > 1 and all(abs(x - other) > 400 for other in middles):
            yield from via(1, x, height)
        middles.append(x)
    yield Shape(1, Rect(min(middles) - 160, height - 250, max(middles) + 160, height + 250))


def _supply(ring: Ring, net: str, number: int, straps: list[Rect]) -> Iterator[Shape]:
    """A rail down each side of the channel, under the block's straps and over its pads' fingers."""
    near, metal = ring.inner_edge + _FIRST_RAIL + number * _RAIL_PITCH, _TOP_METAL - 1
    rails = [Rect(x, near, x + _RAIL, ring.size - near) for x in (near, ring.size - near - _RAIL)]
    yield from (Shape(metal, rail) for rail in rails)
    for strap in straps:
        yield Shape(_TOP_METAL, strap._replace(left=near, right=ring.size - near))
        for rail in rails:
            yield from _cuts(metal, Rect(rail.left, strap.bottom, rail.right, strap.top))
    for seat in (seat for seat in ring.pads if seat.net == net):
        for left, right in pads.FINGERS:
            finger = _placed(seat, Rect(left, ring.inner_edge - near - _RAIL, right, 0))
            yield Shape(metal - 1, finger)
            yield from _cuts(metal - 1, finger & rails[seat.side // 2])


def _cuts(metal: int, overlap: Rect) -> Iterator[Shape]:
    side, around = TECHNOLOGY.layers[metal].via_cut
    for x in range(overlap.left + around, overlap.right - around - side + 1, max(2 * side, 800)):
        for y in range(overlap.bottom + around, overlap.top - around - side + 1, max(2 * side, 800)):
            yield Shape(metal, Rect(x, y, x + side, y + side), True)
