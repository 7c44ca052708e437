"""Runs inside the simulator: cocotbext-axi sends the bursts of job.json, and what it receives is saved."""

import json
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


def pauses(seed, share):
    """Single cycles, and now and then a long run."""
    rng = random.Random(seed)
    while True:
        yield from [rng.random() < share] * rng.choice([1, 1, 1, 2, 7])


async def watch(dut, names, frames, counts):
    """The outputs that are no part of AXI4-Stream, at each last beat; and how often each side paused."""
    while True:
        await RisingEdge(dut.clk)
        offered, taken = bool(dut.m_axis_tvalid.value), bool(dut.m_axis_tready.value)
        counts["stalls"] += offered and not taken
        counts["gaps"] += bool(dut.s_axis_tready.value) and not dut.s_axis_tvalid.value
        if offered and taken and dut.m_axis_tlast.value:
            frames.append({name: int(getattr(dut, name).value) for name in names})


@cocotb.test()
async def stream(dut):
    job = json.loads(Path("job.json").read_text())
    Clock(dut.clk, 10, unit="ns").start()
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
    source.set_pause_generator(pauses(1, 0.3))
    sink.set_pause_generator(pauses(2, 0.4))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    frames, counts = [], {"gaps": 0, "stalls": 0}
    cocotb.start_soon(watch(dut, job["flags"], frames, counts))

    async def send_and_receive():
        for burst in job["bursts"]:
            for port, value in burst["mode"].items():
                getattr(dut, port).value = value
            for beats in burst["frames"]:
                await source.send(AxiStreamFrame(beats))
            await source.wait()
        return [(await sink.recv()).tdata for burst in job["bursts"] for _ in burst["frames"]]

    received = await with_timeout(send_and_receive(), 50, "us")
    await ClockCycles(dut.clk, 50)
    assert sink.empty() and sink.idle(), "more came out than went in"
    frames = [flags | {"beats": list(beats)} for flags, beats in zip(frames, received, strict=True)]
    Path("received.json").write_text(json.dumps({"frames": frames} | counts))
