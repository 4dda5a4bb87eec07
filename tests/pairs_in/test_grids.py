import pytest

from introplan import InputError


@pytest.mark.parametrize(
    "content",
    [
        ",Ann,Bo,Cy\nDi,1,0,1\nEd,0,1,0\n",
        "Mentor,Ann,Bo,Cy\nDi,x,,X\nEd,,x,\n",
        "Mentor;Ann;Bo;Cy\nDi;✔️;✗;✔️\nEd;✗;✔️;✗\n",
        "Who fits\n\nName,Ann,Bo,Cy\nDi,yes,no,Yes\nEd,no,yes,no\n",
        "Ann Bo Cy\nDi TRUE FALSE TRUE\nEd NA TRUE FALSE\n",
        ",Ann,Bo,Cy,Total\nDi,1,0,1,2\nEd,0,1,0,1\nTotal,1,1,1,3\n",
        ",Ann,Bo,Cy,Remarks\nDi,1,0,1,keen\nEd,0,1,0,away in May\n",
    ],
)
def test_one_side_down_and_the_other_across(read, notes, content):
    market = read(content)
    assert market.pairs == [("Di", "Ann"), ("Di", "Cy"), ("Ed", "Bo")]
    assert market.people == ("Di", "Ed", "Ann", "Bo", "Cy")
    assert market._data.side.tolist() == [0, 0, 1, 1, 1]
    assert market._data.weight.tolist() == [1, 1, 1]
    assert "--format table" in notes()


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C\nA,0,2,0\nB,2,0,0.5\nC,0,0.5,0\n",
        "id;A;B;C\nA;-;2;\nB;;-;0,5\nC;;;-\n",
        ",C,B,A\nA,0,2,0\nB,0.5,0,2\nC,0,0.5,0\n",
        "A,B,C\n0,2,0\n2,0,0.5\n0,0.5,0\n",
        "A B C\nA 0 2 0\nB 2 0 0.5\nC 0 0.5 0\n",
        ",B,C\nA,2,0\nB,,0.5\n",
    ],
)
def test_one_pool(read, content):
    market = read(content)
    assert market.pairs == [("A", "B"), ("B", "C")]
    assert market._data.weight.tolist() == [2, 0.5]
    assert market._data.side is None


def test_a_matrix_without_labels(read):
    assert read("0 1 0\n1 0 1\n0 1 0\n").pairs == [("1", "2"), ("2", "3")]
    assert read("0,3\n0,0\n4,0\n", format="grid").pairs == [("1", "2"), ("3", "1")]


def test_numbered_sides_stay_apart(read):
    assert read(",1,2,3\n1,x,x,\n2,x,,\n").pairs == [("1", "1"), ("1", "2"), ("2", "1")]
    assert read(",1,2\n1,x,x\n2,x,\n", two_sided=True).num_pairs == 3


def test_wishes_and_chances(read):
    assert read(",A,B,C\nA,,x,x\nB,x,,\nC,,,\n", mutual=True).pairs == [("A", "B")]
    assert read(",P,Q\nA,50%,\nB,,0.25\n", values="accept")._data.accept.tolist() == [0.5, 0.25]


def test_directions_that_disagree(read):
    with pytest.raises(InputError, match=r"lines 2 and 3.*--repeats"):
        read(",A,B\nA,0,1\nB,2,0\n")


def test_a_stray_word(read):
    with pytest.raises(InputError, match="line 3: the cell under 'Q' holds 'soon'"):
        read(",P,Q\nA,x,x\nB,x,soon\n")
