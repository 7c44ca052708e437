import pytest

from fftforge.errors import InputError


@pytest.fixture
def read(tmp_path, read_rows):
    def read(content, encoding="utf-8", **options):
        (tmp_path / "a.hex").write_bytes(content.encode(encoding))
        return read_rows(tmp_path / "a.hex", **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [
        "4000 0010\n8000 ffff\n",
        "// I Q\r\n@0\r\n40_00\t10 // 5\r\n\r\n@0002 8000 FFFF",
        "/* 1 2\n3 4 // */ 4000 /* 5 */ 0010\n8000 ffff // /*\n",
        "0x4000,0x10\nffff8000,ffffffff\n",
    ],
)
def test_words_are_twos_complement(read, content, encoding):
    assert read(content, encoding) == [[16384, 16], [-32768, -1]]


def test_the_width_is_the_cores(read):
    assert read("200 1ff\n3ff fff\n", width=10) == [[-512, 511], [-1, -1]]


def test_one_word_is_a_real_sample_and_columns_choose(read):
    assert read("0010\nfff0\n") == [[16, 0], [-16, 0]]
    assert read("1 2\n3 4\n", columns=["2", "1"]) == [[2, 1], [4, 3]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("// nothing\n", "holds no samples"),
        ("0 0\n10000 0\n", "line 2: 10000 has more than the 16 bits"),
        ("0 0\nffff0001 0\n", "line 2: ffff0001 has more than the 16 bits"),
        ("00004000\n00000000\n", "line 1: 00004000 is as long as two 16-bit parts"),
        ("0 0\nxxxx 0\n", "line 2: 'xxxx' is not a hexadecimal"),
        ("0 0\n-5 0\n", "line 2: '-5' is not a hexadecimal"),
        ("0 0\n@10 0 0\n", "line 2: @10 leaves a gap or goes back; the next word is @2"),
        ("0 0\n0\n", "line 2: has 1 word, but line 1 has 2"),
        ("0 0\n0 0 /*\n1 1\n", "line 2: this /. comment is never closed"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
