"""A doubtful reading never looks sure, and a sure one is not doubted."""

import pytest

import introplan
from introplan import InputError

AT = "3/2/2026 19:01:10"


@pytest.mark.parametrize(
    ("content", "pairs", "said"),
    [
        ("Mentor,Mentee\nAnn,Bo\nCy,TBD\nDi,TBD\nEd,none\n", "Ann-Bo", "3 rows with 'TBD', 'none'"),
        ("Mentor,Mentee\nAnn,Bo\n(unassigned),Cy\n", "Ann-Bo", "unassigned"),
        ("Mentor,Mentee\nAnn,Bo\nCy,NA\n", "Ann-Bo Cy-NA", "'NA' may stand for nobody"),
        ("a,b\nAnn,Bo\nCy,TBD\n", "Ann-Bo Cy-TBD", "'TBD' may stand for nobody"),
        ("Mentor,Mentee\nAnn,Bo\nAnn Total,1\nCy,Di\nGrand total,\n", "Ann-Bo Cy-Di", "a total"),
        ("Student,Project\nAnn,1\nBo,2\nTotal,2\n", "Ann-1 Bo-2", "line 4: 'Total'"),
        ('Mentor,Mentee\nAnn,"Bo, Cy"\nDi,Cy\n', "Ann-Bo Ann-Cy Di-Cy", "'Bo, Cy' was read as sev"),
        ("Mentor,Mentee\nAnn,Bo;Cy\nDi,\n", "Ann-Bo Ann-Cy", "'Bo;Cy' was read as several"),
        ("Mentor,Mentee\nAnn,Bo and Cy\nDi,Ed\n", "Ann-Bo and Cy Di-Ed", "may be several"),
        (
            'Mentor,Mentee\nAnn,"Lee, Di"\nDi,"Orr, Ed"\n',
            "Ann-Lee, Di Di-Orr, Ed",
            "may be several",
        ),
        (f"When,Who\n{AT},Ann\n", f"{AT}-Ann", "holds timestamps"),
        (f"{AT},Ann,Bo\n{AT},Bo,Cy\n", "Ann-Bo Bo-Cy", "column 1 holds timestamps"),
        ("1700000020 1 2\n1700000040 2 3\n1700000060 1 3\n", "1-2 2-3 1-3", "like timestamps"),
        ("Name,Share\nAnn,0.5\nBo,0.25\n", "Ann-0.5 Bo-0.25", "holds scores"),
        ("a,b,backup\nAnn,Bo,Cy\nCy,Di,Bo\n", "Ann-Bo Cy-Di", "'backup' was not used, though"),
        ("Person 1,Person 2,Person 3\nAnn,Bo,Cy\n", "Ann-Bo", "'Person 3' was not used, though"),
        ("from,to,again\nAnn,Bo,yes\nAnn,Cy,no\n", "Ann-Bo Ann-Cy", "rows that say no"),
        ("Name,Email\nAnn,ann@x\n", "Ann-ann@x", "introplan pairs"),
        ("Ann knows Bo\nCy knows Di\n", "Ann-Bo Cy-Di", "SIF"),
        ("5 4\n1 2\n2 3\n3 4\n1 5\n", "5-4 1-2 2-3 3-4 1-5", "may count the people"),
        ("0 3 0 1\n2 0 0 0\n0 0 4 0\n", "1-2 1-4 2-1 3-3", "grid without labels"),
        ("0.1 0.2 0.3\n0.4 0 0\n", "1-1 1-2 1-3 2-1", "grid without labels"),
    ],
)
def test_each_doubt_is_said_once(read, content, pairs, said):
    market = read(content)
    assert " ".join(map("-".join, market.pairs)) == pairs
    assert sum(said in doubt for doubt in market._data.doubts) == 1
    with pytest.raises(InputError, match="--strict"):
        read(content, strict=True)


@pytest.mark.parametrize(
    "content",
    [
        'Mentor,Mentee\n"Orr, Tavi","Pim, Ulla"\n"Sol, Wren","Pim, Jo"\n',
        'Mentor,Mentee\nAnn Orr,"Lee, Jo"\nBo Pim,Cy Sol\n',
        'Student,Project\nAnn,"Law, ethics and risk"\nBo,Law\nCy,Rocks and Water\n',
        "From,To\nShell,Total\nTotal,Eni\n",
        "Mentor,Mentee\nNan,Na\n",
        'a,b,weight,two_sided\na,b,1,no\nTBD,"a, b",2,no\nTotal,7.0,1,no\n',
    ],
)
def test_an_ordinary_table_is_not_doubted(read, content):
    assert read(content, strict=True).num_pairs == content.count("\n") - 1


def test_a_response_number_is_no_person(read):
    content = f"ID,Start time,Completion time,Who,With\n1,{AT},{AT},Ann,Bo\n4,{AT},{AT},Ann,Cy\n"
    assert read(content).pairs == [("Ann", "Bo"), ("Ann", "Cy")]


def test_a_name_may_span_columns(read):
    header = "Mentor first name,Mentor surname,MenteeFirstName,MenteeLastName\n"
    assert read(header + "Ann,Lee,Ann,Orr\n").pairs == [("Ann Lee", "Ann Orr")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Tavi,,0.5\n", "line 1: column 2 is empty"),
        ("Full name\nTavi Orr\nUlla Pim\n", "one column of people"),
        ("First name,Last name\nTavi,Orr\n", "two id columns"),
        ("1 2 3 4\n2 3 5\n3 5\n", "--format adjlist"),
    ],
)
def test_what_is_no_pair_table(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


DATES = "iid,pid,dec\n1,7,{1}\n7,1,{1}\n1,8,{1}\n8,1,{0}\n2,7,{0}\n7,2,{0}\n2,8,{0}\n8,2,{1}\n"


@pytest.mark.parametrize("words", [("0", "1"), ("no", "yes"), ("FALSE", "TRUE")])
@pytest.mark.parametrize("repeats", [None, "max"])
def test_under_mutual_both_have_to_say_yes(read, words, repeats):
    market = read(DATES.format(*words), weight_column="dec", mutual=True, repeats=repeats)
    assert (market.pairs, market.num_people) == ([("1", "7")], 4)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (DATES.format(0, 1), {"weight_column": "dec"}),
        ("a,b,weight\n1,2,3\n2,1,4\n", {"mutual": True}),
        ("Ann Bo Cy\nBo Cy\nCy Di Ed Ann\nDi Ed\n", {}),
        ("a,b,score\nAnn,Bo,1\nAnn,Ann,2\n", {"weight_column": "score", "strict": True}),
        ("% asym dynamic\n1 2 1\n2 3 -1\n", {}),
    ],
)
def test_the_first_remedy_works_when_it_is_followed(read, content, options):
    try:
        said = read(content, **options | {"strict": False}).notices[0]
    except InputError as error:
        said = error
    assert said.code
    remedy = next(remedy for remedy in said.remedies if remedy.option)
    assert read(content, **options | {remedy.option: remedy.value or "max"}).num_pairs


def test_a_table_copied_from_a_chat(read):
    assert read("```csv\na,b\nAnn,Bo\n```\n", strict=True).pairs == [("Ann", "Bo")]


def test_a_missing_accept_is_either_noted_or_refused(read, notes):
    content = "a,b,accept\nAnn,Bo,0.5\nBo,Cy,\n"
    with pytest.raises(InputError, match="line 3: no accept is given"):
        read(content, curve="inverse")
    assert not notes()
    read(content, accept=0.25)
    assert (
        "line 3: no accept is given for 'Bo' and 'Cy' (1 pair in all). It counts as 0.25" in notes()
    )


@pytest.mark.parametrize("content", ["", "%PDF-1.7", "graph [ " * 200, '{"nodes": 1}', "PK\3\4"])
def test_a_refusal_that_starts_with_the_files_name_has_it_as_its_place(save, content):
    path = save(content)
    with pytest.raises(InputError) as caught:
        introplan.read(path)
    assert caught.value.place.source == str(path)
    assert str(caught.value).startswith(f"{path} ")
    assert str(caught.value).count(str(path)) == 1


def test_a_doubt_that_starts_with_the_files_name_has_it_as_its_place(save):
    path = save(",Bo,Cy,Di\nAnn,x,,x\nEd,,x,\n")
    [doubt] = introplan.read(path)._data.notices
    assert doubt.place.source == str(path)
    assert doubt.text.startswith(f"{path} was read as a grid")
