import gzip

import pytest

from introplan import InputError

PAIRS = [("Zoë", "Bo"), ("Bo", "Cy")]
CLEAN = "a,b,accept\nZoë,Bo,0.5\nBo,Cy,0.25\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", "   ", " , ")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in (";", "\t", " ")),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN.replace("ë", "e\u0308"),
        CLEAN.replace("0.5", "50%").replace("0.25", '"25,0 %"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Spring pairs\n\n" + CLEAN,
        "Pairs, as of May\n" + CLEAN,
        "Event,Spring\nOwner,Di\n\n" + CLEAN,
        "# made by a script\n# a,b,accept\nZoë,Bo,0.5\n# a remark\nBo,Cy,0.25\n",
        ",a,b,accept\n0,Zoë,Bo,0.5\n1,Bo,Cy,0.25\n",
        '"","a","b","accept"\n"1","Zoë","Bo",0.5\n"2","Bo","Cy",0.25\n',
        ",,,\n,a,b,accept\n,Zoë,Bo,0.5\n,Bo,Cy,0.25\n",
        'ACCEPT,Note,Target,Source\n0.5,"two\n# lines",Bo,Zoë\n0.25,,Cy,Bo\n',
        'a,b,accept\n"Zoë" , "Bo",0.5\nBo,Cy,0.25\n',
        "a,b,accept\nZoë,Bo,0.5\na,b,accept\nBo,Cy,0.25\n",
        "Timestamp,Who,With whom,Accept\n1 May,Zoë,Bo,0.5\n2 May,Bo,Cy,0.25\n",
    ],
)
def test_every_spelling_of_one_table(read, content):
    market = read(content)
    assert market.pairs == PAIRS
    assert market._data.accept.tolist() == [0.5, 0.25]


def test_a_clean_file_gets_no_note(read, notes):
    assert read(CLEAN).pairs == PAIRS
    assert not notes()


@pytest.mark.parametrize(
    ("content", "pairs", "said"),
    [
        ("Ann,Bo\nCy,Di\n", "Ann-Bo Cy-Di", "--header"),
        ("x,y\n1,2\n", "1-2", "--no-header"),
        ("a,b\nb,c\nc,a\n", "a-b b-c c-a", "--header"),
        ("a,b\na,b\n", "a-b", ""),
        ("a,b\nc,d\n", "c-d", "--no-header"),
        ("c,d\nd,e\na,b\ne,f\n", "c-d d-e a-b e-f", "--header"),
        ("Ann,Bo\nAnn,Cy\nHost,Guest\nDi,Ed\n", "Ann-Bo Ann-Cy Host-Guest Di-Ed", "--header"),
        ("User1,User2\nUser3,User4\n", "User1-User2 User3-User4", "--header"),
        (",0,1\n0,5,6\n1,6,7\n2,7,8\n3,8,9\n4,9,5\n", "5-6 6-7 7-8 8-9 9-5", "--no-header"),
        (",p,q\n0,5,6\n1,6,7\n", "5-6 6-7", "column 1 was not used"),
        ("a,b,weight\n5,1,1\n6,0,1\n", "5-1 6-0", ""),
        ("a,b\nAnn,Bo,0.5\nBo,Cy,2\n", "Ann-Bo Bo-Cy", "--values"),
        ("a,b\n1,2,0.5\n2,3,2\n", "1-2 2-3", "--values"),
        ("a,b,\nAnn,Bo,\nBo,Cy,keen\n", "Ann-Bo Bo-Cy", "column 3 was not used"),
        ("emp,proj,hours,cost\nAnn,17,3,4\nBo,18,3,5\n", "Ann-17 Bo-18", "--format grid"),
        ("Ann & Bo\nCy & Di\n", "Ann-Bo Cy-Di", "split at spaces"),
        ("a,b,two_sided\n1,1,yes\n1,2,yes\n2,1,yes\n", "1-1 1-2 2-1", ""),
        ("1,2,3\n2,3,1\n3,1,2\n", "1-2 2-3 3-1", "--values"),
        ("1 2 1700000000\n2 3 1700000001\n", "1-2 2-3", "timestamps"),
        ("1\t2\n2 3\n3\t4\n", "1-2 2-3 3-4", ""),
        ("a,b\n1,2.0\n2,3.0\n", "1-2 2-3", "zero decimal"),
        ("a,b\n007,8\n7,9\n", "007-8 7-9", "'007' and '7'"),
        ('a,b\n"1,001",8\n1001,9\n', "1,001-8 1001-9", "'1,001' and '1001'"),
        ("a,b\n1.23457E+11,8\n", "1.23457E+11-8", "rounded"),
        ("a,b\n03-Apr,8\n", "03-Apr-8", "date"),
        ("a,b\n#N/A,8\n", "#N/A-8", "formula's error"),
        ("a,b\nAnn,Bo\n# so, what\n", "Ann-Bo # so-what", "If it is a comment"),
        ("a,b\n#1,#2\n'=1+1,@sam\n", "#1-#2 =1+1-@sam", ""),
        ("mentor,mentee\n1,2\n2,3\n", "1-2 2-3", "--two-sided"),
        ("a,b,leave\nAnn,Bo,0.5\n", "Ann-Bo", "--people"),
        ("a,b,acept\nAnn,Bo,0.5\n", "Ann-Bo", "'acept' was not used"),
        ("a,b,accept\nAnn,Bo,0.5\nBo,Cy,\n", "Ann-Bo Bo-Cy", "line 3: no accept"),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", "1-1 1-2 2-1", ""),
        ("# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n2\t3\n", "1-2 2-3", "1 repeat"),
    ],
)
def test_a_guess_is_right_and_is_told(read, notes, content, pairs, said):
    assert " ".join(map("-".join, read(content).pairs)) == pairs
    assert said in notes()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("Ann\nBo\n", "two id columns"),
        ('a,b\nAnn,"Bo\nCy,Di\n', "line 2: a quotation mark"),
        ('a,b\nAnn,"Bo\nCy,Di\nEd,"Flo"\n', "line 2: a quotation mark"),
        ("a,b\nLee, Jo,Bo\n", "line 2: .* 3 cells"),
        ("a,b,accept\nAnn,Bo,0,5\n", "line 2: .* 4 cells"),
        ("a,b,accept,\nAnn,Bo,0,5,\n", "line 2: .* 4 cells"),
        ("Ann Bo\nMary Ann Cy\nBo Cy\n", "line 2: .* 3 cells"),
        ("a,b,accept\nAnn,Bo,50\n", "line 2: .*50%"),
        ("a,b,weight\nAnn,Bo,-1\n", "line 2: .*from 0 up"),
        ("a,b,weight\nAnn,Bo,1e999\n", "line 2: .*'1e999'"),
        ("a;b;weight\nAnn;Bo;1,234\n", "line 2: .*1.234 or 1234.*--decimal"),
        ("a,b,weight,Weight \nAnn,Bo,1,2\nBo,Ann,3,2\n", "lines 2 and 3.*--repeats"),
        ("% sym dynamic\n1 2 1 5\n1 2 -1 6\n", "--values ignore"),
        (b"\xd0\xcf\x11\xe0\0\0", "damaged"),
        (b"a,b\nAnn,\0Bo\n" + b"Cy,Di\n" * 9, "line 2: this is binary"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut-off gzip"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=rf"pairs\.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(("rule", "weight"), [("max", 3), ("sum", 6), ("first", 2)])
def test_repeats(read, rule, weight):
    market = read("a,b,weight\nA,B,2\nC,D,1\nB,A,3\nA,B,1\n", repeats=rule)
    assert market.pairs == [("A", "B"), ("C", "D")]
    assert market._data.weight.tolist() == [weight, 1]


def test_options_settle_each_guess(read):
    assert read("Ann,Bo\nCy,Di\n", header=True).pairs == [("Cy", "Di")]
    assert read("x,y\na,b\nc,d\n", header=True).pairs == [("a", "b"), ("c", "d")]
    assert read("a,b\nCy,Di\n", header=False).num_pairs == 2
    assert read("A,B,0.5\n")._data.weight.tolist() == [0.5]
    assert read("A,B,0.5\n", values="accept")._data.accept.tolist() == [0.5]
    assert read("A,B,0.5\n", values="ignore")._data.weight.tolist() == [1]
    assert read("a,b,score\nA,B,4\n", values="weight")._data.weight.tolist() == [4]
    assert read("a;b;weight\nA;B;1,234\n", decimal="comma")._data.weight.tolist() == [1.234]
    assert read("a:b\nA:B\n", separator=":").pairs == [("A", "B")]
    assert read("a,b\nЮля,B\n".encode("cp1251"), encoding="cp1251").pairs == [("Юля", "B")]
    market = read("n,p,q,s\n1,A,B,0.5\n", a_column="Q", b_column=2, accept_column="s")
    assert (market.pairs, market._data.accept.tolist()) == ([("B", "A")], [0.5])
