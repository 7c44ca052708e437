"""Each shell's wiring, and a die's ring and package, around a hollow block."""

import csv
from dataclasses import replace

import pytest
from klayout import db

from fftforge.errors import InputError, ToolError
from fftforge.flow import tools
from fftforge.flow.config import load_config
from fftforge.flow.harden.run import harden
from fftforge.flow.harden.targets.chip import density_problems
from fftforge.flow.harden.targets.finish import shell_misconnections
from fftforge.flow.shell import geometry
from fftforge.flow.shell.finishing import densities
from fftforge.flow.shell.package import package_for, pin_list
from fftforge.flow.shell.plan import Needs
from fftforge.flow.shell.ring import make_ring


@pytest.mark.parametrize("target", ["caravel", "chip"])
def test_an_open_and_a_short_are_found(foundry_data, shelled, target):
    made = shelled(target, **{"interface": "bytes"} if target == "chip" else {})
    drawn, (one, other, *_) = made.shell.draw(made.plan, made.gds), made.plan.links
    assert shell_misconnections(made.plan, drawn, "tiny8") == []
    wire, strap = one.wires[0], next(probe for probe in drawn.nets[made.shell.supplies[0]])
    shapes = drawn.top.shapes(geometry.layer_of(drawn.layout, wire.metal))
    next(shape for shape in shapes.each() if shape.bbox() == db.Box(*wire.rect)).delete()
    ground = next(probe for probe in drawn.nets[made.shell.supplies[1]] if probe[0] == strap[0])
    bridge = db.Path([db.Point(*strap[1:]), db.Point(*ground[1:])], 500)
    drawn.top.shapes(geometry.layer_of(drawn.layout, strap[0])).insert(bridge)
    problems = "\n".join(shell_misconnections(made.plan, drawn, "tiny8"))
    assert (
        f"{one.pin.name} is open" in problems and "are shorted" in problems and other.pin.name not in problems
    )


def test_a_block_whose_pins_have_changed_places_is_found(shelled):
    made = shelled("tinytapeout")
    one, other, *others = made.plan.links
    plan = replace(made.plan, links=[replace(one, port=other.port), replace(other, port=one.port), *others])
    assert "clk is open" in shell_misconnections(plan, made.shell.draw(plan, made.gds), "tiny8")


@pytest.mark.parametrize("target", ["caravel", "chip"])
def test_the_order_of_the_ports_does_not_change_the_plan(foundry_data, shelled, target):
    made = shelled(target, bist=True)
    assert made.shell.plan(dict(reversed(made.ports.items())), Needs(9000, 9000 / 0.7)) == made.plan


def test_fill_brings_a_die_to_its_densities(foundry_data, shelled):
    made = shelled("chip", interface="bytes")
    drawn = made.shell.draw(made.plan, made.gds)

    def problems():
        return density_problems(dict(enumerate(densities(drawn.top, made.plan.die), 1)))

    assert problems() == []
    drawn.top.shapes(geometry.layer_of(drawn.layout, 2)).insert(db.Box(*made.plan.die))
    assert len(problems()) == 1 and len(density_problems(dict.fromkeys(range(5), 0.1))) == 5


def test_a_large_core_with_blocks_has_room_for_fill_and_faces_its_pads(foundry_data, shelled):
    made = shelled("chip", interface="bytes", floor=(920 * 1300, 2720 * 440))
    left, bottom, right, top = made.plan.core
    assert (right - left, top - bottom) == (920 * 1300, 2720 * 440)
    assert all(link.pin.axis == 0 for link in made.plan.links)
    drawn = made.shell.draw(made.plan, made.gds)
    assert density_problems(dict(enumerate(densities(drawn.top, made.plan.die), 1))) == []


@pytest.mark.parametrize(("signals", "name"), [(16, "QFN-24"), (53, "QFN-64"), (175, "QFP-208")])
def test_the_smallest_package_that_fits(signals, name):
    ring = make_ring([f"pin[{at}]" for at in range(signals)], 2, 200_000)
    package = package_for(ring)
    rows = list(csv.DictReader(pin_list(ring, package, {"pin": "input"}).splitlines()))
    assert package.name.startswith(name) and len(rows) == package.pins
    assert [row["direction"] for row in rows].count("input") == signals
    assert [row["direction"] for row in rows].count("supply") == 8


def test_too_many_pads_and_too_many_cells_are_refused(foundry_data, shelled):
    with pytest.raises(InputError, match="more than any standard package"):
        shelled("chip", streams=16)
    with pytest.raises(InputError, match="20,000,000 um2 of cells, and Caravel has room for"):
        shelled("caravel", 2e7)


@pytest.mark.parametrize(
    ("target", "advice"), [("caravel", "FFTFORGE_PDK_DATA"), ("chip", "needs the foundry's pads")]
)
def test_missing_files_are_named_before_any_work(target, advice, monkeypatch, tmp_path):
    def offline(*_, **__):
        raise ToolError("no way out")

    monkeypatch.delenv("FFTFORGE_PDK_DATA", raising=False)
    monkeypatch.delenv("PDK_ROOT", raising=False)
    monkeypatch.setattr(tools, "download", offline)
    with pytest.raises(InputError, match=advice):
        harden(load_config("tiny8", {"target": target}), tmp_path / "runs")
    assert not (tmp_path / "runs").exists()
