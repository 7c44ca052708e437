"""Power of the routed tiny8."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.gatesim.circuit import Circuit
from fftforge.flow.gatesim.core_sim import CoreSimulation
from fftforge.flow.gatesim.timed import Activity
from fftforge.flow.netlist.writer import header
from fftforge.flow.power.analysis import analyse
from fftforge.flow.power.cores import measure_core
from fftforge.flow.power.runs import power_from_waves
from fftforge.flow.power.vcd import read_vcd
from fftforge.flow.steps.constraints import sdc_text
from fftforge.scripts.main import main


def power(capfd, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["power", *map(str, arguments)])
    return stop.value.code or 0, *capfd.readouterr()


def test_the_record_splits_each_modes_power(hardened, capfd):
    assert [mode["name"] for mode in hardened.power] == ["8-point FFT", "8-point IFFT"]
    assert hardened.methods["power_mw"].startswith("simulated activity on noise; routed")
    assert hardened.metrics["power_mw"] == hardened.power[0]["total_mw"]
    assert hardened.metrics["power_annotated"] == 1
    for mode in hardened.power:
        assert {"stage0", "stage1", "stage2"} < mode["modules_mw"].keys()
        for parts in (mode["groups_mw"], mode["modules_mw"]):
            assert min(parts.values()) > 0
            assert sum(parts.values()) == pytest.approx(mode["total_mw"], 0.002)
    for parts in hardened.area.values():
        assert sum(parts.values()) == pytest.approx(hardened.metrics["cell_area_um2"], 0.02)
    status, output, _ = power(capfd, hardened.path)
    assert status == 0
    assert re.search(rf"8-point FFT +{hardened.metrics['power_mw']} ", output)


def test_before_layout_the_clock_input_pays_for_the_pins_on_it(parse, tmp_path):
    flops = "".join(f"@dfxtp_1 f{at} (.CLK(clk), .D(d), .Q(q{at}));" for at in range(100))
    netlist = parse(f"module top(input clk, d); {flops} endmodule")
    (tmp_path / "top.sdc").write_text(sdc_text("clk", 10))
    toggles = np.zeros(len(netlist.names))
    toggles[netlist.input_net("clk")] = 2
    circuit = Circuit(parse.path, "top", tmp_path / "top.sdc")
    (found,) = analyse(circuit, [Activity(1, toggles, toggles / 4)], 10)
    farads = 100 * (1.8e-15 + 1.6e-15)  # A clock pin, and its wire.
    assert found.groups_mw["clock"] == pytest.approx(1e3 * farads * 1.8**2 * 10e6, 0.1)


def test_silence_takes_less_than_noise(hardened, capfd):
    silent, noisy = (
        json.loads(power(capfd, hardened.path, "--level", 0, "--json")[1])["power"][0],
        hardened.power[0],
    )
    assert silent["total_mw"] < 0.8 * noisy["total_mw"]
    assert silent["groups_mw"]["arithmetic"] < 0.5 * noisy["groups_mw"]["arithmetic"]
    assert silent["groups_mw"]["clock"] == pytest.approx(noisy["groups_mw"]["clock"], 0.01)


def test_icarus_and_opensta_alone_find_the_same_power(hardened, build_core, icarus, tmp_path):
    core, circuit = build_core("tiny8"), Circuit.of(hardened)
    ours = CoreSimulation(core, circuit, tmp_path, 20).steady(core.modes()[0]).activity
    (tmp_path / "chip.v").write_text(circuit.path.read_text())
    (tmp_path / "chip.sdf").write_text(circuit.sdf.read_text())
    (tmp_path / "waves.v").write_text(f"""`timescale 1ns/1ps
    module waves; tiny8_tb tb();
      initial begin
        $sdf_annotate("chip.sdf", tb.dut);
        wait (tb.cycle == 17) $dumpfile("waves.vcd"); $dumpvars(0, tb.dut);
        wait (tb.cycle == 17 + {ours.cycles}) $finish;
      end
    endmodule""")
    bench = tmp_path / "bench.v"
    bench.write_text(bench.read_text().replace('!$test$plusargs("unchecked")', "0"))
    assert "FAIL" not in icarus("waves", "waves.v", "bench.v", "chip.v", timed=True)

    theirs = read_vcd(tmp_path / "waves.vcd", circuit.netlist, "waves.tb.dut")
    assert theirs.cycles == ours.cycles
    assert np.nansum(theirs.toggles) == pytest.approx(ours.toggles.sum(), 0.05)
    waves = (tmp_path / "waves.vcd").read_text()
    start = int(re.search(r"^#(\d+)", waves, re.M)[1])  # OpenSTA takes all waves to start at time 0.
    (tmp_path / "waves.vcd").write_text(re.sub(r"(?m)^#(\d+)", lambda at: f"#{int(at[1]) - start}", waves))
    (tmp_path / "sta").mkdir()
    script = "read_vcd -scope waves/tb/dut ../waves.vcd\nreport_power -digits 5 > ../power.txt"
    circuit.run_sta(script, tmp_path / "sta")
    watts = float(re.search(r"^Total +\S+ +\S+ +\S+ +(\S+)", (tmp_path / "power.txt").read_text(), re.M)[1])
    assert 1000 * watts == pytest.approx(hardened.metrics["power_mw"], 0.03)
    (found,) = power_from_waves(hardened, tmp_path / "waves.vcd", "waves.tb.dut")
    assert found["total_mw"] == pytest.approx(1000 * watts, 0.02)
    print(
        "FIG",
        np.nansum(theirs.toggles),
        ours.toggles.sum(),
        1000 * watts,
        hardened.metrics["power_mw"],
        found["total_mw"],
    )


def test_nets_that_the_waves_lack_count_as_not_annotated(hardened, tmp_path):
    waves, netlist = tmp_path / "waves.vcd", Circuit.of(hardened).netlist
    head = "$scope module dut $end $var wire 1 ! clk $end $upscope $end $enddefinitions $end "
    waves.write_text(head + "#0 0! #1 1! #2 0! #3 1! #4 0!")
    assert 0 < power_from_waves(hardened, waves, "dut")[0]["annotated"] < 0.01
    with pytest.raises(InputError, match="no net of tiny8 in the scope other"):
        read_vcd(waves, netlist, "other")
    waves.write_text(head + "#0 0!")
    with pytest.raises(InputError, match="does not run"):
        read_vcd(waves, netlist, "dut")


def test_a_block_is_measured_through_its_netlist_and_a_black_box_is_not(hardened, build_core, tmp_path):
    block = Circuit.of(hardened)
    lines, _ = header(replace(block.netlist, top="outer"))
    connections = ", ".join(f".{name}({name})" for name in block.netlist.ports)
    (tmp_path / "outer.v").write_text("\n".join([*lines, f"tiny8 inner ({connections});", "endmodule"]))
    views = (hardened.file("lib"), hardened.file("lef"))
    outer = Circuit(tmp_path / "outer.v", "outer", block.sdc, macro_files=views, blocks=(block,))
    core = build_core("tiny8", name="outer")

    (mode,) = measure_core(core, outer, 20, core.modes()[:1]).modes
    assert mode.power.total_mw == pytest.approx(hardened.metrics["power_mw"], 0.03)

    boxed = replace(outer, macro_files=(*views, hardened.file("verilog")), blocks=())
    (mode,) = measure_core(core, boxed, 20, core.modes()[:1]).modes
    assert (mode.power.total_mw, mode.energy_per_transform_nj) == (None, None)
    assert mode.power.unmeasured_macros == ["tiny8"]
    assert mode.power.cells_mw == mode.power.groups_mw["clock"] < 0.02 * hardened.metrics["power_mw"]


def test_bad_requests_are_named(hardened, capfd):
    for arguments, message in (
        (["nothing"], "no such run"),
        ([hardened.path, "--vcd", "missing.vcd"], "go together"),
        ([hardened.path, "--vcd", "missing.vcd", "--scope", "dut"], "cannot read the waves"),
        ([hardened.path, "--level", "nan"], "from 0 to 1"),
    ):
        status, _, errors = power(capfd, *arguments)
        assert status == 2
        assert message in errors
