import re

import pytest

from fftforge.errors import InputError
from fftforge.sim.samples import text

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
            for title in ("Capture 3", "64-point test, real", "# 1,2")
        ],
        "sep=;\nSample rate;20000000\n\n" + CLEAN.replace(",", ";"),
        *[
            f"{header}\n{BODY}"
            for header in ("RE,IM", "I,Q", "x,y", "ch0,ch1", "# re,im", '"Real part","Imag part"')
        ],
        "re,im\n1024,-2\n0,32767\n# joined\nre,im\n-32768,5\n7,8\n",
        CLEAN.replace("-", "\u2212") + "\x1a",
        table("{im},{re}", "im,re\n"),
        table("{im},{re}", "# Q,I\n"),
        table("{n},{re},{im}", ",re,im\n"),
        table("{n},{re},{im}", "i,re,im\n"),
        table("{n}.5,{re},{im}", "time,a,b\n"),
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


def test_what_is_passed_over_is_noted(read):
    notes = []
    read(table("{n},{re},{im},1", "Capture\nn,re,im,exponent\n"), notes=notes)
    assert notes == ["skipped column 1, 'n'", text.EXPONENT_NOTE, "skipped 1 line of text from line 1"]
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
        ("1,2\n,3\n", ", line 2: column 1 is empty"),
        (",3\n1,2\n", ", line 1: column 1 is empty"),
        ("1,2\n#N/A,3\n1,2\n", ", line 2: column 1 holds '#N/A'"),
        ("1,2\n####,3\n1,2\n", ", line 2: column 1 holds '####'"),
        ("#DIV/0!,#REF!\n" + BODY, ", line 1: column 1 holds '#DIV/0!'"),
        ("1,2\n3\n", ", line 2: '3' has 1 column, but line 1 has 2"),
        ("re,im\n1,2,3\n1,2,3\n", ", line 2: '1,2,3' has 3 columns, but the header has 2"),
        ("1,2,3\n1,2,3\n", ", line 1: has 3 columns of samples, but this transform takes 2"),
        ("re\n1\n2\n", ": holds real samples"),
        (BODY + "Total,9\n", ", line 5: column 1 holds 'Total'"),
        (BODY + "1,2\n\n", ", line 5: the last frame is partial, with 1 of 2 samples (5 in all)"),
        # A damaged first row must not pass for a header.
        ("1,oops\n" + BODY, ", line 1: column 2 holds 'oops'"),
        ("0x10,0x20\n" + BODY, ", line 1: column 1 holds '0x10'"),
        ("re,im\nN/A,N/A\n" + BODY, ", line 2: column 1 holds 'N/A'"),
        ("1,2\n\0\0", ", line 2: is not text"),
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
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", characters)
    content = "Title\r\nim,re\r\n" + "".join(f"{-n},{n}\r\n" + "\r\n" * (n % 3) for n in range(30))
    assert read(content, points=5) == [[n, -n] for n in range(30)]
    with pytest.raises(InputError, match="line 63: 99999 is out of range"):
        read(content + "99999,0\r\n1,1\r\n")


def test_clean_files_never_take_the_slow_path(read, monkeypatch):
    monkeypatch.delattr(text.CsvReader, "_parse_cells")
    for content in (CLEAN, CLEAN.replace("\n", "\r\n\r\n"), table("{re:.1f};{im}")):
        assert read(content) == ROWS
