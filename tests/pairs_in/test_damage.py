"""Whatever happens to a valid file, the outcome is a market or an `InputError` of one line."""

import io
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import introplan
from introplan._tables.options import CHOICES
from introplan._tables.source import Source

WORKBOOKS = Path(__file__).parents[1] / "tables" / "workbooks"
TIME = b"3/2/2026 19:01:10"
VALID = {
    "table": b'Title\n\na;b;accept;weight\n"Zo\xc3\xab";Bo;0,5;1.200,5\nBo;Cy;25%;2\n',
    "untidy": b'Mentor,Mentee,Rank\nAnn,"Bo, Cy",1\nDi,TBD,2\nEd,Cy,1\nTotal,3\n',
    "names": b"Mentor first name,Mentor surname,Mentee\nAnn,Lee,Bo\nCy,,Di\n",
    "konect": b"% bip positive\n% 2 2 2\n1 1 2\n1 2 3 17\n",
    "contacts": b"1700000020 1 2\n1700000040 2 3\n1700000040 1 3\n",
    "grid": b",A,B,C,Total\nA,,x,1\nB,x,,0.5\nC,1,0.5,-\n",
    "ranks": b"Name,P,Q,R\nA,1,2,3\nB,2nd,1st,\n",
    "matrix": b"0 1 0\n1 0 1\n0 1 0\n",
    "choices": b"Time,Name,Email,1st choice,2nd choice\n%b,A,a@x,B,C\n%b,B,b@x,a@x,\n"
    % (TIME, TIME),
    "lists": b'Name,Likes\nA,"B, C"\nB,"[\'A\']"\nC,\n',
    "form": b"Time,Name,Meet? [A],Meet? [B]\n%b,A,No,Yes\n%b,B,A,\n" % (TIME, TIME),
    "bare form": b"ID,Start time,Name,P,Q\n1,%b,P,No,Yes\n2,%b,Q,Yes,\n" % (TIME, TIME),
    "qualtrics": b'Q1,Q2_1,Q2_2\nName,Rank - P,Rank - Q\n"{""ImportId"":1}",x,y\nA,1,2\nB,2,1\n',
    "edgelist": b"1 2 {'weight': 2}\n2 3 {}\n",
    "graphml": b'<?xml version="1.0" encoding="latin-1"?><graphml><key id="w" attr.name="weight">'
    b'<default>2</default></key><graph><node id="n0"><data><NodeLabel>A</NodeLabel></data></node>'
    b'<edge source="n0" target="n1"><data key="w">1</data></edge></graph></graphml>',
    "gexf": b'<gexf><graph><nodes><node id="0" label="A"/><node id="1" label="B"/></nodes><edges>'
    b'<edge source="0" target="1" weight="2"/></edges></graph></gexf>',
    "gml": b'graph [ directed 1 node [ id 1 label "A" leave 0.5 ] '
    b"edge [ source 1 target 2 value 3 ] ]",
    "json": b'{"nodes": [{"name": "A"}, {"id": 1}], '
    b'"links": [{"source": 0, "target": 1, "weight": 2}]}',
    "cytoscape": b'{"elements": [{"data": {"id": "a"}}, {"data": {"source": "a", "target": "b"}}]}',
    "adjacency": b'{"nodes": [{"id": "A"}, {"id": "B"}], "adjacency": [[{"id": "B"}], []]}',
    "wishes": b'{"A": ["B", 3], "B": []}',
    "jsonl": b'{"a": "A", "b": "B", "weight": 2, "more": {"k": [1]}}\n{"b": "C", "a": 7}\n',
    "pajek": b'*Vertices 3\n1 "A"\n2 B\n*Arcs\n1 2 2\n*Edgeslist\n3 1\n*Matrix\n0 0 0\n0 0 1\n',
    "adjlist": b"A: B, C\nB: A\nC:\n",
    "multiline": b"#x\n# GMT Mon\n# \nA 1\nB {'weight': 2}\nB 0\n",
    "mtx": b"%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 2\n2 1 0.5\n3 1 1\n",
    "dense mtx": b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n2\n",
    "old wmd": b"2,2\n1,Pair 1\n2,Pair 2\n0,1,1\n1,0,1\n",
    "wmd": b"# DATA TYPE: wmd\n# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: B\n1,2,1\n2,1,1\n",
}
PIECES = [*b'\n \t , ; " # % [ ] { } < > - 0 9 . e 1e400 nan null \xff \x00 \x1c'.split(b" "), b" "]
OPTIONS = [
    *({name: choice} for name, choices in CHOICES.items() for choice in choices),
    *({name: True} for name in ("two_sided", "mutual", "header")),
    {"header": False},
    {"header": False, "format": "grid"},
    {"header": False, "format": "choices"},
    {"a_column": 2, "b_column": "b"},
    {"a_column": 1, "b_column": 3, "format": "choices"},
    {"weight_column": 3},
    {"separator": "space"},
    {"encoding": "utf-16"},
]


def damaged(content, rng):
    if rng.random() < 0.15:
        return content[: rng.randint(0, len(content))]
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randint(0, len(content)), rng.randint(0, len(content))
        piece = rng.choice([b"", rng.choice(PIECES), rng.randbytes(1), content[other : other + 9]])
        content = content[:at] + piece + content[at + rng.choice([0, 0, 1, 2, 7, 30]) :]
    return content


def with_damaged_part(content, part, rng):
    """The archive itself is sound, so that the damage gets past its checksums."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == part else old.read(name))
    return packed.getvalue()


def check_market_or_refusal(content, options):
    try:
        market = introplan.read(Source("file", content), **options)._data
    except introplan.InputError as error:
        message = str(error)
    else:
        message = "".join(notice.text for notice in market.notices)
        assert len({frozenset(ends) for ends in market.ends.tolist()}) == market.num_pairs
        assert (market.ends[:, 0] != market.ends[:, 1]).all()
        assert ((market.accept >= 0) & (market.accept <= 1)).all()
        assert (np.isfinite(market.weight) & (market.weight >= 0)).all()
        assert all(person and isinstance(person, str) for person in market.people)
    assert "\n" not in message


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", VALID)
def test_a_damaged_text_file(kind):
    assert introplan.read(Source("file", VALID[kind])).num_pairs
    rng = random.Random(kind)
    for _ in range(100):
        check_market_or_refusal(damaged(VALID[kind], rng), rng.choice([{}, rng.choice(OPTIONS)]))


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("office.xlsx", None),
        ("office.xlsx", "xl/worksheets/sheet2.xml"),
        ("office.xlsx", "xl/workbook.xml"),
        ("office.xlsx", "xl/styles.xml"),
        ("office.ods", None),
        ("office.ods", "content.xml"),
    ],
)
def test_a_damaged_workbook(name, part):
    content, rng = (WORKBOOKS / name).read_bytes(), random.Random(0)
    for _ in range(40):
        broken = with_damaged_part(content, part, rng) if part else damaged(content, rng)
        check_market_or_refusal(broken, {})


def test_a_damaged_parquet_file():
    pytest.importorskip("pyarrow")
    frame = pytest.importorskip("pandas").DataFrame({"a": ["A", "B"], "b": [1, 2], "weight": 0.5})
    content, rng = frame.to_parquet(), random.Random(0)
    for _ in range(60):
        broken = bytearray(content)
        broken[rng.randrange(5, len(content))] = rng.randrange(256)
        check_market_or_refusal(bytes(broken), {})


@settings(max_examples=200)
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\x1f\x8b", b"PAR1\x15", b"\xff\xfe"]),
    st.binary() | st.lists(st.sampled_from(PIECES)).map(b"".join),
    st.sampled_from([{}, *OPTIONS]),
)
def test_any_bytes(start, content, options):
    check_market_or_refusal(start + content, options)
