"""The stages' clocks, watched in the Verilog."""

import re

import numpy as np
import pytest

from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.benches.simulators import compile_icarus
from fftforge.sim.stimulus import noise

STAGES = 5


@pytest.fixture(scope="module")
def core(build_core):
    return build_core("multistream_small", size=1 << STAGES, streams=4, inverse=False, memory="flops")


@pytest.fixture(scope="module")
def verilog(core):
    return to_verilog(core)


def clocks_of(stage, verilog):
    """Every net that clocks a process or a memory of the stage."""
    body = re.search(rf"module \w+__stage{stage} \(.*?endmodule", verilog, re.S)[0]
    body = re.sub(r"clock_gate \(.*?;", "", body, flags=re.S)
    nets = re.findall(r"(?:posedge |\.clk\()(\w+)\)", body)
    return {net if net == "clk" else f"fft.stage{stage}.{net}" for net in nets}


def watch(core, verilog, folder):
    """Runs every mode, with pauses and resets. Returns each clock's changes, and each mode's busy cycles."""
    clocks = {"clk": "clk"} | {str(stage): clocks_of(stage, verilog).pop() for stage in range(STAGES)}
    monitor = 'integer log;\ninitial log = $fopen("clocks.txt", "w");\n' + "".join(
        f'always @({net}) $fdisplay(log, "{name} %0t %b", $realtime, {net});\n'
        for name, net in clocks.items()
    )
    scenario, bursts = Scenario(core), []
    scenario.script.pause(0.3, 0.3)
    for mode in core.modes():
        bursts.append(scenario.send(mode, noise(core, mode, 2, scenario.rng)))
        scenario.script.wait()
    for mode in core.modes():
        scenario.send(mode, noise(core, mode, 1, scenario.rng), beats=5)
    watched = verilog.replace("endmodule", monitor + "endmodule", 1)
    trace = compile_icarus(core, watched, folder, program)(scenario.script)

    changes = {name: [] for name in clocks}
    for name, time, level in map(str.split, (folder / "clocks.txt").read_text().splitlines()):
        if int(time):
            changes[name].append((int(time), level))
    # The bench's first rising edge comes before its cycle 0.
    cycle_ends = np.array(rises(changes["clk"])[1:])
    starts, busy = scenario.first_rows(trace), {}
    if not scenario.differences(trace):
        for burst in bursts:
            first = trace.accepted_cycles[burst.first_beat]
            last = trace.delivered_cycles[starts[burst] + len(burst.rows) - 1]
            busy[burst.mode] = set(cycle_ends[first + 1 : last + 1].tolist())
    return changes, busy


def rises(changes):
    return [time for time, level in changes if level == "1"]


def glitches(changes, stage):
    """Changes that are not part of one of the main clock's whole pulses."""
    following = dict(zip(changes["clk"], changes["clk"][1:], strict=False))
    own = changes[str(stage)]
    if own[0] == (changes["clk"][0][0], "x"):  # A gate's latch is unknown until the clock has moved.
        own = own[2:]
    return [
        pulse
        for pulse in zip(own[::2], own[1::2], strict=False)
        if following.get(pulse[0]) != pulse[1] or pulse[0][1] != "1"
    ]


def wrongly_clocked(changes, busy):
    """The pairs of mode and stage in which a used stage missed an edge, or an unused one had any."""
    return [
        (mode, stage)
        for mode, edges in busy.items()
        for stage in range(STAGES)
        if edges & set(rises(changes[str(stage)])) != (edges if stage < mode.log2_size else set())
    ]


def test_each_optional_stage_has_one_clock_of_its_own(verilog):
    clocks = [clocks_of(stage, verilog) for stage in range(STAGES)]
    assert clocks[:3] == [{"clk"}] * 3
    assert [len(found) for found in clocks[3:]] == [1, 1]
    assert len(set.union(*clocks)) == 3


def test_unused_stages_stand_still_and_no_clock_glitches(core, verilog, tmp_path):
    changes, busy = watch(core, verilog, tmp_path)
    assert len(busy) == 6
    assert wrongly_clocked(changes, busy) == []
    for stage in (3, 4):
        assert glitches(changes, stage) == []
        assert 0 < len(rises(changes[str(stage)])) < len(rises(changes["clk"]))


def planted(verilog, right, wrong):
    faulty, count = re.subn(right, wrong, verilog)
    assert count
    return faulty


def test_a_gate_that_opens_in_every_mode_is_caught(core, verilog, tmp_path):
    faulty = planted(verilog, r"(wire runs = )\w+ && ", r"\1")
    assert len(wrongly_clocked(*watch(core, faulty, tmp_path))) == 8


def test_a_gate_without_a_latch_is_caught(core, verilog, tmp_path):
    faulty = planted(verilog, r"assign gated_clk = .*;", "assign gated_clk = clk && enable;")
    changes, _ = watch(core, faulty, tmp_path)
    assert glitches(changes, 3)
    assert glitches(changes, 4)
