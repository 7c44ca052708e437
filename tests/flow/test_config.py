import json
import pickle
import re
import runpy
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS, config_from_values, load_config, preset_text, presets
from fftforge.hdl.spec import KEYS

BASE = "architecture: sdf\nsize: 64\n"
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text=BASE, overrides=(), name="a.yaml"):
        Path(name).write_text(text, encoding="utf-8")
        return load_config(name, overrides)

    return load


def test_defaults(load):
    config = load()
    assert (config.name, config.spec.size, config.scan, config.clock_mhz) == ("a", 64, False, 20)
    assert (config.utilization, config.librelane) == (None, {})


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        *[("clock_mhz", typed, 40) for typed in ("40", "40.0", "40 MHz", "40mhz", "0.04 GHz", "4e7 Hz")],
        *[("utilization", typed, 57) for typed in ("57", "57%", "57 %", "0.57")],
        ("scan", "Yes", True),
        ("size", "1024.0", 1024),
        ("data_width", "012", 12),
        ("rounding", "Half-Up", "half_up"),
    ],
)
def test_a_value_means_the_same_in_a_file_and_after_set(load, key, typed, value):
    lines = {"architecture": "sdf", "size": "64", key: typed}
    config = load("".join(f"{name}: {text}\n" for name, text in lines.items()))
    assert config.resolved()[key] == value
    assert load(BASE, [f"{key.upper()}={typed}"]) == config


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "architecture: sdf\nsize: 100\n",
            ", line 2: size: must be a power of two from 8 to 65536, or for `sdf` three times one, not 100",
        ),
        ("architecture: sdf\n", ": size: missing"),
        (BASE + "clock_hz: 5\n", ", line 3: clock_hz: unknown key. Did you mean clock_mhz?"),
        (BASE + "name: 8bit\n", ", line 3: name: must be a Verilog identifier"),
        (BASE + "clock_mhz: 25 ns\n", ", line 3: clock_mhz: must be a number"),
        (BASE + "utilization: 0.6%\n", ", line 3: utilization: must be a percentage"),
        (BASE + "utilization: 1\n", ", line 3: utilization: must be a percentage"),
        (BASE + "librelane: [A]\n", ", line 3: librelane: must be a mapping"),
        (BASE + "librelane: {a;b: 1}\n", ", line 3: librelane: must be a mapping"),
    ],
)
def test_errors_name_file_line_and_key(load, text, message):
    with pytest.raises(InputError, match=f"^a.yaml{re.escape(message)}"):
        load(text)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("size=100", "size: must be"),
        ("size", "size: must be KEY=VALUE"),
        ("size=", "size=: must be KEY=VALUE"),
    ],
)
def test_a_bad_override_is_not_blamed_on_the_file(load, override, message):
    with pytest.raises(InputError, match=f"^--set {message}"):
        load(BASE, [override])


def test_overrides(load):
    text = BASE + "clock_mhz: 50\nlibrelane:\n  A: 1\n  b: 2\n"
    config = load(text, ["size=8", "size=16", "clock_mhz=null", "librelane.B=AREA 0", "librelane.c=[1, x]"])
    assert (config.spec.size, config.clock_mhz) == (16, 20)
    assert config.librelane == {"A": 1, "B": "AREA 0", "C": [1, "x"]}
    mapping = {"size": 16, "clock_mhz": None, "librelane.B": "AREA 0", "librelane": {"C": (1, "x")}}
    assert load(text, mapping) == config


@pytest.mark.parametrize(
    ("stem", "name"),
    [
        ("_Mine", "_Mine"),
        ("my-fft (2)", "my_fft_2"),
        ("64pt", "fft_64pt"),
        ("config", "fft_config"),
        ("café", "cafe"),
    ],
)
def test_default_name(load, stem, name):
    assert load(name=f"{stem}.yaml").name == name


def test_default_names_that_lose_letters_stay_apart(load):
    stems = ["甲", "乙", "---", "x" * 70 + "1", "x" * 70 + "2", "1" * 60, "1" * 62]
    assert len({load(name=f"{stem}.yaml").name for stem in stems}) == len(stems)


@pytest.mark.parametrize("preset", presets())
def test_presets_load_and_read_back(load, preset):
    config = load_config(preset, ["librelane.A={x: [1]}", "utilization=0.5"])
    assert config.name == preset
    assert config_from_values(json.loads(json.dumps(config.resolved()))) == config
    assert load(yaml.safe_dump(config.resolved())) == config
    assert hash(pickle.loads(pickle.dumps(config))) == hash(config)
    assert preset_text(preset).startswith("# "), "the first line describes a preset"


def test_a_file_comes_before_a_preset_but_a_folder_does_not(load):
    assert load(name="tiny8").spec.size == 64
    Path("wifi64").mkdir()
    assert load_config("WiFi64").name == "wifi64"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("wifi46", "Did you mean wifi64"),
        (".", "is a folder"),
        ("", "no such file"),
        ("x" * 300, "no such file"),
    ],
)
def test_missing_config(source, message):
    with pytest.raises(InputError, match=message):
        load_config(source)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from([key.name for key in (*KEYS, *FLOW_KEYS)]),
    st.recursive(st.booleans() | st.integers() | st.floats() | st.text(max_size=4), st.lists, max_leaves=3),
)
def test_any_value_is_refused_by_name_or_reads_back(key, value):
    try:
        config = config_from_values({"architecture": "sdf", "size": 8, key: value})
    except InputError as error:
        assert key in str(error)
    else:
        assert config_from_values(config.resolved()) == config


def test_the_documented_example_loads(load):
    example = re.search(r"```yaml\n(.*?)```", (DOCS / "config.md").read_text(), re.S)[1]
    assert load(example).clock_mhz == 40


def test_the_key_tables_are_current():
    updated = runpy.run_path(str(DOCS / "key_tables.py"))["updated"]
    page = (DOCS / "config.md").read_text()
    assert updated(page) == page, "run `make docs-keys`"
    assert updated(page.replace("| `size` |", "| `points` |")) == page
