"""Writing a core out for use elsewhere: Verilog, constraints, a bench, a data sheet and a driver."""

import os
from pathlib import Path

from fftforge.files import check_outputs, write_files
from fftforge.flow.config import Config
from fftforge.flow.handoff.datasheet import datasheet
from fftforge.flow.handoff.software import software_files, software_names
from fftforge.flow.steps.constraints import sdc_text
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.registry import make_core
from fftforge.sim.benches.bench import bench_verilog, expected_text, stimulus_text
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.stimulus import corner_cases, noise
from fftforge.sim.verify import add_varied_frames

__all__ = ["core_files", "core_names", "generate"]

_ENDINGS = {
    "verilog": ".v",
    "constraints": ".sdc",
    "testbench": "_tb.v",
    "stimulus": "_stimulus.hex",
    "expected": "_expected.hex",
    "datasheet": ".md",
}


def generate(config: Config, folder: str | os.PathLike[str], *, force: bool = False) -> dict[str, Path]:
    """Write the files into `folder`, and return their paths by kind. `force` overwrites others' files."""
    check_outputs((Path(folder, name) for name in core_names(config).values()), force=force)
    return write_files(Path(folder), core_files(config), force=force)


def core_names(config: Config) -> dict[str, str]:
    return {kind: config.name + ending for kind, ending in _ENDINGS.items()} | software_names(config.spec)


def core_files(config: Config) -> dict[str, tuple[str, bytes]]:
    """The name and the contents of each kind of file."""
    core = make_core(config.spec)
    scenario = Scenario(core)
    for index, mode in enumerate(core.modes()):
        scenario.script.pause(0, 0)
        scenario.send(mode, noise(core, mode, 1, scenario.rng))
        if index == 0:
            scenario.script.pause(0.2, 0.2)
            scenario.send(mode, corner_cases(core, mode, scenario.rng))
    add_varied_frames(scenario)
    scenario.script.wait()
    expected = b"".join(expected_text(burst.rows, burst.defined) for burst in scenario.bursts)
    verilog = to_verilog(core)
    contents = {
        "verilog": verilog.encode(),
        "constraints": sdc_text("clk", config.clock_mhz).encode(),
        "testbench": bench_verilog(scenario.script, 1000 / config.clock_mhz).encode(),
        "stimulus": stimulus_text(scenario.script),
        "expected": expected,
        "datasheet": datasheet(config, core, verilog).encode(),
        **{kind: text.encode() for kind, text in software_files(core).items()},
    }
    return {kind: (name, contents[kind]) for kind, name in core_names(config).items()}
