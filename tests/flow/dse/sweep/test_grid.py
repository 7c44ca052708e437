from pathlib import Path

import pytest

from fftforge.errors import InputError
from fftforge.flow.dse.sweep.grid import read_sweep

EXAMPLES = Path(__file__).resolve().parents[4] / "sweeps"
CLEAN = """base:
  architecture: sdf
  size: 16
axes:
  data_width: [8, 10]
  inverse: [true, false]
depth: model
"""
BASE = "base: {architecture: sdf, size: 16}\n"


def sweep_of(text, **options):
    Path("s.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_sweep("s.yaml", **options)


def names(sweep):
    return [point.name for point in sweep.points]


def test_the_shipped_example_has_twelve_points_over_three_architectures():
    sweep = read_sweep(EXAMPLES / "architectures.yaml")
    assert (sweep.depth, sweep.skipped) == ("synth", []) and len(sweep.points) >= 12
    assert len({point.values["architecture"] for point in sweep.points}) >= 3


def test_invalid_and_repeated_combinations_are_listed():
    sweep = sweep_of("axes:\n  architecture: [sdf, banked]\n  size: [16, 64]\n  radix: [null, 8]\n")
    assert names(sweep) == ["sdf_size16", "sdf_size64", "banked_size64"]
    reasons = {invalid.name: invalid.reason for invalid in sweep.skipped}
    assert len(reasons) == 5 and "must be 64, not 16" in reasons["banked_size16"]
    assert reasons["sdf_size16_radix8"] == "the same config as sdf_size16"


def test_a_point_keeps_its_name_when_an_axis_grows():
    assert set(names(sweep_of(CLEAN))) < set(names(sweep_of(CLEAN.replace("[8,", "[6, 8,"))))


def test_users_text_in_an_axis_gives_plain_and_distinct_names():
    sweep = sweep_of(BASE + "axes:\n  librelane.IO_PIN_ORDER_CFG: ['../a b', '../a;b', '<script>$(x)']\n")
    assert len(set(names(sweep))) == 3 and all(name.isidentifier() for name in names(sweep))


def test_the_base_may_be_a_preset_or_a_file_beside_the_sweep():
    assert sweep_of("base: Tiny8\naxes: {radix: [2]}").points[0].values["data_width"] == 6
    Path("mine.yaml").write_text("architecture: mdc\nsize: 32\nlibrelane: {A: 1}\n")
    sweep = sweep_of("base: mine.yaml\naxes: {librelane.B: [2]}", overrides=["size=8"], depth="harden")
    wanted = {"architecture": "mdc", "size": 8, "librelane.a": 1, "librelane.b": 2, "name": "b2"}
    assert (sweep.depth, sweep.points[0].values) == ("harden", wanted)


@pytest.mark.parametrize(
    "saved",
    [
        "\ufeff" + CLEAN.replace("\n", "\r\n"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("  ", "\t").replace("\n", "\n\n"),
        CLEAN.upper(),
        CLEAN.replace("true", "yes").replace("false", "No").replace("_", "-"),
        CLEAN.replace("[8, 10]", "[8.0, '10']").replace("16", "16.0"),
        CLEAN.replace("true", "'true'").replace("false", "'no'"),
        CLEAN.replace("[8, 10]", "8, 10"),
        CLEAN.replace("[8, 10]", "8; 10"),
        CLEAN.replace("[8, 10]", "[8; 10]"),
        CLEAN.replace(" [8, 10]", "\n    - 8\n    - 10"),
    ],
)
def test_a_sweep_reads_the_same_however_it_is_saved(saved):
    sweep = sweep_of(saved)
    assert sweep == sweep_of(CLEAN) and len(sweep.points) == 4


def test_a_unit_does_not_change_a_point():
    assert sweep_of(BASE + "axes: {clock_mhz: [40 MHz, 0.05 GHz]}") == sweep_of(
        BASE + "axes: {clock_mhz: [40, 50]}"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            BASE + "axes:\n  data_widht: [8]",
            "line 3: data_widht: unknown config key. Did you mean data_width",
        ),
        (BASE + "axis:\n  size: [8]", "line 2: axis: unknown key. Did you mean axes"),
        (BASE + "axes:\n  radix: [2]\n  Radix: [4]", "line 4: Radix: duplicate key"),
        (BASE + "axes:\n  radix: []", "line 3: radix: the axis has no values"),
        (
            BASE + "axes:\n  radix: [2]\n  pair: [{radix: 4}]",
            "line 4: radix: is already set by the axis radix",
        ),
        (BASE + "axes:\n  name: [a, b]", "line 3: name: cannot be swept"),
        (BASE + "axes:\n  scaling: [full, sqtr]", "line 3: scaling: must be one of full, .*, not 'sqtr'"),
        (BASE + "axes: {radix: [2]}\ndepth: deep", "line 3: depth: must be one of model, synth, harden"),
        (BASE, "axes: needs at least one"),
        ("base:\n  size: 4\naxes: {radix: [2]}", "line 2: size: must be"),
        (BASE + "axes: {size: [100]}", "size: must be a power of two.*the nearest are 96 and 128"),
        ("base: absent\naxes: {radix: [2]}", "line 1: base: no file absent, and no such preset"),
        ("axes: {radix: [2]}", "no point is a valid config: architecture: missing"),
        ("My sweep\n" + CLEAN, "line 2: bad YAML"),
        (BASE + f"axes: {{clock_mhz: {[*range(1, 1002)]}}}", "1,001 points, over the limit of 1,000"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)),
            "the limit of",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_sweep_names_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        sweep_of(text)


def test_a_swept_key_cannot_also_be_set():
    with pytest.raises(InputError, match="--set inverse: the sweep varies this key"):
        sweep_of(CLEAN, overrides=["inverse=no"])
