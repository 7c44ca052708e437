import json
from pathlib import Path

import numpy as np
import pytest

from fftforge.flow.config import load_config
from fftforge.flow.dse.studies.area import Area
from fftforge.flow.dse.studies.resources import Entry, ResourceStudy
from fftforge.flow.dse.studies.sqnr import study_sqnr
from fftforge.hdl.emit.logic_and_memory import logic_alone, sample_memory
from fftforge.hdl.emit.resources import Resources, count_resources
from fftforge.hdl.emit.verilog import to_verilog

MRMDF, *BASELINES = sorted((Path(__file__).parents[4] / "benchmarks/four_streams").glob("*.yaml"))


@pytest.fixture
def output(fftforge, tmp_path, monkeypatch):
    """What a command prints, or its message if it should end with another `status` than 0."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        done = fftforge(*arguments)
        assert done.status == status, done.err
        return done.err if status else done.out

    return run


def test_counts_follow_the_design(build_core):
    one, three = (
        count_resources(build_core(architecture="sdf", size=32, radix=2, streams=n)) for n in (1, 3)
    )
    assert (one.general_multipliers, one.constant_multipliers, one.complex_adders) == (2, 2, 10)
    assert (three.general_multipliers, three.constant_multipliers, three.complex_adders) == (6, 6, 30)
    assert (one.data_words, three.data_words) == (31, 93)
    assert one.rom_words == three.rom_words > 0


def test_resources_command_measures_no_area_unless_asked(output):
    document = json.loads(output("resources", "tiny8", "wifi64", "--json"))
    assert [(core["name"], core["data_words"], core["area"]) for core in document["cores"]] == [
        ("tiny8", 7, None),
        ("wifi64", 63, None),
    ]
    assert [(verdict["fewer_multipliers"], verdict["holds"]) for verdict in document["verdicts"]] == [
        (1, None)
    ]


@pytest.mark.parametrize(
    ("multipliers", "um2", "holds", "ending"),
    [
        (12, 125.0, True, "2 fewer general multipliers, 20.0% less cell area. The saving holds on sky130."),
        (12, 80.0, False, "25.0% more cell area. The saving does not hold on sky130."),
        (12, None, None, "2 fewer general multipliers; area not measured."),
        (10, 125.0, None, "as many general multipliers, 20.0% less cell area."),
    ],
)
def test_verdict_follows_the_areas(multipliers, um2, holds, ending):
    ours = Entry("ours", Resources(general_multipliers=10), Area(whole_um2=100.0))
    study = ResourceStudy(
        [ours, Entry("other", Resources(general_multipliers=multipliers), Area(whole_um2=um2))]
    )
    assert study.verdicts[0].holds is holds
    assert study.report().endswith(ending)


def test_logic_alone_lacks_the_memories_and_keeps_their_ports(build_core):
    core = build_core(architecture="sdf", size=32, stage_widths=[6] * 5, data_width=6, memory="latches")
    logic, sample = logic_alone(core), sample_memory(core)
    assert (logic.memory_bits, sample.memory_bits) == ((16 + 8) * 12, 16 * 12)
    assert ["latch_word" in text for text in (to_verilog(core), sample.verilog, logic.verilog)] == [
        True,
        True,
        False,
    ]
    assert "input [11:0] memory1_outgoing" in logic.verilog
    assert "output [11:0] memory1_incoming" in logic.verilog


@pytest.mark.long
def test_area_apart_adds_up_to_the_whole(output):
    arguments = ("resources", "wifi64", "--synth", "--json")
    whole, apart = (
        json.loads(output(*arguments, *more))["cores"][0]["area"] for more in ([], ["--memories-apart"])
    )
    assert apart["logic_um2"] < 0.8 * whole["whole_um2"]
    assert apart["estimated_whole_um2"] == pytest.approx(whole["whole_um2"], rel=0.05)


def test_baselines_have_the_word_lengths_and_modes_of_wimax2048():
    ours, preset = load_config(str(MRMDF)).resolved(), load_config("wimax2048").spec.resolved()
    differing = {key for key in preset if preset[key] != ours[key]}
    assert differing == {"name", "memory", "bist", "narrow_bist", "optimize", "product_guard_bits"}
    assert [load_config(str(path)).spec.options["radix"] for path in BASELINES] == [2, 4, 8]
    for path in BASELINES:
        theirs = load_config(str(path)).resolved()
        assert {key for key in ours.keys() & theirs.keys() if ours[key] != theirs[key]} == {
            "name",
            "architecture",
        }
        assert set(theirs["stage_widths"]) == {ours["data_width"]}


def test_sqnr_gains_6_db_a_bit_and_follows_the_input_snr_up_to_its_own(output):
    document = json.loads(output("sqnr", "mimo128", "--json"))
    assert Path(document["picture"]).read_bytes().startswith(b"\x89PNG")
    assert list(document["by_data_width"]) == list(document["by_input_snr"]) == ["64", "128"]
    by_width, by_snr = document["by_data_width"]["128"], document["by_input_snr"]["128"]
    assert by_width["20"] - by_width["10"] == pytest.approx(60.2, abs=1)
    assert by_snr["30"] == pytest.approx(30, abs=0.2)
    assert by_snr["100"] == pytest.approx(by_width["16"], abs=0.3)


def test_sqnr_moves_every_width_and_leaves_out_impossible_ones():
    spec = load_config("tiny8", {"data_width": 9, "stage_widths": [6, 6, 6], "twiddle_width": 9}).spec
    curve = study_sqnr(spec).by_data_width[8]
    assert list(curve)[:3] == [8, 9, 10]
    assert curve[24] - curve[14] == pytest.approx(60.2, abs=2)


def test_cycles_are_measured_for_each_number_of_bins(output):
    arguments = ("fewbins_small", "inplace_small", "--set", "size=16", "-o", "plot.svg", "--json")
    document = json.loads(output("cycles", *arguments))
    *few, plain = document["timings"]
    assert {item["mode"]["bins"]: item["cycles_per_transform"] for item in few} == {1: 97, 2: 98, 3: 101}
    assert (plain["compute_cycles"], plain["cycles_per_transform"]) == (16 * 4 + 5, 16 * 6 + 5)
    assert "inplace_small, 16 points, every bin" in Path(document["picture"]).read_text()


def test_cycles_of_a_wrong_core_are_not_reported(output, monkeypatch):
    monkeypatch.setattr("fftforge.sim.models.inplace.bit_reversed", np.arange)
    assert "output beats differ from the model" in output("cycles", "inplace_small", status=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["resources"], "Missing argument"),
        (["resources", "tiny8", "tiny8"], "name: two configs are called tiny8"),
        (["resources", "tiny8", "--memories-apart"], "--memories-apart goes with --synth"),
        (["resources", "tiny8", "--synth", "--memories-apart", "--set", "bist=true"], "bist: must be false"),
        (["cycles", "tiny8", "-o", "plot"], "plot: a picture's name must end in"),
        (["cycles", "sdf64", "--inverse"], "inverse: sdf64 is forward only"),
        (["sqnr", "tiny8", "-o", "plot.txt"], "plot.txt: a picture's name must end in .png, .svg, .pdf"),
        (["sqnr", "tiny8", "--sigma", "nan"], "sigma: must be above 0 and at most 1, not nan"),
        (["sqnr", "tiny8", "--sigma", "1e-9"], "sigma: 1e-09 is below one LSB"),
    ],
)
def test_bad_input(output, arguments, message):
    assert message in output(*arguments, status=2)
    assert not list(Path().iterdir())
