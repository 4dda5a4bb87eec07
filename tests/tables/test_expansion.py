"""Small files that stand for gigabytes are refused before they expand."""

import gzip
import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pyarrow as pa
import pytest
import xlsxwriter
from pyarrow import parquet

from introplan import InputError, LimitError

WORKBOOKS = Path(__file__).with_name("workbooks")
STRINGS, SHEET = "xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"
MEASURED = """
import sys, introplan
for path in sys.argv[1:]:
    try:
        print(introplan.read(path))
    except introplan.InputError as error:
        print(error)
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def xlsx(*sheets):
    """Each sheet is a list of (row, column, text)."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        for cells in sheets:
            sheet = book.add_worksheet()
            for cell in cells:
                sheet.write(*cell)
    return content.getvalue()


def long_shared_string(disguise=(b"", b"")):
    parts = parts_of(xlsx([(row, column, "x") for row in range(2000) for column in range(2)]))
    parts[STRINGS] = parts[STRINGS].replace(b">x<", b">" + b"x" * 2**20 + b"<")
    return packed({name: part.replace(*disguise) for name, part in parts.items()})


def ods(rows):
    parts = parts_of((WORKBOOKS / "under.ods").read_bytes())
    pattern = rb"<table:table-row.*</table:table-row>"
    return packed(parts | {"content.xml": re.sub(pattern, rows.encode(), parts["content.xml"])})


def ods_row(text, rows=1, columns=1, value=""):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {value} '
        f'office:value-type="string" table:number-columns-repeated="{columns}">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row>"
    )


def parquet_with(column, **options):
    ids = pa.array(range(len(column)))
    table = pa.table({"a": ids, "b": column})
    parquet.write_table(table, content := io.BytesIO(), compression="zstd", **options)
    return content.getvalue()


def repeated(value, kind, times=2000):
    return pa.DictionaryArray.from_arrays(
        pa.array([0] * times, pa.int32()), pa.array([value], kind)
    )


def cases():
    far, long = [(0, 0, "a"), (1000, 9000, "b")], "x" * 2**20
    keys = "".join(f'<key id="k{n}"><default>1</default></key>' for n in range(5000))
    yield (WORKBOOKS / "long.ods").read_bytes(), "256 MiB of repeated text"
    yield (WORKBOOKS / "under.ods").read_bytes(), "10,000,000 empty or repeated cells"
    yield (WORKBOOKS / "near.xlsx").read_bytes(), "10,000,000 empty or repeated cells"
    yield xlsx(far, far, far), "10,000,000 empty or repeated cells"
    yield long_shared_string(), "256 MiB of repeated text"
    yield long_shared_string((b't="s"', b"t='s'")), "256 MiB of repeated text"
    yield long_shared_string((b"<si>", b"<!-- </si> --><si>")), "256 MiB of repeated text"
    yield ods(ods_row('<text:s text:c="2000000000"/>')), "256 MiB of repeated text"
    yield ods(ods_row("", 99_999, value=f'office:string-value="{long}"')), "256 MiB of repeated"
    numbers = ods_row("1", 900_000, 10, 'office:value="1"').replace("string", "float")
    yield ods(numbers), "256 MiB of repeated text"
    yield ods(ods_row("xy", 900_000, 10)), "256 MiB of repeated text"
    # 2,000 rows of one fixed-size binary value of 1 MiB, which takes seconds to write
    yield WORKBOOKS.with_name("wide_bytes.parquet").read_bytes(), "1,024 MiB when unpacked"
    delta = {"use_dictionary": False, "column_encoding": {"b": "DELTA_BYTE_ARRAY"}}
    long_texts = pa.chunked_array([pa.array([long[: 2**18]] * 50)] * 25)
    yield parquet_with(long_texts, data_page_size=2**26, **delta), "256 MiB of repeated text"
    lists = pa.ListArray.from_arrays(range(0, 2001, 1000), repeated(long, pa.string()))
    yield parquet_with(lists, store_schema=False), "1,024 MiB when unpacked"
    yield "".join(f'{{"k{n}": 1}}\n' for n in range(50_000)), "10,000,000 empty or repeated"
    yield json.dumps({long[:2000]: dict.fromkeys(range(999), 1)}) + '\n{"a": 1}', "nested keys"
    columns = {"source": [1] * 30_000, "target": [2], **dict.fromkeys(range(30_000), 1)}
    yield json.dumps(columns), "10,000,000 empty or repeated cells"
    yield f"<graphml>{keys}<graph/></graphml>", "10,000 characters of default attributes"
    yield "a,b" + ",c" * 30_000 + "\n" + "1,2\n" * 30_000, "200,000,000 cells"
    yield gzip.compress(b"," * 2**22) * 250, "200,000,000 cells"
    yield gzip.compress(b"<graphml>") + gzip.compress(b"x" * 2**22) * 250, "256 MiB for GraphML"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_each_is_refused_by_name_in_little_memory(save):
    contents, named = zip(*cases(), strict=True)
    paths = [save(content, str(number)) for number, content in enumerate(contents)]
    command = [sys.executable, "-c", MEASURED, *paths]
    *said, kilobytes = subprocess.check_output(command, text=True, timeout=600).splitlines()
    for line, limit in zip(said, named, strict=True):
        assert re.search(f"past the limit of .*{limit}", line), line
    assert int(kilobytes) < 900_000


def test_a_long_text_may_repeat_within_the_limit(read):
    rows = [("a", "b", "consent"), *((f"p{n}", f"q{n}", "y" * 2000) for n in range(500))]
    cells = [(row, at, text) for row, own in enumerate(rows) for at, text in enumerate(own)]
    assert read(xlsx(cells)).num_pairs == 500


def test_a_long_quoted_cell_is_not_taken_for_an_open_quote(read):
    text = "a line\n" * 30_000
    with pytest.raises(LimitError, match="line 3: a cell is past the limit of 131,072 characters"):
        read(f'a,b,note\nAnn,Bo,\nCy,Di,"{text}"\nEd,Flo,\n')
    with pytest.raises(InputError, match=r"line 3: a quotation mark .* is not closed"):
        read(f'a,b,note\nAnn,Bo,\nCy,Di,"{text}\nEd,"Flo",\n')


@pytest.mark.parametrize(
    "renames",
    [
        [(b"workbook.xml", b"book2.xml")],
        [(b"xl/", b"data/"), (b"sharedStrings.xml", b"texts.xml")],
        [(b"xl/", b"")],
    ],
)
def test_the_parts_of_an_xlsx_may_have_any_names(read, renames):
    parts = parts_of((WORKBOOKS / "office.xlsx").read_bytes())
    for old, new in renames:
        parts = {
            name.replace(old.decode(), new.decode()): part.replace(old, new)
            for name, part in parts.items()
        }
    assert read(packed(parts)).pairs == read((WORKBOOKS / "office.xlsx").read_bytes()).pairs


def test_an_xls_where_packages_are_found_only_through_the_path(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    python = tmp_path / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    program = (
        f"import sys; sys.path += {sys.path!r}; from introplan._tables.inputs import read_table; "
        "print(len(read_table(sys.argv[1], ['Mentor'])))"
    )
    assert (
        subprocess.check_output([python, "-c", program, WORKBOOKS / "office.xls"]).strip() == b"5"
    )
