from types import SimpleNamespace

import pytest
from klayout import db

from fftforge.flow.config import load_config
from fftforge.flow.harden.targets.context import ShellRun
from fftforge.flow.harden.targets.finish import finish
from fftforge.flow.netlist.model import Port
from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.shell import geometry
from fftforge.flow.shell.plan import Needs, Rect, Shape, via
from fftforge.flow.shell.targets import SHELLS
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.registry import make_core
from fftforge.hdl.top import port_list


@pytest.fixture
def foundry_data(shared, monkeypatch):
    monkeypatch.setenv("FFTFORGE_PDK_DATA", str(shared / "sky130"))


def draw_block(plan, name, path, metal):
    """A block of nothing but its pins, and two straps for each supply on `metal`."""
    layout, (left, bottom, right, top) = db.Layout(), plan.core
    cell, x, y = layout.create_cell(name), -plan.block.left, -plan.block.bottom
    for link in plan.links:
        geometry.add_pin(cell, link.port, link.shape._replace(rect=link.shape.rect.moved(x, y)))
    for number, net in enumerate(["VPWR", "VGND"] * 2, 1):
        at = 20_000 * number
        strap = (
            Rect(left + at, bottom, left + at + 1600, top)
            if metal == 4
            else Rect(left, bottom + at, right, bottom + at + 1600)
        )
        geometry.add_pin(cell, net, Shape(metal, strap.moved(x, y)))
    if plan.block == plan.die:  # No straps above join these, so rails must.
        for number, y in enumerate((bottom + 5000, bottom + 15_000), 1):
            geometry.draw(cell, [Shape(3, Rect(left, y - 400, right, y + 400))])
            geometry.draw(
                cell, (shape for at in (number, number + 2) for shape in via(3, left + 20_000 * at + 800, y))
            )
    geometry.write(cell, path)


@pytest.fixture(scope="session")
def shelled(tmp_path_factory):
    """`shelled(target)` plans that shell for tiny8, and draws a hollow block for it."""

    def plan_for(target, cells_um2=9000, floor=None, **values):
        config = load_config("tiny8", {"target": target} | values)
        ports = {
            port.name: Port(port.direction, [0] * port.width, (port.width - 1, 0) if port.width > 1 else None)
            for port in port_list(make_core(config.spec))
        }
        shell, gds = SHELLS[target](config.name), tmp_path_factory.mktemp(target) / "tiny8.gds"
        plan = shell.plan(ports, Needs(cells_um2, cells_um2 / 0.7, floor=floor))
        draw_block(plan, config.name, gds, 5 if target == "chip" else 4)
        return SimpleNamespace(config=config, ports=ports, shell=shell, plan=plan, gds=gds)

    return plan_for


@pytest.fixture(scope="session")
def finished():
    """`finished(made)` is the record of a `shelled` block, once its target has made its files and checks."""

    def finish_run(made):
        folder = made.gds.parent
        (folder / "final").mkdir()
        (folder / "tiny8.v").write_text(to_verilog(make_core(made.config.spec)))
        (folder / "tiny8.pnl.v").write_text("module tiny8(inout VPWR, VGND); endmodule\n")
        (folder / "tiny8.lef").touch()
        files = {kind: f"tiny8.{kind}" for kind in ("gds", "png", "lef")}
        record = Record(
            folder / "result.json", files=files | {"verilog": "tiny8.v", "powered_netlist": "tiny8.pnl.v"}
        )
        with Progress("tiny8") as progress:
            finish(ShellRun(record, made.config, made.shell, made.plan, made.ports, progress))
        return record

    return finish_run
