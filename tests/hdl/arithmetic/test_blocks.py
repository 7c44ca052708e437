"""Each block's converted Verilog against its model, and each model against exact arithmetic."""

from fractions import Fraction
from math import floor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from myhdl import block

from fftforge.flow.tools import program
from fftforge.hdl.arithmetic.butterfly import butterfly, butterfly_results
from fftforge.hdl.arithmetic.constant import constant_products, signed_digits
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.arithmetic.twiddle import twiddle_table, twiddles
from fftforge.hdl.emit.conversion import convert
from fftforge.hdl.signals import Word, bit, signed, unsigned
from fftforge.processes import run_tool
from fftforge.sim.models.arithmetic import Datapath, round_off

ROUNDINGS = ("convergent", "half_up", "truncate", "half_odd")


def simulate(folder, build, inputs, outputs):
    """`inputs` pairs each signal with its values. Returns each output's values, from Icarus."""
    ports = {f"p{index}": signal for index, signal in enumerate([*(s for s, _ in inputs), *outputs])}
    names = list(ports)
    lines = ["module bench;"]
    for index, (name, signal) in enumerate(ports.items()):
        sign = "signed" if (signal.min or 0) < 0 else ""
        lines.append(f"{'reg' if index < len(inputs) else 'wire'} {sign} [{len(signal) - 1}:0] {name};")
    lines += [f"dut dut({', '.join(names)});", "initial begin"]
    show = f'$display("{" %0d" * len(outputs)}", {", ".join(names[len(inputs) :])});'
    for row in zip(*(values for _, values in inputs), strict=True):
        drives = (f"{name} = 80'd{int(value) % 2**80};" for name, value in zip(names, row, strict=False))
        lines.append(f"{' '.join(drives)} #1 {show}")
    (folder / "bench.v").write_text(
        convert(build, "dut", ports, "a test").verilog() + "\n".join([*lines, "end endmodule\n"])
    )
    run_tool([program("iverilog"), "-o", "bench", "bench.v"], folder)
    printed = run_tool([program("vvp"), "bench"], folder)
    return [
        list(column)
        for column in zip(*(map(int, line.split()) for line in printed.splitlines()), strict=True)
    ]


def samples(width, seed, count=200):
    """Random values, a third of them at or beside the ends of the range."""
    rng, top = np.random.default_rng(seed), 1 << (width - 1)
    edges = rng.choice([-top, 1 - top, -1, 0, 1, top - 2, top - 1], count)
    return np.where(rng.random(count) < 0.33, edges, rng.integers(-top, top, count))


@given(st.integers(-(2**40), 2**40), st.integers(1, 12), st.sampled_from(ROUNDINGS), st.booleans())
def test_rounding_follows_its_definition(value, drop, rounding, tie):
    value = (value << drop) + (1 << drop - 1) if tie else value
    exact = Fraction(value, 1 << drop)
    wanted = {
        "convergent": round(exact),
        "half_up": floor(exact + Fraction(1, 2)),
        "truncate": floor(exact),
        "half_odd": round(exact - 1) + 1,
    }
    assert round_off(np.array([value]), drop, rounding)[0] == wanted[rounding]


@given(st.integers(-(2**33), 2**33))
def test_signed_digits_sum_to_the_value_and_never_touch(value):
    digits = signed_digits(value)
    assert sum(sign << power for sign, power in digits) == value
    assert all(np.diff([power for _, power in digits]) >= 2)


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize(
    ("width", "drop", "kept"), [(5, 1, 4), (6, 3, 2), (4, -2, 5), (60, 33, 20), (40, 2, 36)]
)
def test_requantize(tmp_path, rounding, width, drop, kept):
    value, halve, result, overflow = signed(width), bit(), signed(kept), bit()
    values, halves = samples(width, 1), np.arange(200) % 2
    results, flags = simulate(
        tmp_path,
        lambda: requantize(value, result, overflow, drop=drop, rounding=rounding, halve=halve),
        [(value, values), (halve, halves)],
        [result, overflow],
    )
    path = Datapath(200)
    rounded = np.where(halves, round_off(values, drop + 1, rounding), round_off(values, drop, rounding))
    assert results == path.saturate(rounded, kept).tolist()
    assert flags == path.overflow.tolist()


@pytest.mark.parametrize("width", [2, 33])
def test_butterfly(tmp_path, width):
    a, b, turn = Word.of(width), Word.of(width), bit()
    total, difference = butterfly_results(width, turning=True)
    ar, ai, br, bi = (samples(width, seed) for seed in range(4))
    turns = np.arange(200) % 2
    results = simulate(
        tmp_path,
        lambda: butterfly(a, b, total, difference, turn),
        [(a.re, ar), (a.im, ai), (b.re, br), (b.im, bi), (turn, turns)],
        [total.re, total.im, difference.re, difference.im],
    )
    br, bi = np.where(turns, bi, br), np.where(turns, -br, bi)
    assert results == [part.tolist() for part in (ar + br, ai + bi, ar - br, ai - bi)]


@block
def rotate_by_table(exponent, word, result, overflow, plan):
    twiddle, recoded = Word.of(plan.twiddle_width), Word.of(plan.twiddle_width)
    return (
        twiddle_table(exponent, twiddle),
        recode(twiddle, recoded, plan),
        complex_multiplier(word, recoded, result, overflow, plan),
    )


@pytest.mark.parametrize(
    ("width", "plan"),
    [
        (4, ProductPlan(4, "truncate")),
        (4, ProductPlan(17, "half_up", 1)),
        *((width, ProductPlan(16, "convergent", 1)) for width in (6, 7, 8)),  # Rows wholly below the cut.
        (16, ProductPlan(13, "half_odd", 1)),
        (16, ProductPlan(16, "convergent", 4)),
        (49, ProductPlan(32, "convergent")),
    ],
)
def test_complex_multiplier(tmp_path, width, plan):
    exponent, word, result, overflow = unsigned(7), Word.of(width), Word.of(width), bit()
    exponents, re, im = np.arange(256) % 128, samples(width, 1, 256), samples(width, 2, 256)
    results = simulate(
        tmp_path,
        lambda: rotate_by_table(exponent, word, result, overflow, plan),
        [(exponent, exponents), (word.re, re), (word.im, im)],
        [result.re, result.im, overflow],
    )
    path, twiddle = Datapath(256), [part[exponents] for part in twiddles(128, plan.twiddle_width)]
    wanted = path.multiply((re, im), twiddle, width, plan)
    assert results == [wanted[0].tolist(), wanted[1].tolist(), path.overflow.tolist()]


@pytest.mark.parametrize("guard_bits", [None, 1, 2])
def test_products_have_no_bias_and_are_exact_for_one(guard_bits):
    rng, plan = np.random.default_rng(0), ProductPlan(13, "half_odd", guard_bits)
    re, im = rng.integers(-20000, 20000, (2, 1, 1 << 16))
    cosine, sine = (np.tile(part, 1024) for part in twiddles(64, 13))
    result = Datapath(1).multiply((re, im), (cosine, sine), 16, plan)
    error = result[0] + 1j * result[1] - (re + 1j * im) * (cosine + 1j * sine) / 2**11
    assert abs(error.mean()) < 0.005
    assert not error[0, ::64].any()


@pytest.mark.parametrize(
    ("width", "factors", "plan"),
    [
        (4, (3, -1), ProductPlan(4, "convergent")),
        (5, (16305, 1606), ProductPlan(16, "half_odd", 1)),
        (12, (181, -85), ProductPlan(10, "half_odd", 1)),
        (40, (-759250125, 759250125), ProductPlan(32, "half_up", 3)),
    ],
)
def test_constant_products(tmp_path, width, factors, plan):
    operands, result, overflow = (signed(width), signed(width)), signed(width), bit()
    values = samples(width, 1), samples(width, 2)
    results = simulate(
        tmp_path,
        lambda: constant_products(operands, factors, result, overflow, plan),
        list(zip(operands, values, strict=True)),
        [result, overflow],
    )
    path = Datapath(200)
    assert results == [path.constant_products(values, factors, width, plan).tolist(), path.overflow.tolist()]


@given(st.integers(2, 12), st.integers(4, 32))
def test_twiddles_are_within_half_a_step(bits, width):
    re, im = twiddles(1 << bits, width)
    exact = np.exp(-2j * np.pi * np.arange(1 << bits) / (1 << bits)) * 2 ** (width - 2)
    assert max(np.abs(re - exact.real).max(), np.abs(im - exact.imag).max()) <= 0.500001
