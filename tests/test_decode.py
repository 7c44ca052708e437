import pytest

from fftforge.text import decode

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "text",
    [
        *["1\n", "1,2\n", "a: 1", "size: 8\n", "-1,-1\n" * 8, '"0";"0";;;\r\n' * 8, "ffff 0000\n" * 8],
        "#" * 60 + "\nsize: 8\n",
        "# 5 µs\nsize: 64\n",
        "# Größe\nsize: 8\n",
        "architecture: sdf\nsize:\xa064\n",
        "Zeit (µs);Re;Im\n1;2;3\n",
        "Messung bei 20 °C\nre,im\n1,2\n",
        "1\xa0024;2\n" * 4,
        "// coding: utf-16\nmodule \\a$[0] (); endmodule\n",
    ],
)
def test_short_files_in_every_documented_encoding(text, encoding):
    for variant in (text, text + " "):  # Only an even number of bytes can pass for UTF-16.
        assert decode(variant.encode(encoding)) == variant


@pytest.mark.parametrize("encoding", ENCODINGS[:-1])
@pytest.mark.parametrize(
    "text", ["# 配置文件\nsize: 8\n", "Тест\n1,2\n", "\u22121,\u22122\n" * 4, "# ────\nsize: 8\n"]
)
def test_other_scripts(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_any_bytes_give_text():
    assert decode(b"") == ""
    assert len(decode(b"\x81\0\xd8")) == 3
