"""Building the FFT of maia-hdl, in a folder of packages of its own."""

import json
import os
import sys
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.dse.bench.contender import Contender
from fftforge.flow.tools import Wheel
from fftforge.processes import run

__all__ = ["maia_contenders"]

_WHEELS = (
    Wheel("maia-hdl", "0.6.2", "31e70743dc8a24111474015085d489aa877d39ed5965d7690949505c14a19a79"),
    Wheel("amaranth", "0.5.10", "f6423258fcb6ea645f27702731a8bbbe6f8f8ec244f4e076a412c0b4f6107157"),
    Wheel("jschon", "0.11.1", "2350e8b6747b17358022960f91208bea70de448b914827af3184d30e20500f0f"),
    Wheel("pyvcd", "0.4.2", "d73a034dacac7d5bb6b842009289c8ae456d51f062fc802cd8d914768e4b331f"),
    Wheel("rfc3986", "2.0.0", "50b1502b60e289cb37883f3dfd34532b8873c7de9f49bb546641ce9cbd256ebd"),
)
# Shift registers give it the least area. Addressed memories, with a clock gate a word, give the least power.
_STORAGE = {"shift": "distributed", "ram": "bram"}


def _unpack(folder: Path) -> None:
    for wheel in _WHEELS:
        tools.unpack_wheel(wheel, folder)


def maia_contenders(size: int, folder: Path) -> list[Contender]:
    packages = tools.cached_folder(
        f"peers/maia-{tools.digest(*(wheel.sha256 for wheel in _WHEELS))}", _unpack
    )
    environment = os.environ | {"PYTHONPATH": str(packages), "YOSYS": str(tools.program("yosys"))}
    folder.mkdir(parents=True, exist_ok=True)
    contenders = []
    for label, storage in _STORAGE.items():
        name = f"maia{size}_{label}"
        verilog = folder / f"{name}.v"
        script = Path(__file__).with_name("maia_export.py")
        done = run([sys.executable, "-P", script, verilog, str(size), storage], environment=environment)
        if done.status:
            raise ToolError(f"cannot build maia-hdl's FFT: {done.output.strip()[-600:]}")
        contenders.append(
            Contender(
                name=name,
                family="maia-hdl",
                size=size,
                verilog=(verilog,),
                top=name,
                clock="clk",
                inputs=("re_in", "im_in"),
                outputs=("re_out", "im_out"),
                high=("clken",),
                low=("rst",),
                settings=json.loads(next(line for line in done.output.splitlines() if line.startswith("{"))),
            )
        )
    return contenders
