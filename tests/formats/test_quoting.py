"""Users' text in tables and in s-expressions."""

from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin.formats.sexpr import parse, quote
from festvox_plugin.formats.spreadsheet import format_table, read_table


@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=255), min_size=1), min_size=1, max_size=3
    )
)
def test_text_stays_text_in_tables_and_in_scheme(tmp_path, cells):
    (tmp_path / "t").write_text(table := format_table(["a", "b"], [["x", *cells]]), "utf-8")
    assert read_table(tmp_path / "t")[0][1][1] == ["x", *cells]
    assert not any(cell.startswith(tuple("=+-@")) for cell in table.split("\n")[1].split("\t"))
    assert parse(" ".join(map(quote, cells)), "t") == cells
