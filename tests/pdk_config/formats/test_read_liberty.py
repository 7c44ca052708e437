import pytest

from fftforge.errors import InputError
from fftforge.pdk_config.formats.liberty import read_liberty


def test_groups_attributes_and_tables(tmp_path):
    (path := tmp_path / "a.lib").write_text(
        'library ("a") { /* } */ cell (x) { area : 1.5; t (s) {\n'
        'index_1 ("0, 1"); index_2 ("0, 2"); values ("1, 2", \\\n"3, 4e0"); } } }'
    )
    cell = read_liberty(path).named("cell")["x"]
    assert (cell.attributes, cell.all("t")[0].look_up(0.5, 1)) == ({"area": "1.5"}, 2.5)


@pytest.mark.parametrize("text", ["", "library (a) { cell ("])
def test_a_damaged_file_is_named(tmp_path, text):
    (path := tmp_path / "a.lib").write_text(text)
    with pytest.raises(InputError, match=r"a\.lib: "):
        read_liberty(path)
