"""Long columns of scores skip the table of texts, and must read as they would through it."""

import numpy as np
import pytest

from introplan import InputError
from introplan._tables.cells import ROWS_AS_TEXT
from introplan._tables.inputs import opened, read_cells
from introplan._tables.options import ReadOptions
from introplan._tables.source import Source
from introplan._tables.text import fast_split

ROWS = 4000
SCORES = np.random.default_rng(0).random((ROWS, 2)) / 2


def table():
    rows = [[f"p{n % 90}", f"q{n}", *map(repr, SCORES[n].tolist())] for n in range(ROWS)]
    return [["a", "b", "accept", "weight"], *rows]


def text(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.fixture(autouse=True)
def _several_blocks(monkeypatch):
    monkeypatch.setattr(fast_split, "_MOST_CELLS", 3000)


@pytest.mark.parametrize("separator", [",", "\t", " ", ", "])
def test_every_digit_is_kept(read, separator):
    market = read(text(table(), separator))._data
    assert np.array_equal(np.column_stack([market.accept, market.weight]), SCORES)


def test_other_spellings_blanks_and_dropped_rows_among_them(read):
    rows = table()
    rows[0][:2] = "mentor", "mentee"
    rows[1501][2], rows[2501][2], rows[3001][1], rows[3500:3500] = "25%", "", "TBD", [[]]
    wanted = SCORES.copy()
    wanted[1500, 0], wanted[2500, 0] = 0.25, 0.7
    market = read(text(rows))._data
    found = np.column_stack([market.accept, market.weight])
    assert np.array_equal(found, np.delete(wanted, 3000, axis=0))


@pytest.mark.parametrize("cell", ["1.5", "-0.5", "1.2.3", "1e999", "high"])
def test_a_bad_score_is_named_with_its_line(read, cell):
    rows = table()
    rows[3000][2] = cell
    with pytest.raises(InputError, match=f"line 3001: column 'accept' holds '{cell}'"):
        read(text(rows))


def test_a_long_grid(read):
    rows = [["", "P", "Q"], *([f"r{n}", *map(repr, SCORES[n].tolist())] for n in range(ROWS))]
    assert np.array_equal(read(text(rows, ","))._data.weight, SCORES.ravel())


@pytest.mark.parametrize("kind", ["float32", "float64"])
def test_parquet_reads_as_its_csv_would(read, kind):
    pytest.importorskip("pyarrow")
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(SCORES, columns=["accept", "weight"], dtype=kind)
    frame.iloc[2000, 0] = None
    frame = frame.assign(a=np.arange(ROWS) % 90, b=np.arange(ROWS) + 100)
    ours, theirs = read(frame.to_parquet()), read(frame.to_csv(index=False, sep=";"))
    assert ours.pairs == theirs.pairs
    assert np.array_equal(ours._data.accept, theirs._data.accept)
    assert np.array_equal(ours._data.weight, theirs._data.weight)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_scores_get_no_text_of_their_own(kind):
    pytest.importorskip("pyarrow")
    frame = pytest.importorskip("pandas").DataFrame({"a": 1, "b": 2, "accept": SCORES[:, 0]})
    content = frame.to_csv(index=False).encode() if kind == "csv" else frame.to_parquet()
    found = opened(Source("file", content), ReadOptions())
    if kind == "csv":
        cells = read_cells(found, ReadOptions(), len)
    else:
        cells = found.rows.with_header(parse_scores=True)
    assert len(cells.texts) < ROWS_AS_TEXT + 10
