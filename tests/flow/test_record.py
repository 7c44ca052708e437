import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.record import Record, find_record, read_record

# The least that format 1 requires. Records like this must always open.
OLDEST = {
    "format": 1,
    "status": "passed",
    "config": {"name": "core"},
    "tools": {"magic": "8.3"},
    "checks": {"drc": "passed", "gate_sim": "skipped: why"},
    "metrics": {"cell_area_um2": 12.5},
    "files": {"gds": "final/core.gds"},
}


def written(folder, data):
    (folder / "result.json").write_text(data if isinstance(data, str) else json.dumps(data))
    return folder / "result.json"


def test_a_record_reads_back_and_is_found_by_name_folder_or_file(tmp_path):
    record = Record(tmp_path / "core/result.json", config={"name": "core"}, metrics={"fmax_mhz": 31.5})
    record.judge("drc", ["3 errors"])
    record.save()
    assert read_record(tmp_path / "core") == record
    assert (record.checks, record.failures) == ({"drc": "failed"}, ["drc: 3 errors"])
    for run in ("core", tmp_path / "core", record.path):
        assert find_record(run, tmp_path) == record.path
    assert find_record("x" * 5000, tmp_path) is None


def test_the_oldest_record_opens_and_unknown_fields_are_ignored(tmp_path):
    record = read_record(written(tmp_path, OLDEST | {"later": 1, "path": "/elsewhere"}))
    assert (record.name, record.passed, record.metrics["power_mw"]) == ("core", True, None)
    with pytest.raises(InputError, match="gds file is missing"):
        record.file("gds")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (json.dumps(OLDEST)[:50], "damaged: it is not JSON"),
        ("[]", "no format number"),
        (OLDEST | {"format": 2}, "format 2, newer"),
        ({"format": 1}, "lacks status"),
        (OLDEST | {"status": "fine"}, "status is 'fine'"),
        (OLDEST | {"metrics": {"fmax_mhz": "9"}}, "metrics.fmax_mhz is '9'"),
        (OLDEST | {"metrics": {"fmax_mhz": float("nan")}}, "NaN"),
        (OLDEST | {"checks": {"drc": "failed"}}, "passed although drc failed"),
    ],
)
def test_a_damaged_or_newer_record_is_named(tmp_path, data, message):
    with pytest.raises(InputError, match=f"result.json: .*{message}"):
        read_record(written(tmp_path, data))


values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


@given(st.sampled_from(sorted(Record(None).as_dict())), values)
def test_any_value_in_any_field_is_read_unchanged_or_refused(tmp_path_factory, key, value):
    with suppress(InputError):
        stored = read_record(written(tmp_path_factory.getbasetemp(), OLDEST | {key: value})).as_dict()[key]
        assert stored == value or (key == "metrics" and value.items() <= stored.items())
