import datetime
import io
import re
import struct
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from introplan import InputError, LimitError
from introplan._tables.inputs import read_table, tab_names
from introplan._tables.source import load

SHEET = "xl/worksheets/sheet1.xml"
WORKBOOKS = Path(__file__).with_name("workbooks")  # made-up pairs, saved by LibreOffice
ROWS = [["a", "b"], ["Ann", "Bo"], ["Cy", "Di"]]


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(content := io.BytesIO())
    return content.getvalue()


def rewritten(content, pattern, replacement):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name == SHEET:
                part, count = re.subn(pattern, replacement, part, count=1)
                assert count
            new.writestr(name, part)
    return packed.getvalue()


def test_cells_read_as_they_are_shown(read, notes):
    def pad(sheet):
        sheet["A5"].number_format = "000"

    day = datetime.datetime(2024, 3, 4)
    rows = [["Title"], [], ["A", "B", "Accept"], [7.0, "8", 0.5], [7, 8, "25%"], [day, True]]
    market = read(workbook(pad, Pairs=rows))
    assert market.pairs == [("7", "8"), ("007", "8"), ("2024-03-04", "TRUE")]
    assert market._data.accept.tolist() == [0.5, 0.25, 0.7]
    assert "a date that a spreadsheet made" in notes()


def test_the_sheet_with_pairs_is_found_or_named(read, notes):
    content = workbook(Notes=[["Read me"]], Spring=ROWS, Autumn=ROWS[:2])
    assert read(content).num_pairs == 2
    assert "--sheet" in notes()
    assert read(content, sheet="autumn").num_pairs == 1
    with pytest.raises(InputError, match="Did you mean 'Autumn'"):
        read(content, sheet="Autum")


def test_a_cell_merged_downwards_counts_in_each_row(read):
    rows = [["mentor", "mentee"], ["Ann", "Bo"], [None, "Cy"], ["Di", "Bo"]]
    market = read(workbook(lambda sheet: sheet.merge_cells("A2:A3"), Pairs=rows))
    assert market.pairs == [("Ann", "Bo"), ("Ann", "Cy"), ("Di", "Bo")]


def test_hidden_rows_are_read_with_a_warning(read, notes):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    assert read(workbook(hide, Pairs=ROWS)).num_pairs == 2
    assert "row 3: read 1 hidden row" in notes()


def test_a_formula_counts_by_its_saved_result(read):
    content = workbook(Pairs=[["a", "b", "weight"], ["Ann", "Bo", "=1+1"]])
    assert read(rewritten(content, rb"<v ?/>|<v></v>", b"<v>2</v>"))._data.weight.tolist() == [2]
    with pytest.raises(InputError, match=r"row 2.*without its result"):
        read(content)
    with pytest.raises(InputError, match=r"row 4.*without its result"):
        read(workbook(Pairs=[*ROWS, ["=A2", "=B3"]]))


@pytest.mark.parametrize("extent", [b"A1:B2", b"A1:XFD1048576"])
def test_the_stated_extent_is_not_trusted(read, extent):
    assert read(rewritten(workbook(Pairs=ROWS), b"A1:B3", extent)).num_pairs == 2


def test_a_grid(read):
    rows = [[None, "P", "Q"], ["Ann", True, False], ["Bo", None, 2.5]]
    market = read(workbook(Grid=rows))
    assert (market.pairs, market._data.weight.tolist()) == ([("Ann", "P"), ("Bo", "Q")], [1, 2.5])


@pytest.mark.parametrize(
    ("pattern", "replacement", "limit"),
    [
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet', "entities"),
        (b"<sheetData>", b"<sheetData>" + b"<f>" * 200, "nesting"),
        (b'<row r="3"><c r="A3"', b'<row r="999999999"><c r="A999999999"', "rows"),
        (b'<row r="3"><c r="A3"', b'<row r="99999"><c r="XFD99999"', "cells"),
    ],
)
def test_limits(read, pattern, replacement, limit):
    with pytest.raises(LimitError, match=f"limit of .*{limit}"):
        read(rewritten(workbook(Pairs=ROWS), pattern, replacement))


def strict(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            pattern = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
            new.writestr(name, re.sub(pattern, rb"purl.oclc.org/ooxml/\1", old.read(name)))
    return packed.getvalue()


@pytest.mark.parametrize(("name", "convert"), [("xlsx", bytes), ("xlsx", strict), ("ods", bytes)])
def test_each_kind_of_workbook_reads_as_it_is_shown(read, notes, name, convert):
    market = read(convert((WORKBOOKS / f"office.{name}").read_bytes()))
    assert market.pairs[:4] == [("Zoë", "Bo"), ("Zoë", "007"), ("Cy", "8"), ("Di", "#N/A")]
    assert market.pairs[4:] == [("Two  spaces", "2024-03-04")]
    assert market._data.accept.tolist()[:2] == [0.5, 0.25]
    assert "row 5: read 1 hidden row" in notes()


def test_xls_has_values_and_merged_cells_and_an_error_is_empty():
    assert tab_names(load(WORKBOOKS / "office.xls")) == ["Notes", "Pairs"]
    table = read_table(WORKBOOKS / "office.xls", ["Mentor"])
    assert table.text(0) == ["Zoë", "Zoë", "Cy", "Di", "Two  spaces"]
    assert table.text(1) == ["Bo", "7", "8", "", "2024-03-04"]


def test_an_xls_cell_that_damage_put_far_out_does_not_end_the_process(read):
    content = bytearray((WORKBOOKS / "office.xls").read_bytes())
    text_cell = content.rindex(b"\xfd\x00\x0a\x00")
    content[text_cell + 4 : text_cell + 8] = struct.pack("<HH", 65000, 65000)
    with pytest.raises(InputError, match="damaged"):
        read(bytes(content))


def test_a_long_number_keeps_every_digit(read):
    content = rewritten(workbook(Pairs=[*ROWS, [7, 8]]), b"<v>7<", b"<v>12345678901234567891<")
    assert read(content).pairs[-1] == ("12345678901234567891", "8")


def test_a_damaged_workbook(read):
    content = workbook(Pairs=ROWS)
    for damaged in (content[:-30], rewritten(content, b"</sheetData>", b"")):
        with pytest.raises(InputError, match="damaged"):
            read(damaged)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_parquet(read, library):
    pytest.importorskip("pyarrow")
    columns = {"p": [12345678901, 7], "q": [7.0, 12345678902.0], "accept": [0.5, None]}
    frame, content = pytest.importorskip(library).DataFrame(columns), io.BytesIO()
    if library == "pandas":
        frame.set_axis(["first", "second"]).to_parquet(content)
    else:
        frame.write_parquet(content)
    market = read(content.getvalue())
    assert market.pairs == [("12345678901", "7"), ("7", "12345678902")]
    assert market._data.accept.tolist() == [0.5, 0.7]
    with pytest.raises(InputError, match="not a readable Parquet"):
        read(content.getvalue()[:-20])


def test_parquet_names_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"\[parquet\]"):
        read(b"PAR1\x15\x04PAR1")
