"""Tiny Tapeout: the block fills its tiles, and the shell only gives its pins the shuttle's names."""

from collections.abc import Mapping
from math import inf, prod
from pathlib import Path

from klayout import db

from fftforge.errors import InputError
from fftforge.flow.netlist.model import Port
from fftforge.flow.shell import geometry
from fftforge.flow.shell.base import Drawn, Shell, probe
from fftforge.flow.shell.plan import ROW, SITE, Needs, Pin, Plan, Rect, Shape, bits, edge_pin, ties, wire_up
from fftforge.pdk_config import TECHNOLOGY, shuttles

__all__ = ["METAL", "PORTS", "TinyTapeout", "room_um2", "tile_count", "tile_pins", "tiles_of"]

METAL = len(TECHNOLOGY.metals) - 1
# In the order of the pins.
PORTS = {
    **dict.fromkeys(("ena", "clk", "rst_n"), ("input", 1)),
    **dict.fromkeys(("ui_in", "uio_in"), ("input", 8)),
    **dict.fromkeys(("uo_out", "uio_out", "uio_oe"), ("output", 8)),
}
_HANDSHAKE_IN, _HANDSHAKE_OUT = ("in_mode", "in_strobe", "out_taken"), ("in_taken", "out_strobe", "out_last")
_FULLEST = 0.76  # Before the clock tree and repairs.


def tile_pins(height: int) -> dict[str, Pin]:
    names = [
        name if width == 1 else f"{name}[{at}]" for name, (_, width) in PORTS.items() for at in range(width)
    ]
    (width, depth), pins = shuttles.TILE_PIN, {}
    for at, name in enumerate(names):
        left = shuttles.TILE_FIRST_PIN - at * shuttles.TILE_PIN_PITCH - width // 2
        pins[name] = Pin(name, Shape(METAL, Rect(left, height - depth, left + width, height)), 1)
    return pins


def tiles_of(plan: Plan) -> str:
    return next(tiles for tiles, size in shuttles.TILES.items() if size == plan.die[2:])


def _rows(size: tuple[int, int]) -> Rect:
    return Rect(6 * SITE, ROW, size[0] - 6 * SITE, size[1] - ROW)


def _room_um2(size: tuple[int, int]) -> float:
    left, bottom, right, top = _rows(size)
    return _FULLEST * (right - left) * (top - bottom) / 1e6


def room_um2(most_tiles: int | None) -> float:
    """For cells after synthesis."""
    sizes = shuttles.TILES.items()
    return max(_room_um2(size) for name, size in sizes if tile_count(name) <= (most_tiles or inf))


def tile_count(tiles: str) -> int:
    return prod(map(int, tiles.split("x")))


class TinyTapeout(Shell):
    settings = shuttles.BLOCK_SETTINGS
    supplies = (TECHNOLOGY.supplies.power, TECHNOLOGY.supplies.ground)

    def plan(self, ports: Mapping[str, Port], needs: Needs) -> Plan:
        sizes = [size for size in shuttles.TILES.values() if needs.cells_um2 <= _room_um2(size)][
            needs.tries :
        ]
        if not sizes:
            tiles, size = list(shuttles.TILES.items())[-1]
            raise InputError(
                f"target: {self.name} has {needs.cells_um2:,.0f} um2 of cells, and the most tiles, {tiles}, "
                f"have room for {_room_um2(size):,.0f}. Lower size or data_width, or use `target: caravel`"
            )
        die, pins = Rect(0, 0, *sizes[0]), tile_pins(sizes[0][1])
        names = {"clk": "clk", "rst_n": "rst_n"}
        names |= {bit: f"ui_in[{at}]" for at, bit in enumerate(bits(ports, "in_data"))}
        names |= {bit: f"uo_out[{at}]" for at, bit in enumerate(bits(ports, "out_data"))}
        names |= {bit: f"uio_in[{at}]" for at, bit in enumerate(_HANDSHAKE_IN)}
        names |= {bit: f"uio_out[{at}]" for at, bit in enumerate(_HANDSHAKE_OUT, 4)}
        levels = {f"uio_oe[{at}]": int(f"uio_out[{at}]" in names.values()) for at in range(8)}
        names |= ties(levels | {f"uio_out[{at}]": 0 for at in range(8) if not levels[f"uio_oe[{at}]"]})
        links = wire_up(die, {port: pins[name] for port, name in names.items()})
        # The block must keep clear of the pins that it does not use, so it has them too.
        spare = {
            f"unused_{at}": edge_pin(die, METAL, 1, True, pin.shape.rect[::2])
            for at, pin in enumerate(pins.values())
            if pin.name not in names.values()
        }
        return Plan(f"tt_um_{self.name}", die, die, _rows(sizes[0]), PORTS, links, spare)

    def draw(self, plan: Plan, gds: Path) -> Drawn:
        layout = db.Layout()
        top = layout.create_cell(plan.top)
        top.shapes(layout.layer(*TECHNOLOGY.gds.outline)).insert(db.Box(*plan.die))
        block, nets = geometry.add_block(top, plan, gds, self.name), {}
        for name, pin in tile_pins(plan.die.top).items():
            geometry.add_pin(top, name, pin.shape)
            nets[name] = [probe(pin.shape)]
        for net in self.supplies:
            shapes = [Shape(METAL, rect) for rect in geometry.straps(block, METAL, net)]
            for shape in shapes:
                geometry.add_pin(top, net, shape)
            nets[net] = list(map(probe, shapes))
        return Drawn(layout, top, nets)
