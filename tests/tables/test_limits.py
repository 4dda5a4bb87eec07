import gzip
import io
import os
import subprocess
import sys
import zipfile

import pytest

from introplan import InputError, LimitError
from introplan._tables import limits

CAPPED = """
import resource, sys, introplan
read = introplan.read
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, used + 2**27))
for path in sys.argv[1:]:
    try:
        print(read(path))
    except introplan.LimitError as error:
        print(error)
"""


def workbook_that_claims(size):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "<a/>")
        archive.getinfo("[Content_Types].xml").file_size = size
    return packed.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_refusals_fit_in_little_memory(save):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    cases = [
        (b"", "1,024 MiB for a file"),
        (gzip.compress(b"a" * 2**22) * 300, "1,024 MiB when unpacked"),
        (gzip.compress(b"1,2\n" * 2**20) * 60, "50,000,000 lines"),
        (workbook_that_claims(2**30), "512 MiB for an unpacked workbook"),
        (f'<!DOCTYPE g [<!ENTITY e0 "x">{entities}]><graphml>&e12;</graphml>', "0 entities"),
        ("<graphml>" + "<a>" * 10**6, "100 levels"),
        ("graph [" + "a [" * 10**6, "100 levels"),
        ('{"links":' + "[" * 10**6, "100 levels"),
        ("%%MatrixMarket matrix coordinate real general\n9 9 99999999999\n", "50,000,000 pairs"),
        ("%%MatrixMarket matrix array real general\n99999999999 9\n", "100,000,000 people"),
        (gzip.compress(b"a" * 2**22) * 60, "this machine's free memory"),
    ]
    paths = [save(content, str(number)) for number, (content, _) in enumerate(cases)]
    os.truncate(paths[0], limits.TEXT_BYTES + 1)
    said = subprocess.check_output([sys.executable, "-c", CAPPED, *paths], text=True, timeout=600)
    for line, (_, limit) in zip(said.splitlines(), cases, strict=True):
        assert f"past the limit of {limit}" in line


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("CELLS", "a,b\n1,2\n2,3\n"),
        ("COLUMNS", "a,b,c,d,e,f\n"),
        ("PAIRS", ",A,B,C\nD,x,x,x\nE,x,x,x\n"),
        ("GRAPH_BYTES", "graph [ ]"),
    ],
)
def test_the_other_limits_apply(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(LimitError, match="past the limit"):
        read(content)


def test_json_near_the_depth_that_python_can_parse_is_refused_cleanly(read):
    for depth in range(sys.getrecursionlimit() - 150, sys.getrecursionlimit()):
        with pytest.raises(InputError):
            read('{"links": [' + "[" * depth + "]" * depth + "]}")
