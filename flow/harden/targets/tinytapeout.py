"""Tiny Tapeout's project folder."""

import yaml

from fftforge.flow.handoff.datasheet import datasheet
from fftforge.flow.handoff.software import rendered, software_files, software_names
from fftforge.flow.harden.targets.context import SUBMISSION, ShellRun
from fftforge.flow.runtime.reuse import Check
from fftforge.flow.shell import geometry
from fftforge.flow.shell.base import Drawn
from fftforge.flow.shell.tile_check import tile_problems
from fftforge.flow.shell.tinytapeout import METAL, PORTS, tile_count, tile_pins, tiles_of
from fftforge.hdl.registry import make_core
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["CHECKS", "finish"]

_PRECHECK = Check("precheck", "Tiny Tapeout's rules", "a look at final/submission")
CHECKS = (_PRECHECK.name,)


def finish(run: ShellRun, drawn: Drawn) -> None:
    record, name, top, core = run.record, run.config.name, run.plan.top, make_core(run.config.spec)
    verilog, driver = record.file("verilog").read_text(), software_names(core.spec)["driver"]
    sheet = datasheet(run.config, core, verilog)
    run.submit(
        {
            "info.yaml": yaml.safe_dump(_info(run, core.title), sort_keys=False),
            f"src/{top}.v": run.rtl_wrapper(),
            f"src/{name}.v": verilog,
            f"gds/{top}.gds": record.file("gds"),
            f"lef/{top}.lef": _lef(run, drawn),
            f"verilog/gl/{top}.v": run.powered_wrapper() + record.file("powered_netlist").read_text(),
            "docs/info.md": rendered("tinytapeout/info.md", core, sheet=sheet, driver=driver),
            "test/Makefile": rendered("tinytapeout/Makefile", core, top=top),
            "test/test.py": rendered("tinytapeout/test.py", core),
            f"test/{driver}": software_files(core)["driver"],
        }
    )
    folder = run.final / SUBMISSION
    record.metrics["tiles"] = tile_count(tiles_of(run.plan))
    record.methods["tiles"] = tiles_of(run.plan)
    inputs = sorted(path for path in folder.rglob("*") if path.is_file())
    _PRECHECK.run(record, run.progress, inputs, lambda: {"failures": tile_problems(folder)})
    record.methods[_PRECHECK.name] = (
        "our own, of the shuttle's rules for pins, supplies, layers, boundary, names and syntax; "
        "`drc` has run its Magic and KLayout decks"
    )


def _info(run: ShellRun, title: str) -> dict[str, object]:
    pinout = {f"{group}[{at}]": "" for group in ("ui", "uo", "uio") for at in range(8)}
    for link in (
        link for link in run.plan.links if not link.port.startswith("tie_") and "[" in link.pin.name
    ):
        pinout[f"{link.pin.name.partition('_')[0]}[{link.pin.name[-2]}]"] = link.port
    spec = run.config.spec
    return {
        "project": {
            "title": f"{spec.size}-point FFT",
            "author": "fftforge",
            "description": f"{title}, with {spec.data_width}-bit samples",
            "language": "Verilog",
            "clock_hz": round(1e6 * spec.clock_mhz),
            "tiles": tiles_of(run.plan),
            "top_module": run.plan.top,
            "source_files": [f"{run.plan.top}.v", f"{spec.name}.v"],
        },
        "pinout": pinout,
        "yaml_version": 6,
    }


def _lef(run: ShellRun, drawn: Drawn) -> str:
    die = run.plan.die
    pins = [
        (name, PORTS[name.partition("[")[0]][0].upper(), "SIGNAL", [pin.shape.rect])
        for name, pin in tile_pins(die.top).items()
    ]
    for net, use in zip(run.shell.supplies, ("POWER", "GROUND"), strict=True):
        pins.append((net, "INOUT", use, geometry.straps(drawn.top, METAL, net)))
    layers = [layer.name for layer in TECHNOLOGY.layers[: METAL + 1]]
    return rendered(
        "tinytapeout/macro.lef",
        make_core(run.config.spec),
        top=run.plan.top,
        die=die,
        pins=pins,
        layers=layers,
    )
