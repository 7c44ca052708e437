import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.yamlfile import MAX_BYTES, MAX_DEPTH, read_value, read_yaml

CLEAN = "# 5 µs\nsize: 64\nlibrelane:\n  A: 1\n  B: [x, 2.5]\n"
VALUES = {"size": 64, "librelane": {"A": 1, "B": ["x", 2.5]}}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_yaml(tmp_path / "a.yaml", "a.yaml")

    return read


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings_keep_values_and_line_numbers(read, encoding, ending):
    document = read(CLEAN.replace("\n", ending).encode(encoding))
    assert document.values == VALUES
    assert document.where("librelane", "B") == "a.yaml, line 5"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("  ", "\t").replace(": ", ":\t"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("size", "Size").replace("librelane", "LibreLane"),
        CLEAN.replace("64", "064"),
        f"---\n{CLEAN}---\n",
        CLEAN + "\x1a",
        json.dumps(VALUES, indent="\t"),
    ],
)
def test_files_as_people_type_them(read, text):
    assert read(text).values == VALUES


def test_quoted_text_is_kept(read):
    assert read('a:\t"x\ty"\nb: "no"\nc: !!str 12\n').values == {"a": "x\ty", "b": "no", "c": "12"}


def test_aliases_and_merges(read):
    values = read("a: &x {p: [1], q: 2}\nb: &y {<<: *x, Q: 3}\nc: [*y, *y]\n").values
    assert values["c"] == [{"p": [1], "Q": 3}] * 2
    values = read("a: &x {p: 1}\nb: &x {p: 2, q: 2}\nc: {<<: [{P: 3}, *x], 010: on}\n").values
    assert values["c"] == {"P": 3, "q": 2, "010": True}


def test_where_falls_back_to_the_key_above(read):
    assert read(CLEAN).where("librelane", "C") == "a.yaml, line 3"
    assert read(CLEAN).where("radix") == "a.yaml"


BOMB = "k0: &k0 [x, x]\n" + "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "data_width: 8\nx: 1\nData-Width: 8\n",
            "line 3: Data-Width: duplicate key, already given on line 1",
        ),
        ("a:\n  B: 1\n  B: 2\n", "line 3: B: duplicate key"),
        ("a:\n  b: 1\n\tc: 2\n", "line 3: .*both tabs and spaces"),
        ("a: 1\nb: [1, 2\nc: 3\n", "line 2: bad YAML"),
        ("a: 1\nb:2\nc: 3\n", "line 2: .*`key: value`"),
        ("# x\na = 1\n", "line 2: expected `key: value`"),
        ("- 1\n", "line 1: expected `key: value`"),
        ("# nothing\n", "is empty"),
        ("a: 1\n---\na: 2\n", "line 3: a second document"),
        (CLEAN * 2 + "a: \x01\n", "line 11: holds a control character"),
        ('a: "\\UFFFFFFFF"\n', "bad YAML"),
        ("a: !!python/name:os.getcwd\n", "line 1: the tag .* is not allowed"),
        ("a: &x [*x]\n", "refers to no finished anchor"),
        ("a: {<<: 1}\n", "line 1: bad YAML: .*expected a mapping"),
        ("a: !!map [1]\n", "line 1: bad YAML"),
        ("a: !!binary AAAA\n", "line 1: the tag .* is not allowed"),
        ("[a]: 1\n", "a key must be a plain word"),
        pytest.param(BOMB, "line 5: .*limit of 10,000 values", id="alias bomb"),
        pytest.param(f"a: &x {'y' * 9000}\nb: [{'*x,' * 99}]", "line 2: .*256 KiB", id="long aliases"),
        pytest.param("a: " + "[" * 100_000, f"limit of {MAX_DEPTH} levels", id="deep"),
        pytest.param("#" * (MAX_BYTES + 1), "larger than the limit of 256 KiB", id="large"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"^a.yaml.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("016", 16),
        ("1e3", 1000.0),
        ("Yes", True),
        ("null", None),
        ("1:30", "1:30"),
        ("a #b", "a #b"),
        ("[1,0]", [1, 0]),
    ],
)
def test_single_values(text, value):
    found = read_value(text, "here")
    assert (found, type(found)) == (value, type(value))


PLAIN_DATA = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.text("abc :#-", max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text("abc", min_size=1), inner, max_size=3)
    ),
    max_leaves=8,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(PLAIN_DATA))
def test_reads_what_pyyaml_writes(data):
    assert read_value(yaml.safe_dump(data, default_flow_style=True), "here") == data


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("a1[]{}:,&*!<'\"\\?- \n", max_size=14))
def test_any_text_gives_plain_data_or_an_input_error(text):
    try:
        value = read_value("[" + text + "]", "here")
    except InputError as error:
        assert str(error).startswith("here, line ")
    else:
        assert json.loads(json.dumps(value)) == value
