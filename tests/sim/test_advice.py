import re

import pytest

from fftforge.sim.accuracy import measure_sqnr
from fftforge.sim.advice import unused


def test_the_advice_holds_when_it_is_followed(build_core):
    line = unused(build_core(architecture="sdf", size=4096))
    assert "`scaling: sqrt` gives 73 dB on noise in place of 48" in line and "\n" not in line
    plain = {"architecture": "sdf", "size": 64}
    line = unused(core := build_core(**plain))
    keys = dict(re.findall(r"`(\w+): (\d+)`", line))
    smaller, mode = build_core(**plain, **keys), core.modes()[0]
    assert measure_sqnr(smaller, mode) == pytest.approx(measure_sqnr(core, mode), abs=0.2)
    assert smaller.area_estimate() < 0.95 * core.area_estimate()


def test_a_command_prints_it_unless_the_word_lengths_were_chosen(fftforge, tmp_path):
    (config := tmp_path / "a.yaml").write_text("architecture: sdf\nsize: 64\n")
    assert fftforge("generate", config, "-o", tmp_path / "a").err.startswith("hint: `scaling: sqrt` gives")
    assert "hint" not in fftforge("generate", "tiny8", "-o", tmp_path / "b").err


def test_only_the_registers_that_the_clock_needs_is_the_default(build_core):
    assert [build_core(architecture=name, size=64).spec.optimize for name in ("sdf", "banked")] == [
        "area",
        "speed",
    ]
