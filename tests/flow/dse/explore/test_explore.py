import json
from dataclasses import replace
from pathlib import Path

import pytest

from fftforge.errors import InputError
from fftforge.flow import tools
from fftforge.flow.config import config_from_values, load_config
from fftforge.flow.dse.explore import answer
from fftforge.flow.dse.explore.candidates import Candidate, cycles_per_transform, sketches, tuned
from fftforge.flow.dse.explore.goal import Goal
from fftforge.hdl.registry import make_core
from fftforge.sim.accuracy import measure_sfdr, measure_sqnr
from fftforge.sim.verify import verify

QUESTION = ["explore", "--size", "8", "--sqnr", "18", "--rate", "10"]


@pytest.mark.parametrize("rate", ["40", "40 MS/s", "40msps", "40000 kS/s", "0.04 GS/s", "40 MHz"])
def test_a_goal_may_have_units(rate):
    assert Goal.parse("256.0", "50 dB", rate, "0.1 GHz", ["inverse=no"]) == Goal(
        256, 50, 40, 100, {"inverse": False}
    )


def test_the_input_is_wide_enough_to_carry_the_sqnr():
    # Rounding the test signal to 10 bits leaves 49.9 dB.
    assert [Goal(256, sqnr, 40).least_data_width for sqnr in (3, 49.8, 50)] == [4, 10, 11]


def test_every_candidate_reaches_the_sqnr_and_keeps_what_was_set():
    goal = Goal(16, 30, 10, fixed={"scaling": "sqrt", "inverse": False, "data_width": 9})
    found = [tuned(goal, sketch) for sketch in sketches(goal, "sdf")]
    assert [candidate.values["radix"] for candidate in found] == [8, 4, 2]
    for candidate in found:
        config = config_from_values(candidate.values)
        core = make_core(config.spec)
        assert 30 <= measure_sqnr(core, core.modes()[0], seed=7) < 32
        assert (config.clock_mhz, config.spec.inverse, config.spec.data_width) == (10, False, 9)


@pytest.mark.parametrize(
    ("goal", "architecture", "reason"),
    [
        (Goal(16, 30, 10), "banked", "must be 64"),
        (Goal(16, 30, 10), "fewbins", "only 4 of the 16 bins"),
        (Goal(16, 30, 90), "inplace", "needs a clock of .* MHz, and --max-clock is 125"),
        (Goal(16, 30, 30, fixed={"clock_mhz": 20}), "mdc", "needs a clock of 30 MHz, and clock_mhz is 20"),
        (Goal(16, 60, 10, fixed={"data_width": 6}), "mdc", "does not reach 60 dB"),
        (
            Goal(16, 30, 10, fixed={"streams": 2, "min_size": 8}),
            "multistream",
            "no mode with 2 streams of 16",
        ),
    ],
)
def test_an_architecture_that_cannot_says_why(goal, architecture, reason):
    with pytest.raises(InputError, match=reason):
        sketches(goal, architecture)


@pytest.mark.parametrize("preset", ["tiny8", "inplace_small"])
def test_the_search_counts_cycles_as_verify_does(build_core, preset):
    core = build_core(preset, inverse=False)
    assert cycles_per_transform(core) == verify(core, tools.program).cycles_per_transform


def core_of(candidate):
    return make_core(config_from_values(candidate.values).spec)


def test_a_rate_beyond_the_clock_gets_lanes_and_a_limit_on_sfdr_gets_bits():
    paces = {
        (each.values.get("parallel"), each.values["clock_mhz"])
        for each in sketches(Goal(16, 20, 400, fixed={"radix": 8, "scaling": "sqrt"}), "sdf")
    }
    assert paces == {(4, 100), (8, 50)}
    fixed = {"real": True, "inverse": False, "radix": 8, "scaling": "none", "data_width": 9}
    plain = Goal(16, 25, 10, fixed=fixed, minimize="energy")
    cores = [core_of(tuned(goal, sketches(goal, "sdf")[0])) for goal in (plain, replace(plain, sfdr_db=48))]
    assert measure_sfdr(cores[0], cores[0].modes()[0]) < 48 <= measure_sfdr(cores[1], cores[1].modes()[0])
    assert cores[0].modes()[0].real and cores[0].spec.optimize == "energy"


def test_a_clock_allows_for_the_cycles_that_its_own_registers_add():
    [sketch] = sketches(Goal(64, 20, 20, fixed={"data_width": 8, "scaling": "sqrt"}), "banked")
    assert 20 <= 64 * sketch.values["clock_mhz"] / cycles_per_transform(core_of(sketch)) < 20.5


def test_a_preset_is_never_better_on_its_own_goal(build_core):
    preset = build_core("wifi64")
    goal = Goal(64, measure_sqnr(preset, preset.modes()[0]), 20, fixed={"radix": 8, "data_width": 10})
    assert core_of(tuned(goal, sketches(goal, "sdf")[0])).area_estimate() <= preset.area_estimate()


def test_words_that_fit_a_byte_get_the_rate_that_they_have():
    goal = Goal(16, 20, 1, fixed={"interface": "bytes", "radix": 8, "scaling": "sqrt"})
    narrow, wide = (tuned(each, sketches(each, "sdf")[0]) for each in (goal, replace(goal, sqnr_db=44)))
    assert narrow.values["data_width"] <= 8 < wide.values["data_width"]
    assert 1.5 * narrow.values["clock_mhz"] < wide.values["clock_mhz"]
    for found in (narrow, wide):
        assert 1 <= 16 * found.values["clock_mhz"] / cycles_per_transform(core_of(found)) < 1.02


def test_the_most_accurate_core_that_fits_wins(made_up, monkeypatch, tmp_path):
    def synthesise(goal, *_):
        record = made_up(f"db{goal.sqnr_db:.0f}", goal.room_um2 * (goal.sqnr_db + 20) / 42, goal.sqnr_db)
        return [(record, Candidate({}, 0))], []

    monkeypatch.setattr(answer, "_synthesise", synthesise)
    goal = Goal.parse(8, None, None, 100, ["target=tinytapeout"], tiles=1)
    assert 20.5 <= answer.explore(goal, tmp_path).winner.metrics["sqnr_db"] <= 22


@pytest.fixture
def synthesised(made_up, monkeypatch):
    """Candidates a to f, in that order, whose runs have the made-up figures that a test fills in."""
    figures = {}
    guesses = zip("abcdef", (10, 10, 10.2, 11, 11.2, 20), strict=True)
    found = [Candidate({"name": name, "architecture": "sdf", "size": 8}, area) for name, area in guesses]
    monkeypatch.setattr(answer, "_sketches", lambda _: (found, []))
    monkeypatch.setattr(answer, "_tuned", lambda _, batch, *__: batch)
    monkeypatch.setattr(
        answer, "run_points", lambda points, _: [made_up(p.name, **figures[p.name]) for p in points]
    )
    return figures


def test_the_winner_is_the_smallest_that_was_measured_to_meet_the_goal(fftforge, synthesised):
    synthesised |= {
        "a": {"area": 1, "failed": "setup"},
        "b": {"area": 2, "sqnr": 17.9},
        "c": {"area": 3, "metrics": {"cycles_per_transform": 17}},
        "d": {"area": 5},
        "e": {"area": 4},
    }
    done = fftforge(*QUESTION, "--json")
    assert (done.status, json.loads(done.out)["winner"]) == (0, "e")
    assert "skipped: f: likely to be larger" in done.err

    done = fftforge(*QUESTION, "--best", "1", "-o", "none.yaml")
    assert done.status == 1 and "No core that was synthesised meets" in done.out
    assert "skipped: c: likely to be larger" in done.err and not Path("none.yaml").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--size", "100"], "--size: must be a power of two"),
        (["--tiles", "1"], "--tiles: needs --target tinytapeout"),
        (["--target", "moon"], "target: must be one of"),
        (["--rate", "fast"], "--rate: must be a number"),
        (["--set", "invers=no"], "Did you mean inverse"),
        (["--set", "size=8"], "use --size"),
        (["-o", "mine.yaml"], "fftforge did not write it"),
        (["--set", "architecture=banked"], "no architecture can build the 8-point core"),
    ],
)
def test_bad_input(fftforge, arguments, message):
    Path("mine.yaml").write_text("size: 8\n")
    done = fftforge(*QUESTION, *arguments)
    assert done.status == 2 and message in done.err and Path("mine.yaml").read_text() == "size: 8\n"


def test_verify_confirms_the_answer(fftforge):
    fixed = ["--set", "architecture=sdf", "--set", "radix=8", "--set", "scaling=sqrt", "--set", "inverse=no"]
    done = fftforge(*QUESTION, *fixed, "-o", "my answer.yaml", "--json")
    assert done.status == 0, done.err
    (run,), config = json.loads(done.out)["runs"], load_config("my answer.yaml")
    assert config.resolved() == run["config"] | {"name": "my_answer"}
    verified = fftforge("verify", "my answer.yaml", "--json")
    (mode,) = json.loads(verified.out)["modes"]
    assert verified.status == 0 and mode["sqnr_db"] >= 18
    assert config.clock_mhz * 8 / mode["cycles_per_transform"] >= 10
