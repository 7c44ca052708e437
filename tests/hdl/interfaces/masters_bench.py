"""Runs inside the simulator: cocotbext-axi's masters on `axis` and `axi_lite`, with the job in job.json."""

import json
from pathlib import Path

import cocotb
from axi_bench import pauses
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, gather
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

COMMAND, STATUS, INTERRUPTS, INVERSE = 0x0C, 0x10, 0x14, 0x20
ROOM, RESULT, REFUSED = 1, 2, 4


async def start(dut):
    Clock(dut.clk, 10, unit="ns").start()
    await reset(dut)
    return json.loads(Path("job.json").read_text())


async def reset(dut):
    dut.aresetn.value = 0
    await ClockCycles(dut.clk, 3)
    for name in ("s_axis_tready", "m_axis_tvalid", "s_axi_bvalid", "s_axi_rvalid"):
        assert not hasattr(dut, name) or getattr(dut, name).value == 0
    dut.aresetn.value = 1


@cocotb.test(timeout_time=100, timeout_unit="us")
async def axis(dut):
    source, sink = (
        kind(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.aresetn, reset_active_level=False)
        for kind, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
    )
    source.set_pause_generator(pauses(1, 0.3))
    sink.set_pause_generator(pauses(2, 0.4))
    job = await start(dut)
    await source.send(AxiStreamFrame(bytes.fromhex(job["frames"][0]["samples"])))
    await ClockCycles(dut.clk, 7)
    await reset(dut)
    for frame in job["frames"]:
        await source.send(AxiStreamFrame(bytes.fromhex(frame["samples"]), tuser=frame["inverse"]))
    for frame in job["frames"]:
        seen = await sink.recv(compact=False)
        assert (seen.tdata.hex(), seen.tuser[-1] & 1) == (frame["results"], frame["overflow"])


@cocotb.test(timeout_time=300, timeout_unit="us")
async def axi_lite(dut):
    bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.clk, dut.aresetn, reset_active_level=False)
    writes, reads = bus.write_if, bus.read_if
    for seed, channel in enumerate(
        (writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel)
    ):
        channel.set_pause_generator(pauses(seed, 0.3))
    job = await start(dut)
    window, first = job["window"], bytes.fromhex(job["frames"][0]["samples"])
    assert (await bus.read(0, 4)).data[::-1] == b"FFTF"

    # Each of these would hang a bus that waited, or corrupt a frame.
    await bus.write_dword(INTERRUPTS, REFUSED)
    for access in (
        bus.read(window, 4),
        bus.read(0x18, 4),
        bus.write(0, bytes(4)),
        bus.write(window, bytes(2)),
    ):
        assert (await access).resp == AxiResp.SLVERR
        assert (await bus.read_dword(STATUS), dut.irq.value) == (ROOM | REFUSED, 1)
        await bus.write_dword(COMMAND, 2)
    responses = [(await bus.write(window, first)).resp for _ in range(4)]
    assert (responses[0], responses[-1]) == (AxiResp.OKAY, AxiResp.SLVERR)
    await bus.write_dword(COMMAND, 1)
    assert (await bus.read_dword(STATUS), dut.irq.value) == (ROOM, 0)

    await bus.write_dword(INTERRUPTS, RESULT)
    for frame in job["frames"]:
        await bus.write_dword(INVERSE, frame["inverse"])
        samples = bytes.fromhex(frame["samples"])
        written, _ = await gather(bus.write(window, samples), bus.read(0, 12))
        assert written.resp == AxiResp.OKAY
        while not dut.irq.value:
            await ClockCycles(dut.clk, 1)
        assert (await bus.read(window, len(samples))).data.hex() == frame["results"]
        assert await bus.read_dword(STATUS) == ROOM | frame["overflow"] << 4
