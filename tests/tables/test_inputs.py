"""The way in for any table: files, their encodings, and the header."""

import gzip
import io
import re
import subprocess
import sys
from pathlib import Path

import pytest

import introplan
from introplan import InputError
from introplan._tables.inputs import read_table
from introplan._tables.options import ReadOptions

PAIRS = [("Zoë", "Bo"), ("Bo", "Cy")]
CLEAN = "a,b,accept\nZoë,Bo,0.5\nBo,Cy,0.25\n"


def test_a_missing_file_suggests_its_neighbour(save):
    with pytest.raises(InputError, match=r"Did you mean 'pairs\.csv'"):
        introplan.read(save(CLEAN).with_name("pair.csv"))


def test_standard_input(monkeypatch):
    packed = io.BytesIO(gzip.compress(CLEAN.encode("utf-16")))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    assert introplan.read("-").pairs == PAIRS


def test_an_open_file_is_read_and_named(save):
    with open(save(CLEAN), "rb") as file:
        assert introplan.read(file).pairs == PAIRS
        assert read_table(file).header == ("a", "b", "accept")  # although it stands at its end
    with pytest.raises(InputError, match=r"pairs\.csv is closed"):
        introplan.read(file)
    with pytest.raises(InputError, match='mode "rb"'):
        introplan.read(io.StringIO(CLEAN))


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-16"])
def test_a_side_file_keeps_an_encoding_that_it_shows(encoding):
    options = ReadOptions(encoding="cp1251", has_flags=False)
    assert read_table(io.BytesIO("id\nЮля\n".encode(encoding)), ["id"], options).ids(0) == ["Юля"]


@pytest.mark.parametrize(
    ("content", "header"),
    [
        ("Full name\nTavi Orr\nUlla Pim\n", ("Full name",)),
        ("id capacity\nTavi 2\n", ("id", "capacity")),
        ("mentor mentee\nTavi Ulla\n", ("mentor", "mentee")),
    ],
)
def test_spaces_part_columns_only_under_several_headings(save, content, header):
    assert read_table(save(content), ["id", "name"]).header == header


def test_json_lines_are_a_table(read):
    lines = '{"b": "Bo", "a": "Zoë", "accept": 0.5}\n\n{"a": "Bo", "b": "Cy", "weight": 2}\n'
    market = read(lines)
    assert market.pairs == PAIRS
    assert (market._data.accept.tolist(), market._data.weight.tolist()) == ([0.5, 0.7], [1, 2])
    with pytest.raises(InputError, match="line 4: column 'b' is empty"):
        read(lines + '{"a": "Di", "b": null}')


def test_no_pattern_has_a_possessive_group():
    """Before Python 3.11.5, such a group may keep what a failed repetition had consumed."""
    paths = list(Path(introplan.__file__).parent.rglob("*.py"))
    assert paths
    for path in paths:
        assert not re.search(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+", path.read_text("utf-8")), path


def test_any_table_finds_its_header_and_keeps_its_lines(save):
    table = read_table(save('Staff\n\nID;Max. introductions;Bio\n007;2;"a\n#\nb"\n8;;\n'), ["id"])
    assert table.ids(table.require("id")) == ["007", "8"]
    assert table.numbers(table.require("max_introductions"))[0] == 2
    assert table.text(2) == ["a\n#\nb", ""]
    assert table.lines.tolist() == [4, 7]


def test_a_table_may_have_one_column(save):
    assert read_table(save("id\nMary Ann\nBo\n"), ["id"]).ids(0) == ["Mary Ann", "Bo"]


def test_a_small_csv_file_loads_nothing_heavy(save):
    script = "import introplan, sys; introplan.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, save(CLEAN)], text=True)
    heavy = {"numba", "scipy", "networkx", "pandas", "polars", "pyarrow", "openpyxl"}
    assert heavy.isdisjoint(loaded.split())
