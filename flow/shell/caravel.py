"""Caravel: the block lies in the wrapper's corner, over the Wishbone pins and under its supply straps."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path

from klayout import db

from fftforge.errors import InputError
from fftforge.flow.dft.chains import ENABLE, MODE, SCAN_IN, SCAN_OUT
from fftforge.flow.netlist.model import Port
from fftforge.flow.shell import geometry
from fftforge.flow.shell.base import Drawn, Shell, probe
from fftforge.flow.shell.data import caravel_file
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
    ties,
    via,
    wire_up,
)
from fftforge.pdk_config import TECHNOLOGY, shuttles

__all__ = ["FIRST_FREE_GPIO", "GPIOS", "ROOM_UM2", "Caravel", "gpio_of"]

TOP, GPIOS, FIRST_FREE_GPIO = "user_project_wrapper", 38, 5
_PORTS = {
    **dict.fromkeys(("wb_clk_i", "wb_rst_i", "wbs_stb_i", "wbs_cyc_i", "wbs_we_i"), ("input", 1)),
    **{"wbs_sel_i": ("input", 4), "wbs_dat_i": ("input", 32), "wbs_adr_i": ("input", 32)},
    **{"wbs_ack_o": ("output", 1), "wbs_dat_o": ("output", 32)},
    **{"la_data_in": ("input", 128), "la_data_out": ("output", 128), "la_oenb": ("input", 128)},
    **{"io_in": ("input", GPIOS), "io_out": ("output", GPIOS), "io_oeb": ("output", GPIOS)},
    **{"analog_io": ("inout", 29), "user_clock2": ("input", 1), "user_irq": ("output", 3)},
}
_RESULTS = ("bist_finish", "bist_fail", "bist_failed_memories", "bist_error_map")
_TOP_METAL, _ORIGIN, _MARGIN = len(TECHNOLOGY.metals), (12 * SITE, 4 * ROW), (24 * SITE, 4 * ROW)
_LEAST_HEIGHT = 400_000  # Two pairs of the wrapper's straps then cross the block.
_LEAST_ROOM_UM2 = 70_000  # Area costs nothing here, and the wires of the ties need some.
_LANES_HEIGHT = 320_000
_MOST_CHAINS = 4
ROOM_UM2 = 5e6  # Of cells, about; `plan` has the last word.
# The harness's own figures. The interrupt and the test results have long wires to drive as well.
_CONSTRAINTS = """
# Caravel's harness
set_clock_latency -source -max 5.57 [get_clocks clk]
set_clock_latency -source -min 4.65 [get_clocks clk]
set_input_delay -clock clk -max [expr {max(4.74, 0.2 * $clock_period)}] $data_inputs
set_output_delay -clock clk [expr {max(3.62, 0.2 * $clock_period)}] [all_outputs]
set_output_delay -clock clk [expr {max(8.41, 0.2 * $clock_period)}] [get_ports wbs_ack_o]
set_load 0.45 [all_outputs]
set_load 0.19 [get_ports {wbs_ack_o wbs_dat_o*}]
"""


def gpio_of(plan: Plan) -> dict[int, str]:
    """The bit of a test port that each GPIO carries."""
    used = (
        link for link in plan.links if link.pin.name.startswith("io_") and not link.port.startswith("tie_")
    )
    return {int(link.pin.name.strip("]").partition("[")[2]): link.port for link in used}


class Caravel(Shell):
    settings = shuttles.BLOCK_SETTINGS | {"FFTFORGE_HEAVY_OUTPUTS": True}
    constraints = _CONSTRAINTS
    supplies = shuttles.CARAVEL_SUPPLIES

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.template = caravel_file(*shuttles.CARAVEL_WRAPPER)
        layout = geometry.read(self.template)
        if not (wrapper := layout.cell(TOP)):
            raise InputError(f"{self.template} is not Caravel's empty wrapper: it has no cell {TOP}")
        self._die = geometry.rect_of(wrapper.bbox(layout.layer(*TECHNOLOGY.gds.outline)))
        self._pins = {}
        for metal, axis in ((2, 1), (3, 0)):
            shapes = wrapper.shapes(geometry.layer_of(layout, metal, TECHNOLOGY.gds.pin))
            for label in (shape for shape in shapes.each() if shape.is_text()):
                box = next(each.bbox() for each in shapes.each_touching(label.bbox()) if not each.is_text())
                self._pins[label.text_string] = Pin(
                    label.text_string, Shape(metal, geometry.rect_of(box)), axis
                )

    def plan(self, ports: Mapping[str, Port], needs: Needs) -> Plan:
        names = self._pin_names(ports)
        width, height = core_for(
            max(_LEAST_ROOM_UM2, needs.room_um2) * 1.2 ** (2 + needs.tries), _LEAST_HEIGHT
        )
        core = Rect(0, 0, width, height).moved(_ORIGIN[0] + _MARGIN[0], _ORIGIN[1] + _MARGIN[1])
        # A long wire to an input would be an antenna, so the block reaches every input but the clock.
        inputs = [self._pins[name] for name in names.values() if _PORTS[name.partition("[")[0]][0] == "input"]
        inputs.append(self._pins["la_data_in[0]"])
        right = max(core.right, *(pin.shape.rect.right for pin in inputs if pin.axis == 1)) + _MARGIN[0]
        top = (
            max(core.top, _LANES_HEIGHT, *(pin.shape.rect.top for pin in inputs if pin.axis == 0))
            + _MARGIN[1]
        )
        if right > self._die.right - _MARGIN[0] or top > self._die.top - _MARGIN[1]:
            room = needs.cells_um2 / needs.room_um2 * (self._die.right - 3 * _MARGIN[0]) ** 2 / 1e6
            raise InputError(
                f"target: {self.name} has {needs.cells_um2:,.0f} um2 of cells, "
                f"and Caravel has room for {room:,.0f}"
            )
        block = Rect(*_ORIGIN, right // SITE * SITE, top // ROW * ROW)
        links = wire_up(block, {port: self._pins[name] for port, name in names.items()})
        return Plan(TOP, self._die, block, core, _PORTS, links, {})

    @staticmethod
    def _pin_names(ports: Mapping[str, Port]) -> dict[str, str]:
        if len(bits(ports, SCAN_IN)) > _MOST_CHAINS:
            raise InputError(f"scan_chains: Caravel has pins for at most {_MOST_CHAINS}")
        names = {"clk": "wb_clk_i", "rst": "wb_rst_i", "irq": "user_irq[0]"}
        names |= {
            bit: bit for bit in bits(ports, *(name for name in sorted(ports) if name.startswith("wbs_")))
        }
        names |= dict.fromkeys(bits(ports, "bist_mode"), "la_data_in[0]")
        names |= {bit: f"la_data_out[{at}]" for at, bit in enumerate(bits(ports, *_RESULTS))}
        inputs, gpios = bits(ports, ENABLE, SCAN_IN, MODE), iter(reversed(range(GPIOS)))
        names |= {bit: f"io_in[{next(gpios)}]" for bit in inputs}
        names |= {bit: f"io_out[{next(gpios)}]" for bit in bits(ports, SCAN_OUT)}
        # A pad pulls its pin down only while it drives a 0, and so the test inputs' pads do.
        enabled = {f"io_oeb[{at}]" for at in range(next(gpios) + 1, GPIOS)}
        outputs = [
            f"{name}[{at}]"
            for name, (way, width) in _PORTS.items()
            if way == "output" and width > 1
            for at in range(width)
        ]
        idle = (bit for bit in outputs if bit not in names.values())
        return names | ties({bit: int(bit.startswith("io_oeb") and bit not in enabled) for bit in idle})

    def draw(self, plan: Plan, gds: Path) -> Drawn:
        layout = geometry.read(self.template)
        top = layout.cell(TOP)
        nets = {name: [probe(pin.shape)] for name, pin in self._pins.items()}
        crossing = {net: geometry.straps(top, _TOP_METAL, net) for net in self.supplies}
        nets |= {net: [probe(Shape(_TOP_METAL, rect)) for rect in rects] for net, rects in crossing.items()}
        _clear(top, db.Box(*plan.block).enlarged(3000))
        block = geometry.add_block(top, plan, gds, self.name)
        for net, own in zip(
            self.supplies, (TECHNOLOGY.supplies.power, TECHNOLOGY.supplies.ground), strict=False
        ):
            below = geometry.straps(block, _TOP_METAL - 1, own, plan.block[:2])
            nets[net] += [probe(Shape(_TOP_METAL - 1, rect)) for rect in below]
            for strap, above, shift in product(below, crossing[net], (-800, 800)):
                if strap.bottom < above.bottom and above.top < strap.top:
                    geometry.draw(top, via(_TOP_METAL - 1, strap.middle(0), above.middle(1) + shift)[:1])
        return Drawn(layout, top, nets)


def _clear(wrapper: db.Cell, box: db.Box) -> None:
    """Cuts the wrapper's lower straps where the block lies. One that would be cut lengthways goes whole."""
    layout, gds, metal = wrapper.layout(), TECHNOLOGY.gds, _TOP_METAL - 1
    for kind in (gds.drawing, gds.pin, gds.via):
        shapes = wrapper.shapes(geometry.layer_of(layout, metal, kind))
        for shape in list(shapes.each_touching(box.enlarged(5000, 2000 * (kind == gds.via)))):
            old = shape.bbox()
            if old.left > 0:
                shape.delete()
                for low, high in ((old.bottom, box.bottom), (box.top, old.top)):
                    if kind != gds.via and high - low > 2000:
                        shapes.insert(db.Box(old.left, low, old.right, high))
