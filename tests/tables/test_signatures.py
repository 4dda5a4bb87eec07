"""A known format is read or refused by name. It is never parsed as a table."""

import io
import pickle
import zipfile

import numpy as np
import pytest

from introplan import InputError
from introplan._tables.inputs import read_table


def saved(save, *arguments):
    save(file := io.BytesIO(), *arguments)
    return file.getvalue()


def archive(file, name):
    with zipfile.ZipFile(file, "w") as packed:
        packed.writestr(name, "a,b\n")


@pytest.mark.parametrize(
    ("content", "suffix", "name"),
    [
        ("/* made\nup */\nstrict digraph\n{\na -> b\n}\n", "", "DOT"),
        ("c made up\nc\np edge 2 1\ne 1 2\n", "", "DIMACS"),
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", "", "GDF"),
        ("Ann\tknows\tBo\tCy\n", "sif", "SIF"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", "", "UCINET"),
        ("*Node data\nID\na\n*Tie data\nfrom to\na b\n", "", "VNA"),
        ("#header\nLEDA.GRAPH\nvoid\nvoid\n-2\n", "", "LEDA"),
        ("IheA@GUAo\n", "g6", "graph6"),
        ("1 Ann\n2 Bo\n#\n1 2\n", "", "TGF"),
        ("% made up\n3 2\n2\n1 3\n2\n", "graph", "METIS"),
        ("# Ann\nBo 1\n", "lgl", "LGL"),
        ("NAME : x\nTYPE : HCP\nDIMENSION : 3\n", "", "TSPLIB"),
        ("graph TD\nA --> B\n", "", "Mermaid"),
        ("<http://x/a> <http://x/knows> <http://x/b> .\n", "", "RDF"),
        ('<?xml version="1.0"?>\n<graph label="x"><node id="1"/></graph>', "", "XGMML"),
        ("Ann:\n  - Bo\nBo:\n  - Ann\n", "yml", "YAML"),
        ("# TITLE: x\n# DATA TYPE: toc\n2: 1,{2,3}\n", "", "PrefLib"),
        ("2\n1,Ann\n2,Bo\n3,3,2\n2,1,2\n1,2,1\n", "", "PrefLib"),
        ("1: 4,2,5\n1: 3,1,2\n", "", "PrefLib"),
        ("META\nkey;value\nPROJECTS\n", "", "Pabulib"),
        ("3 1\n4 1 3 0\n2 2 1 0\n0\n", "", "BLT"),
        ("<html><table><tr><td>a</td></tr></table></html>", "xls", "web page"),
        (saved(np.save, np.eye(2)), "", "NumPy array.*from_matrix"),
        (saved(np.savez, np.eye(2)), "", "archive.*from_matrix"),
        (pickle.dumps({"a": "b"}), "", "pickle"),
        (saved(archive, "pairs.csv"), "", "zip archive"),
        (saved(archive, "Index/Document.iwa"), "", "Numbers"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "", "password"),
        (b"%PDF-1.7\n", "", "PDF"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_refused_by_name(read, content, suffix, name):
    with pytest.raises(InputError, match=rf"/file\.{suffix} .*{name}"):
        read(content, f"file.{suffix}")


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        ("1 2\n2 3\n3 1\n", "graph"),
        ("1 2\n2 3\n3 1\n", "net"),
        ("c p\np q\nq c\n", "txt"),
        ("graph,tree\ntree,path\npath,graph\n", "csv"),
        ("Team: A,Team: B\nTeam: B,Team: C\nTeam: C,Team: A\n", "csv"),
        ("[1],[2]\n[2],[3]\n[3],[1]\n", "csv"),
        ("Title: Spring\nOwner: Di\na,b\n1,2\n2,3\n3,1\n", "csv"),
    ],
)
def test_a_table_is_not_taken_for_another_format(read, content, suffix):
    assert read(content, f"file.{suffix}").num_pairs == 3


def test_the_option_overrules_the_suffix(read):
    assert read("Ann,Bo\n", "file.sif", format="table").num_pairs == 1


def test_a_graph_file_is_no_people_file(save):
    with pytest.raises(InputError, match="GML, where a table is needed"):
        read_table(save("graph [ node [ id 1 ] ]"))
