import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.config import load_config
from fftforge.flow.dse.compare.breakdown import breakdown
from fftforge.flow.dse.compare.columns import COLUMNS, figures
from fftforge.flow.dse.compare.comparison import compare
from fftforge.flow.dse.compare.export import csv_text
from fftforge.flow.dse.compare.pareto import on_front
from fftforge.flow.dse.compare.terminal import terminal_text

AREA, SQNR, POWER = (COLUMNS[key] for key in ("cell_area_um2", "sqnr_db", "power_mw"))


def ranks(comparison):
    return [(row.label, row.rank, row.pareto) for row in comparison.rows]


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=12))
def test_a_point_is_on_the_front_unless_another_beats_it(points):
    def beats(one, other):
        return one != other and all(a <= b for a, b in zip(one, other, strict=True))

    assert on_front(points) == [not any(beats(other, point) for other in points) for point in points]


def test_failed_incomplete_and_unmeasured_runs_are_shown_but_never_ranked(made_up):
    comparison = compare(
        [
            made_up("failed", 1, 90, failed="setup"),
            made_up("killed", 2, 90, status="incomplete"),
            made_up("unmeasured", None, 90),
            made_up("beaten", 30, 40),
            made_up("small", 10, 40),
            made_up("exact", 20, 60),
        ],
        "small",
    )
    assert ranks(comparison) == [
        ("small", 1, True),
        ("exact", 2, True),
        ("beaten", 3, False),
        ("failed", None, False),
        ("killed", None, False),
        ("unmeasured", None, False),
    ]
    assert [comparison.ratio_text(row, AREA) for row in comparison.rows] == [
        "1.00x",
        "2.00x",
        "3.00x",
        *"---",
    ]
    assert comparison.ratio_text(comparison.rows[1], SQNR) == "+20.0"


@pytest.mark.parametrize("other", [{"depth": "harden"}, {"library": "foundry"}])
def test_runs_that_were_measured_differently_are_ranked_apart_and_marked(made_up, other):
    comparison = compare([made_up("a", 10), made_up("b", 20, **other)])
    assert ranks(comparison) == [("b", 1, False), ("a", 1, False)]
    row = comparison.rows[0]
    assert comparison.ratio_text(row, AREA) == "!2.00x"
    text = terminal_text(comparison, 120)
    assert all(f"[{basis}]" in text for basis in comparison.bases) and "! Not measured in the same" in text
    first, second = csv.DictReader(io.StringIO(csv_text(comparison)))
    assert (first["same_basis_as_baseline"], second["same_basis_as_baseline"]) == ("false", "true")


def test_vectorless_power_is_marked(made_up):
    methods = ("simulated activity", "vectorless estimate")
    comparison = compare(
        [made_up(how[0], metrics={"power_mw": 2.5}, methods={"power_mw": how}) for how in methods]
    )
    assert [comparison.figure_text(row, POWER) for row in comparison.rows] == ["2.50", "~2.50"]
    assert comparison.ratio_text(comparison.rows[1], POWER) == "!1.00x"


def test_a_smaller_transform_pushes_no_larger_one_off_the_front(made_up):
    large = made_up("large", 90, config={"size": 64}, metrics={"cycles_per_transform": 64})
    larger = made_up("larger", 95, config={"size": 64}, metrics={"cycles_per_transform": 64})
    toy = made_up("toy", 20, 9, config={"size": 64})
    comparison = compare([made_up("small", 10), toy, large, larger])
    assert [row.label for row in comparison.rows if row.pareto] == ["large"]
    assert (comparison.least_sqnr_db, comparison.baseline.label) == (40, "large")


@pytest.mark.parametrize(
    ("preset", "cycles", "rates"),
    [("mimo128", 128, (160, 200)), ("multistream2048", 2048, (23, 50)), ("inplace_small", 64, (5, 12.5))],
)
def test_the_rate_counts_every_stream_of_the_mode_that_was_timed(made_up, preset, cycles, rates):
    record = made_up("a", metrics={"cycles_per_transform": cycles})
    record.config = load_config(preset).resolved()
    assert (figures(record)["rate_msps"], figures(record)["max_rate_msps"]) == rates
    record.checks["setup"] = "failed"
    assert figures(record)["rate_msps"] is None


def test_another_architectures_key_differs_only_away_from_its_default(made_up):
    records = [made_up("a"), made_up("b")]
    records[1].config = load_config("mdc64", ["size=8"]).resolved()
    assert compare(records).differing_keys == ["architecture"]
    records[0].config["radix"] = 4
    assert compare(records).differing_keys == ["architecture", "radix"]


def test_the_baseline_is_by_default_of_the_commonest_size(made_up):
    comparison = compare([made_up("odd", 0.42, config={"size": 64}), made_up("b"), made_up("c")])
    assert (comparison.baseline.label, comparison.ratio_text(comparison.rows[0], AREA)) == ("b", "0.0042x")


def test_coverage_is_never_rounded_up_to_full():
    assert [COLUMNS["test_coverage"].text(share) for share in (0.99999, 0.58, 1)] == [
        "99.99",
        "58.00",
        "100.00",
    ]


@pytest.mark.parametrize(
    ("wanted", "cause"), [("z", "no such run"), ("bad", "did not pass"), ("a", "several")]
)
def test_a_baseline_must_be_one_run_that_passed(made_up, wanted, cause):
    records = [made_up("a"), made_up("a", path="old/a/result.json"), made_up("bad", failed="setup")]
    with pytest.raises(InputError, match=cause):
        compare(records, wanted)
    assert compare(records, "old/a").baseline.label == "a (old/a)"


def test_a_narrow_terminal_gets_every_column_and_only_the_keys_that_differ(made_up):
    text = terminal_text(compare([made_up("a", 12345.6), made_up("b", config={"radix": 2})]), 60)
    assert max(map(len, text.splitlines())) <= 60
    assert all(word in text for word in ("12,346", "Max rate", "Checks", "radix")) and "rounding" not in text


@pytest.mark.parametrize(
    "name", ["=cmd|' /C calc'!A0", "+1", "-1+1", "@SUM(A1)", ' "=1', "a;=1", "\t=1", "\uff1d1"]
)
def test_no_csv_cell_is_a_formula(made_up, name):
    records = [made_up("a"), made_up(name, sqnr=30, path="b.json", library=name, config={name: name})]
    records[1].checks[name] = f"skipped;{name}"
    text = csv_text(compare(records))
    for separator in ",;":
        cells = [cell for line in csv.reader(io.StringIO(text), delimiter=separator) for cell in line]
        assert {cell for cell in cells if cell.strip(' "').startswith(tuple("=+-@\uff1d"))} <= {"-10"}
    assert len({len(line) for line in csv.reader(io.StringIO(text))}) == 1


def test_a_name_cannot_drive_the_terminal(made_up):
    text = terminal_text(compare([made_up("\x1b[2J\n\ud800", path="a.json")]), 100)
    assert "\\x1b[2J\\n\\ud800" in text and "\x1b" not in text


def test_the_parts_of_an_area_include_macros_and_half_a_power_is_not_split(made_up):
    record = made_up("a", 100, power=[{"groups_mw": {"clock": 1}, "modules_mw": []}])
    record.area = {"groups_um2": {"memory": 30, "clock": "much"}, "modules_um2": {"stage0": 100}}
    assert breakdown(record) == {
        "area": {"groups": {"memory": 30, "macros": 70}, "modules": {"stage0": 100}},
        "power": {"groups": {}, "modules": {}},
    }
    record.metrics["power_mw"] = 1
    assert breakdown(record)["power"] == {"groups": {"clock": 1}, "modules": {}}


def test_a_record_that_is_no_sign_off_is_named(made_up):
    notes = compare([made_up("a", notice="Not a sign-off: a reason."), made_up("b")]).notes()
    assert notes[-1] == "a: Not a sign-off: a reason."
