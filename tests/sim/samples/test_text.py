import re

import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.sim.samples import lines, text

BODY = "1024,-2\n0,32767\n-32768,5\n7,8\n"
CLEAN = "re,im\n" + BODY
ROWS = [[1024, -2], [0, 32767], [-32768, 5], [7, 8]]


@pytest.fixture
def read(tmp_path, read_rows):
    def read(content, **options):
        (tmp_path / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_rows(tmp_path / "a.csv", **options)

    return read


def table(row, header=""):
    return header + "".join(row.format(re=re, im=im, n=n) + "\n" for n, (re, im) in enumerate(ROWS))


@pytest.mark.parametrize(
    "content",
    [
        BODY,
        CLEAN.rstrip(),
        *[form.encode(code) for form in (CLEAN, BODY) for code in ("utf-8-sig", "utf-16", "utf-16-le")],
        ("Messung bei 20 °C\n" + CLEAN).encode("cp1252"),
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,\n", ",,\n", " \n \n", "\t\n")],
        *[form.replace(",", mark) for form in (CLEAN, BODY) for mark in (";", "\t", "|", "  ", ", ", ",\t")],
        *[
            f"{title}\n{form}"
            for form in (CLEAN, BODY)
            for title in ("Capture 3", "64-point test, noise, seed 1", "# 1,2")
        ],
        "sep=;\nSample rate;20000000\n\n" + CLEAN.replace(",", ";"),
        *[
            f"{header}\n{BODY}"
            for header in (
                "RE,IM",
                "I,Q",
                "I 0,Q 0",
                "In-phase,Quadrature",
                "I (V),Q (V)",
                "% re,im",
                "# re,im",
                '"Real part","Imag part"',
            )
        ],
        "re,im\n1024,-2\n0,32767\n# joined\nre,im\n-32768,5\n7,8\n",
        CLEAN.replace("-", "\u2212") + "\x1a",
        table("{im},{re}", "im,re\n"),
        table("{im},{re}", "# Q,I\n"),
        table("{n},{re},{im}", ",re,im\n"),
        table("{n},{re},{im}", "i,re,im\n"),
        table("{n}.5,{re},{im}", "Time (us),IData,QData\n"),
        table("{im},{re}", "ImagPart,RealPart\n"),
        table("{im},{re}", "dataQ,dataI\n"),
        table("{im},{re}", "Q,I\nV,V\n"),
        table("{re}{im:+}i"),
        table("{re}{im:+}i", "signal\n"),
        table("{n},{re}{im:+}i", "sample,x\n"),
        table("  {re:.4f} {im:+.4f}i").replace(" +", " + ").replace("0 -", "0 - "),
        table(" ({re:.18e}{im:+.18e}j)"),
        "1024-2i\n32767i\n# joined\n-32768+5i\n7+8i\n",
        table('{re},{im},"a, b"', "re,im,comment\n"),
        table("{re},{im},3", "re,im,exponent\n"),
        table('"{re}","{im}"'),
        table("{re:+},{im:06}"),
        table("{re:.1f},{im:.3f}"),
        table("{re:.3f}\t{im:.3f}"),
        table("{re:.18e} {im:.18e}"),
        table("{re},0;{im},00"),
        table("{re:_};{im:_}").replace("_", "\xa0"),
    ],
)
def test_files_as_people_save_them(read, content):
    assert read(content) == ROWS


def test_streams_follow_their_numbers(read):
    assert read("im1,re1,re0,im0\n4,3,1,2\n8,7,5,6\n", streams=2) == [[1, 2, 3, 4], [5, 6, 7, 8]]


@pytest.mark.parametrize("header", ["", "re\n", "value\n"])
def test_real_signal(read, header):
    assert read(header + "1\n-2\n", real=True) == [[1], [-2]]


@pytest.mark.parametrize(
    "content",
    [
        "1\n-2\n",
        "value\n1\n-2\n",
        "t,CH1,Remarks\n0,1,ok\n1,-2\n",
        "Time,CH1\n(us),(mV)\n\n0,1\n5,-2\n",
        "Time (us),CH1\n0,1\n5,-2\n",
        "# t_ms value\n0 1\n5 -2\n",
    ],
)
def test_one_real_column_has_imaginary_parts_of_zero(read, content):
    assert read(content) == [[1, 0], [-2, 0]]


@pytest.mark.parametrize(
    "header",
    [
        *[
            "sample,value",
            "magnitude,phase",
            "x,y",
            "ch0,ch1",
            "CH 1,CH 2",
            "time,imag",
            "n,Q",
            "phase,quadrature",
        ],
        *["# freq,power", "magnitude phase", "Ch A,Ch B\n(V),(V)", "time,1", "X,CH1,Start,Increment"],
    ],
)
def test_a_header_that_leaves_doubt_needs_columns(read, header):
    with pytest.raises(InputError, match=r"does not say which columns .* --columns"):
        read(f"{header}\n{BODY}")
    assert read(f"{header}\n{BODY}", columns=["2", "1"]) == [[im, re] for re, im in ROWS]


def test_columns_by_name(read):
    content = table("{n},{im},{re}", "time,Ch B,Ch A\n")
    assert read(content, columns=["ch a", "Ch B"]) == ROWS
    assert read(content, columns=["Ch A"]) == [[re, 0] for re, _ in ROWS]
    for wrong in ("Ch C", "0", "4"):
        with pytest.raises(InputError, match=f"'{wrong}' must be .* has 3 columns: time, Ch B, Ch A"):
            read(content, columns=[wrong])


def test_parts_pair_by_the_rest_of_their_names(read):
    assert read("a_re,b_re,b_im,a_im\n1,3,4,2\n", streams=2, points=1) == [[1, 2, 3, 4]]
    with pytest.raises(InputError, match="--columns"):
        read("re0,re1,im1,im2\n1,3,4,2\n", streams=2, points=1)


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_numpys_complex_text(tmp_path, read_rows, delimiter):
    np.savetxt(tmp_path / "a.txt", [[1 - 2j, 3 + 4j], [-5, 6j]], delimiter=delimiter)
    assert read_rows(tmp_path / "a.txt", streams=2) == [[1, -2, 3, 4], [-5, 0, 0, 6]]


def test_a_character_across_the_end_of_the_head(read):
    for shift in range(4):
        assert read(" " * shift + "\u22121,\u22122\n" * 600) == [[-1, -2]] * 600


@pytest.mark.parametrize(
    ("content", "noted"), [("0.00001,0\n0,0\n", True), ("0,0\n0,0\n", False), ("0.00001,0\n0,1\n", False)]
)
def test_a_signal_that_rounds_to_nothing_is_noted(read, content, noted):
    notes = []
    read(content, scale=32767, notes=notes)
    assert any("every sample became zero" in note for note in notes) == noted


def test_what_is_passed_over_is_noted(read):
    notes = []
    read(table("{n},{re},{im},1", "Capture\nn,re,im,exponent\n"), notes=notes)
    assert notes == ["skipped 1 line of text from line 1", "skipped column 1 'n'", text.EXPONENT_NOTE]
    notes.clear()
    read("# made by hand\n" + CLEAN, notes=notes)
    assert notes == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ": holds no samples"),
        ("re,im\n", ": holds no samples"),
        (
            "re,im\n1,2\n\n32768,0\n",
            ", line 4: 32768 is out of range: 16-bit samples run from -32768 to 32767",
        ),
        ("1,2\n0,-32769\n", ", line 2: -32769 is out of range"),
        ("1,2\n0,18446744073709551617\n", ", line 2: 1.8446744073709552e+19 is out of range"),
        ("1,2\n0,1.5\n", ", line 2: 1.5 is not a whole number"),
        ('1,2\n"1,024",1\n', ", line 2: 1.024 is not a whole number"),
        ("1;2\n1.000;1\n", ", line 2: 1.000 could be 1 or 1000"),
        ('1,2\n"-12,000",1\n', ", line 2: -12,000 could be -12 or -12000"),
        ("nan,nan\n1,2\n", ", line 1: nan is not a finite number"),
        ("re,im\n1,\n2,\n", ", line 2: column 2 is empty"),
        ('1\n""\n2\n', ", line 2: column 1 is empty"),
        (
            "n/a\n1\n",
            ", line 2: the last frame is partial, with 1 of 2 samples (1 in all). Complete or remove it, "
            "or pass --pad to fill it with zeros; took 'n/a' for the header",
        ),
        ("1,2\n,3\n", ", line 2: column 1 is empty"),
        (",3\n1,2\n", ", line 1: column 1 is empty"),
        ("1,2\n#N/A,3\n1,2\n", ", line 2: column 1 holds '#N/A'"),
        ("1,2\n####,3\n1,2\n", ", line 2: column 1 holds '####'"),
        ("#DIV/0!,#REF!\n" + BODY, ", line 1: column 1 holds '#DIV/0!'"),
        ("1,2\n3\n", ", line 2: '3' has 1 column, but line 1 has 2"),
        ("re,im\n1,2,3\n1,2,3\n", ", line 2: '1,2,3' has 3 columns, but the header has 2"),
        ("1,2,3\n1,2,3\n", ", line 1: has 3 columns of samples, but this transform takes 2"),
        ("1,2;\n3,4;\n", ", line 1: 1,2 could be one number or two"),
        ("re,im\n1,2i\n1,2i\n", ", line 2: has 4 columns of samples"),
        (BODY + "Total,9\n", ", line 5: column 1 holds 'Total'"),
        (BODY + "1,2\n\n", ", line 5: the last frame is partial, with 1 of 2 samples (5 in all)"),
        # A damaged first row must not pass for a header.
        ("1,oops\n" + BODY, ", line 1: column 2 holds 'oops'"),
        ("0x10,0x20\n" + BODY, ", line 1: column 1 holds '0x10'"),
        ("re,im\nN/A,N/A\n" + BODY, ", line 2: column 1 holds 'N/A'"),
        (CLEAN + "\0\0", ", line 6: is not text"),
        pytest.param("1,2\n" + "1," * 3000, ", line 2: is longer than the limit", id="long line"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, content, message):
    with pytest.raises(InputError, match="a.csv" + re.escape(message)):
        read(content)


def test_only_a_flag_changes_samples(read):
    notes = []
    assert read("0.5,-1\n", scale=32767, pad=True, notes=notes) == [[16384, -32767], [0, 0]]
    assert notes == ["the last frame was padded with 1 zero"]
    with pytest.raises(InputError, match="line 1: 1 times 32768 is out of range"):
        read("1,0\n0,0\n", scale=32768)


@pytest.mark.parametrize("characters", [17, 18, 23, 50])
def test_block_boundaries_change_neither_samples_nor_line_numbers(read, monkeypatch, characters):
    monkeypatch.setattr(lines, "_BLOCK_CHARACTERS", characters)
    content = "Title\r\nim,re\r\n" + "".join(f"{-n},{n}\r\n" + "\r\n" * (n % 3) for n in range(30))
    assert read(content, points=5) == [[n, -n] for n in range(30)]
    with pytest.raises(InputError, match="line 63: 99999 is out of range"):
        read(content + "99999,0\r\n1,1\r\n")


def test_clean_files_never_take_the_slow_path(read, monkeypatch):
    monkeypatch.delattr(text.CsvReader, "_parse_cells")
    for content in (CLEAN, CLEAN.replace("\n", "\r\n\r\n"), table("{re:.1f};{im}"), table("{re}{im:+}i")):
        assert read(content) == ROWS
