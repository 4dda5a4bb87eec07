"""The NumPy splitter, against the csv module."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import introplan
from introplan._tables.text import fast_split


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*'ab,,\n""é', "12345678", "x" * 130])).map("".join))
def test_the_fast_splitter_agrees_with_the_csv_module(text):
    if (block := fast_split.split_quickly("", text + "\n", ",")) is None:
        assert '"' in text
        return
    rows = [row or [""] for row in csv.reader(io.StringIO(text + "\n"))]
    assert [block.texts[code] for code in block.codes] == [cell for row in rows for cell in row]
    assert block.widths.tolist() == list(map(len, rows))


def test_a_rare_long_cell_is_not_taken_for_its_start(read):
    pairs = [("12345678 and more", "x"), *(("12345678", f"p{n}") for n in range(100))]
    assert read("a,b\n" + "\n".join(map(",".join, pairs))).pairs == pairs


@pytest.mark.parametrize("mix", [fast_split._MIX, np.uint64(0)])
def test_small_blocks_and_colliding_hashes_change_nothing(read, monkeypatch, mix):
    monkeypatch.setattr(fast_split, "_MIX", mix)
    monkeypatch.setattr(fast_split, "_MOST_CELLS", 16)
    pairs = [(f"person number {n % 7}", f"p{n}") for n in range(100)]
    content = "a,b\n" + "\n".join(map(",".join, pairs))
    assert read(content).pairs == pairs
    with pytest.raises(introplan.InputError, match="line 102"):
        read(content + "\nalone")
