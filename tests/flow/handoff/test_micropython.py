"""The MicroPython driver, with pins that belong to a MyHDL simulation of the core."""

import time
from dataclasses import dataclass

import pytest
from myhdl import always, block, delay

from fftforge.flow.handoff.software import examples, software_files
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.top import core_block, port_signals


@dataclass
class Pin:
    """Time passes only while a handshake is read, by a step that is no multiple of the clock's."""

    simulation: object
    signal: object
    place: int | None = None

    def value(self, level=None):
        if level is None:
            if self.place is None:
                self.simulation.run_sim(7, quiet=1)
            return int(self.signal) >> (self.place or 0) & 1
        if self.place is None:
            self.signal.next = level
        else:
            self.signal.next[self.place] = level


@pytest.fixture
def attach(monkeypatch):
    simulations = []

    def attach(core):
        ports, driver = port_signals(core), {}

        @block
        def board():
            @always(delay(2))
            def clock():
                ports["clk"].next = not ports["clk"]

            return clock, core_block(core, ports)

        simulations.append(simulation := elaborate(board))
        simulation.run_sim(1, quiet=1)  # Its start forgets what was set before.
        monkeypatch.setattr(time, "sleep", lambda _: simulation.run_sim(10, quiet=1))
        exec(software_files(core)["driver"], driver)
        pins = {
            name: [Pin(simulation, signal, bit) for bit in range(8)]
            if len(signal) > 1
            else Pin(simulation, signal)
            for name, signal in ports.items()
            if name not in ("clk", "out_last")
        }
        return driver["Core"](pins.pop("rst"), **pins)

    yield attach
    for simulation in simulations:
        simulation.quit_sim()


@pytest.mark.parametrize(
    ("preset", "values"),
    [
        ("tiny8", {"data_width": 9, "cyclic_prefix": True, "scaling": "block", "stage_widths": None}),
        ("mrmdf_small", {"streams": 2}),
        ("fewbins_small", {}),
        ("tiny8", {"real": True, "data_width": 8}),
    ],
)
def test_it_gets_the_models_bits(build_core, attach, preset, values):
    core = build_core(preset, interface="bytes", **values)
    fft = attach(core)
    for case in examples(core):
        wanted = (list(map(tuple, case["results"])), case["overflow"], case["exponent"])
        assert fft.transform(case["samples"], **case["mode"]) == wanted


def test_it_refuses_what_the_core_cannot_take(build_core, attach):
    fft = attach(build_core("tiny8", interface="bytes"))
    for samples, mode, message in [
        ([(0, 0)] * 7, {}, "takes 8 samples, not 7"),
        ([(0, 32)] * 8, {}, "does not fit 6 bits"),
        ([(0, 0)] * 8, {"size": 8}, "no mode input size"),
        ([(0, 0)] * 8, {"inverse": 2}, "does not offer"),
    ]:
        with pytest.raises(ValueError, match=message):
            fft.transform(samples, **mode)
