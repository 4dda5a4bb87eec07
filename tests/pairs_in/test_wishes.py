"""People who say whom they want, in the layouts that forms save. All names are made up."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import introplan
from introplan import InputError

AT = "3/2/2026 19:01:10"
RANKED = {("Tavi", "Orchids"): 1, ("Tavi", "Bridges"): 0.5, ("Ulla", "Bridges"): 1}


def weights(market):
    return dict(zip(market.pairs, market._data.weight.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "Name,1st choice,2nd choice\nTavi,Orchids,Bridges\nUlla,Bridges,\n",
        "Spring\n\nChoice #2;Student;Choice #1\nBridges;Tavi;Orchids\nn/a;Ulla;Bridges\n",
        "Name,Choice 1 (most preferred),Choice 2 (optional)\nTavi,Orchids,Bridges\nUlla,Bridges,\n",
        "1. Name,2. First choice,3. Second choice\nTavi,Orchids,Bridges\nUlla,Bridges,\n",
        "Name,Q01_First pick,Q02_Second pick\nTavi,Orchids,Bridges\nUlla,Bridges,-- Select --\n",
        "Name,Pick 1,Pick 2,Pick 1,Pick 2\nTavi,Orchids,Bridges,,\nUlla,,,Bridges,Please select\n",
        'Name,Rank them\nTavi,"1. Orchids\n2. Bridges"\nUlla,1. Bridges\n',
        'Name,Rank them\nTavi,"1) Orchids, 2) Bridges"\nUlla,1) Bridges\n',
        f"Timestamp,Name,Year,Ranking\n{AT},Tavi,Two,Orchids;Bridges\n{AT},Ulla,One,Bridges\n",
        "Name,Erstwunsch,Zweitwunsch\nTavi,Orchids,Bridges\nUlla,Bridges,\n",
        "Name,Project 1,Project 2\nTavi,Orchids,Bridges\nUlla,Bridges,Bridges\n",
        "Timestamp,Email,Your name,First pick,Why first pick?,Second pick,Why second pick?\n"
        f"{AT},t@x,Tavi,Rocks,so,,\n{AT},u@x,Ulla,Bridges,ok,,\n{AT},t@x,Tavi,Orchids,a,Bridges,b\n",
        f"Timestamp,Name,Picks [1st],Picks [2nd]\n{AT},Tavi,Orchids,Bridges\n{AT},Ulla,Bridges,\n",
        f"Time,Name,Q [Bridges],Q [Orchids]\n{AT},Tavi,2nd choice,1st choice\n{AT},Ulla,First,\n",
        "ID,Start time,Email,Name,Your name,Rank the projects\n"
        f"1,{AT},anonymous,,Tavi,Orchids;Bridges;\n3,{AT},anonymous,,Ulla,Bridges;\n",
        "StartDate,Q1,Q2_1,Q2_2\n"
        "Start Date,What is your name?,Rank them - Bridges,Rank them - Orchids\n"
        f'"{{""ImportId"":1}}",x,y,z\n{AT},Tavi,2,1\n{AT},Ulla,1,\n',
        '{"name": "Tavi", "ranking": ["Orchids", "Bridges"]}\n'
        '{"name": "Ulla", "ranking": ["Bridges"]}',
    ],
)
def test_ranked_choices(read, content):
    assert weights(read(content)) == RANKED
    assert weights(read(content, format="choices")) == RANKED
    assert weights(read(content, values="ignore")) == dict.fromkeys(RANKED, 1)


@pytest.mark.parametrize(
    "content",
    [
        "Student,Bridges,Orchids\nTavi,2,1\nUlla,1,\n",
        "Name,Email,Bridges,Orchids\nTavi,t@x,2,1\nUlla,u@x,1,0\n",
        "Student,Project,Rank,Note\nTavi,Bridges,2nd,\nTavi,Orchids,1st,\nUlla,Bridges,1st,keen\n",
        "Tavi,Bridges,2\nTavi,Orchids,1\nUlla,Bridges,1\n",
    ],
)
def test_numbers_that_are_said_to_be_ranks(read, content):
    assert weights(read(content, values="rank")) == RANKED


@pytest.mark.parametrize(
    "content",
    [
        "Student,A,B,C\nTavi,1,2,3\nUlla,3,1,2\n",
        "Student,Project A,Project B,Project C\nTavi,1,1,3\nUlla,3,1,2\n",
        "Student,Art,Law,Maps\nTavi,1.0,2.0,3.0\nUlla,3.0,1.0,2.0\nTotal,4,3,5\n",
        "Student,Project,Preference\nTavi,P,1\nTavi,Q,2\n",
    ],
)
def test_ranks_that_are_not_said_to_be_are_doubted(read, content):
    market = read(content)
    assert market.pairs[0][0] == "Tavi"
    assert any("--values rank" in doubt for doubt in market._data.doubts)


def test_first_choices_win(read):
    market = read("Name,P,Q,R\nA,1,2,3\nB,3,1,2\nC,2,3,1\n", values="rank", leave=1)
    plan = introplan.solve(market, method="matching", rounds=1)
    assert sorted(plan.order) == [("A", "P"), ("B", "Q"), ("C", "R")]


def test_ranks_count_from_one(read):
    with pytest.raises(InputError, match=r"line 2: the rank .* is 0"):
        read("a,b,rank\nA,P,0\nA,Q,1\n", values="rank")


@pytest.mark.parametrize(
    "content",
    [
        "name,liked1,liked2\nTavi,Ulla,Wren\nUlla,tavi,\nWren,Ulla,\n",
        "Name,Friend 1,Friend 2,Avoid 1,Avoid 2\n"
        "Tavi,Ulla,Wren,,\nUlla,Tavi,,Wren,\nWren,Ulla,,,\n",
        "Name,Email,Who would you like to see?\n"
        'Tavi,t@x,"Ulla, Wren"\nUlla,u@x,t@x\nWren,w@x,Ulla\n',
        "name,likes\nTavi,\"['Ulla', 'Wren']\"\nUlla,['Tavi']\nWren,['Ulla']\n",
        "Name,Likes\nTavi,Ulla and Wren\nUlla,Tavi; none\nWren,Ulla\n",
        "Name,Meet? [Tavi],Meet? [Ulla],Meet? [Wren]\nTavi,,Yes,Yes\nUlla,Yes,,No\nWren,No,Yes,\n",
        f"ID,Start time,Name,Tavi,Ulla,Wren,Remarks\n1,{AT},Tavi,,Yes please,Yes please,fun\n"
        f"2,{AT},Ulla,Yes please,,No thanks,\n3,{AT},Wren,No thanks,Yes please,,\n",
        f"#,Your name,Tavi,Ulla,Wren,Date\nx,Tavi,,Ulla,Wren,{AT}\ny,Ulla,Tavi,,,{AT}\n"
        f"z,Wren,,Ulla,,{AT}\n",
    ],
)
def test_wishes_in_one_pool(read, content):
    one_way = read(content)
    assert weights(one_way) == {("Tavi", "Ulla"): 1, ("Tavi", "Wren"): 1, ("Wren", "Ulla"): 1}
    assert one_way.num_people == 3
    assert read(content, mutual=True).pairs == [("Tavi", "Ulla")]


@given(st.lists(st.lists(st.integers(0, 5), unique=True, max_size=3), min_size=6, max_size=6))
def test_two_ranks_of_one_pair_add_up(lists):
    rows, wanted = [["Name", "Choice 1", "Choice 2", "Choice 3"]], {}
    for person, others in enumerate(lists):
        others = [other for other in others if other != person]
        rows.append([f"P{n}x" for n in (person, *others)])
        for rank, other in enumerate(others, 1):
            pair = frozenset((f"P{person}x", f"P{other}x"))
            wanted[pair] = wanted.get(pair, 0) + 1 / rank
    csv.writer(text := io.StringIO()).writerows(rows)
    market = introplan.read(io.BytesIO(text.getvalue().encode()))
    assert {frozenset(pair): w for pair, w in weights(market).items()} == pytest.approx(wanted)


def test_numbered_students_are_not_their_numbered_projects(read):
    assert read("Student,Choice 1,Choice 2\n1,1,2\n2,1,\n").num_people == 4
    assert read('Badge,Name,Likes\n1,Tavi,"2, 3"\n2,Ulla,1\n3,Wren,\n').num_people == 3


def test_a_misspelt_choice_is_doubted(read):
    market = read("Name,Likes\nTavi,Ulla\nUlla,Tavy; Wren\nWren,Ulla\n")
    assert ["'Tavy'" in doubt for doubt in market._data.doubts] == [True]


def test_a_title_keeps_its_commas(read):
    market = read('Name,Choice 1,Choice 2\nTavi,"Law, ethics",Art\n')
    assert market.pairs == [("Tavi", "Law, ethics"), ("Tavi", "Art")]
    assert not market._data.doubts


def test_the_option_settles_what_a_row_is(read):
    assert read("Ann,Bo,Cy\nBo,Cy\nCy\n", format="choices").num_pairs == 3
    assert read("Name,Choice 1,Choice 2\nA,P,Q\n", format="table").pairs == [("A", "P")]
    content = "Name,Code,Choice 1,Choice 2,Backup\nAnn,x1,P,Q,R\n"
    assert read(content, format="choices", a_column="Code").pairs == [("x1", "P"), ("x1", "Q")]
    assert read(content, format="choices", a_column=1, b_column="Backup").pairs == [("Ann", "R")]


@pytest.mark.parametrize(
    "content",
    [
        "Team,Player 1,Player 2\nRed,Ann,Bo\nBlue,Cy,Di\n",
        "Giver,Taker,Note 1,Note 2\nAnn,Bo,keen,so\nCy,Di,late,ok\n",
        'Name,Buddy,Preferred time\nAnn,Bo,"Mon, Tue"\nCy,Di,\n',
        "Student,Project,Choice 1,Choice 2\nAnn,Bo,Bo,Di\nCy,Di,Bo,Di\n",
        f"Timestamp,Name,Buddy,Hours,Cost\n{AT},Ann,Bo,2,5\n{AT},Cy,Di,3,4\n",
    ],
)
def test_a_pair_table_is_not_taken_for_choices(read, content):
    assert read(content).pairs == [("Ann", "Bo"), ("Cy", "Di")]


@pytest.mark.parametrize("who", ["Name,Email", "Timestamp,Name"])
def test_scores_under_numbered_topics(read, who):
    rows = ("Tavi,t@x", "Ulla,u@x") if who == "Name,Email" else (f"{AT},Tavi", f"{AT},Ulla")
    market = read(f"{who},Age,Topic 1,Topic 2\n{rows[0]},31,5,3\n{rows[1]},28,0,4\n")
    scores = {("Tavi", "Topic 1"): 5, ("Tavi", "Topic 2"): 3, ("Ulla", "Topic 2"): 4}
    assert weights(market) == scores


def test_ranks_in_another_language(read):
    content = "Name,Bridges,Orchids,Maps\nTavi,Zweite Wahl,Erste Wahl,\nUlla,Erste Wahl,,\n"
    assert weights(read(content)) == RANKED


@pytest.mark.parametrize(
    "headings", ["First name,Surname", "Prénom,Nom", "Nombre,Apellidos", "Vorname,Nachname"]
)
def test_the_parts_of_a_name_are_joined_wherever_a_sign_up_sheet_would_join_them(read, headings):
    market = read(f"{headings},Choice 1,Choice 2\nAnn,Lee,Art,Law\nBo,Kim,Law,\n")
    assert market.pairs == [("Ann Lee", "Art"), ("Ann Lee", "Law"), ("Bo Kim", "Law")]


@pytest.mark.parametrize(
    "content",
    [
        "StartDate,Q1,Q2_1,Q2_2\nStart Date,Your name,Rank them - Bridges,Rank them - Orchids\n"
        f"{AT},Tavi,2,1\n{AT},Ulla,1,\n",
        "Respondent ID,Your name,Rank them,\n,Open-Ended Response,Bridges,Orchids\n"
        "101,Tavi,2,1\n102,Ulla,1,\n",
    ],
)
def test_a_survey_tools_rows_of_headings_are_read_as_on_a_sign_up_sheet(read, content):
    assert weights(read(content)) == RANKED


def test_a_long_form_keeps_each_score_with_its_person(read):
    scores = np.random.default_rng(0).random((3000, 3)).tolist()
    rows = [f"{AT},P{n % 2999},Lee,{gpa},{art},{law}" for n, (gpa, art, law) in enumerate(scores)]
    header = "Timestamp,First name,Last name,Your mean grade?,Keen on [Art],Keen on [Law]"
    wanted = {
        (f"P{n % 2999} Lee", topic): score
        for n, (_, *own) in enumerate(scores)
        for topic, score in zip(("Art", "Law"), own, strict=True)
    }
    content = "\n".join([header, *rows])
    assert weights(read(content, format="choices")) == wanted


def test_import_ids_under_the_only_row_of_headings_are_no_questions(read):
    ids = ",".join(['"{""ImportId"":1}"'] * 3)
    content = f"Name,Choice 1,Choice 2\n{ids}\nTavi,Orchids,Bridges\nUlla,Bridges,\n"
    assert weights(read(content)) == RANKED


def test_two_numbered_topics_are_a_grid_too(read):
    scores = {("Ann", "Topic 1"): 5, ("Ann", "Topic 2"): 3, ("Bo", "Topic 2"): 4}
    assert weights(read("Name,Topic 1,Topic 2\nAnn,5,3\nBo,0,4\n")) == scores


def test_numbers_under_numbered_projects_may_be_said_to_be_choices(read):
    market = read("Name,Project 1,Project 2\nAnn,12,7\nBo,7,31\n", format="choices")
    assert weights(market) == {
        ("Ann", "12"): 1,
        ("Ann", "7"): 0.5,
        ("Bo", "7"): 1,
        ("Bo", "31"): 0.5,
    }


def test_children_who_share_a_parents_address_each_keep_their_wishes(read):
    rows = f"{AT},p@x,Tavi,Orchids,Bridges\n{AT},p@x,Ulla,Bridges,\n"
    assert weights(read(f"Timestamp,Email,Child's name,Choice 1,Choice 2\n{rows}")) == RANKED


def test_the_newest_answer_counts_where_the_newest_stand_first(read):
    rows = "2026-03-03 10:00,Tavi,Orchids,Bridges\n2026-03-02 10:00,Ulla,Bridges,\n"
    rows += "2026-03-01 10:00,Tavi,Maps,\n"
    assert weights(read(f"Timestamp,Name,Choice 1,Choice 2\n{rows}")) == RANKED


def test_a_french_count_is_no_first_name(read):
    assert read("Nom;Partenaire;Nombre\nLee;Kim;2\nOrr;Poe;1\n").pairs == [
        ("Lee", "Kim"),
        ("Orr", "Poe"),
    ]


def test_numbers_that_belong_to_the_options_stay(read):
    market = read('Name,Ranking\nTavi,"1. Orchids, 2. Bridges"\nUlla,2. Bridges\n')
    assert market.people == ("Tavi", "Ulla", "1. Orchids", "2. Bridges")


def test_each_list_has_its_own_first_choice(read):
    sheet = 'Name,Rank the seniors,Rank the juniors\nAnn,"Bo, Cy",Di\nBo,,\nCy,,\nDi,,\n'
    assert weights(read(sheet)) == {("Ann", "Bo"): 1, ("Ann", "Cy"): 0.5, ("Ann", "Di"): 1}


def test_a_later_choice_is_not_read_in_place_of_the_first(read):
    assert read("Name,1st choice,3rd choice\nTavi,Orchids,Bridges\n").pairs == [("Tavi", "Orchids")]


def test_a_column_of_backups_is_not_taken_for_those_who_choose(read, notes):
    sheet = "Name,Preferred project,Backup project\nTavi,Kelp,Moss\nUlla,Moss,Kelp\n"
    assert read(sheet, format="choices").pairs == [("Tavi", "Kelp"), ("Ulla", "Moss")]
    assert "use headings Choice 1, Choice 2" in notes()


def test_the_advice_for_a_ranking_with_arrows_works(read, notes):
    sheet = "Name,Ranking\nTavi,Orchids > Bridges\nUlla,Bridges\n"
    read(sheet)
    assert "--format choices" in notes()
    assert weights(read(sheet, format="choices")) == RANKED


@pytest.mark.parametrize("are_choices", [True, False])
def test_numbers_under_numbered_projects_are_choices_if_no_row_repeats_one(read, are_choices):
    random = np.random.default_rng(0)
    rows = [random.choice(10, 3, replace=not are_choices) + 1 for _ in range(40)]
    sheet = "".join(f"S{at},{a},{b},{c}\n" for at, (a, b, c) in enumerate(rows))
    found = weights(read("Name,Project 1,Project 2,Project 3\n" + sheet))
    pair, weight = (
        (("S0", str(rows[0][1])), 0.5) if are_choices else (("S0", "Project 2"), rows[0][1])
    )
    assert found[pair] == weight


def test_too_few_rows_to_tell_numbered_projects_from_scores(read, notes):
    sheet = "Name,Project 1,Project 2\nTavi,12,7\nUlla,7,31\n"
    assert ("Tavi", "Project 1") in read(sheet).pairs
    assert "--format choices" in notes()
    assert weights(read(sheet, format="choices"))["Tavi", "7"] == 0.5


def test_reading_leaves_the_garbage_collector_alone(read, monkeypatch):
    monkeypatch.delattr("gc.disable")
    assert weights(read("Name,Pick 1,Pick 2\nTavi,Orchids,Bridges\nUlla,Bridges,\n")) == RANKED


@pytest.mark.parametrize(
    "content",
    [
        "Student,Year,1,2\nTavi,3,Orchids,Bridges\nUlla,4,Bridges,\n",
        "Mentee,Year,First,Second,Third\nTavi,3,Orchids,Bridges,\nUlla,4,Bridges,,\n",
    ],
)
def test_choices_under_bare_numbers_or_ordinals(read, content):
    assert weights(read(content)) == RANKED


def test_choices_called_x_and_y_are_no_ticks(read):
    market = read("Little,Choice 1,Choice 2\nA,X,Y\nB,Y,Z\n")
    assert weights(market) == {("A", "X"): 1, ("A", "Y"): 0.5, ("B", "Y"): 1, ("B", "Z"): 0.5}


@pytest.mark.parametrize("options", [{}, {"format": "choices"}])
@pytest.mark.parametrize("code", ["{}", "P{}", "#{}", "p{}@example.org"])
def test_codes_with_spaces_between_are_a_list(read, code, options):
    one, two = code.format(12), code.format(7)
    market = read(f"student,choices\nTavi,{one} {two}\nUlla,{two}\n", **options)
    assert market.pairs == [("Tavi", one), ("Tavi", two), ("Ulla", two)]


@pytest.mark.parametrize("title", ["Room 7", "CS101 L1", "3D 2026"])
def test_a_title_with_a_number_stays_whole(read, title):
    assert read(f"student,choices\nTavi,{title}\n", format="choices").pairs == [("Tavi", title)]


def test_ids_that_hold_spaces_stay_whole(read):
    market = read("id,likes\n12 345,67 890\n23 456,12 345\n", format="choices")
    assert market.pairs == [("12 345", "67 890"), ("23 456", "12 345")]


@pytest.mark.parametrize(
    "content",
    [
        "Name,Date 1,See date 1 again?,Date 2,See date 2 again?\n"
        "Tavi,Wren,Yes,Odile,Yes\nUlla,Wren,No,Odile,\nWren,Tavi,Yes,Ulla,Yes\nOdile,Tavi,No,Ulla,Yes\n",
        "Name,Date 1,Date 2,Again 1,Again 2\n"
        "Tavi,Wren,Odile,y,y\nUlla,Wren,Odile,n,n\nWren,Tavi,Ulla,y,y\nOdile,Tavi,Ulla,n,y\n",
        "Name,Want to see Tavi again?,Want to see Ulla again?,Want to see Wren again?\n"
        "Tavi,,No,Yes\nUlla,Yes,,No\nWren,Yes,Yes,\n",
    ],
)
def test_a_verdict_on_each_date(read, content):
    assert weights(read(content, mutual=True)) == {("Tavi", "Wren"): 1}


def test_a_column_of_counts_or_yeses_among_bare_lists_names_nobody(read):
    content = "Tavi,Yes,2,Orchids,Bridges\nUlla,No,1,Bridges\n"
    market = read(content, format="choices", header=False, values="rank")
    assert weights(market) == RANKED
    assert sum("seems to name nobody" in notice.text for notice in market.notices) == 2


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", '{"A": ["B", "C"], "B": ["C", "A"], "C": ["A", "B"]}'),
        ("a.txt", "Tavi: Art, Law, Moss\nUlla: Moss, Art, Law\n"),
        ("a.csv", 'Name,Preferences\nTavi,"Art, Law, Moss"\nUlla,"Moss, Art, Law"\n'),
    ],
)
def test_lists_that_differ_only_in_their_order_are_doubted_as_rankings(read, name, content):
    plain, ranked = read(content, name), read(content, name, values="rank")
    assert "give --values rank" in [own.text for own in plain.notices if own.level == "warning"][-1]
    assert weights(ranked) != weights(plain)
    assert not any("--values rank" in own.text for own in ranked.notices)


@pytest.mark.parametrize("header", ["Name,Choice 1,Choice 2\n", ""])
def test_some_codes_may_be_numbers(read, header):
    content = f"{header}Tavi,CS1,101\nUlla,CS2,102\nWren,101,102\n"
    assert len(read(content, format="choices", header=bool(header)).pairs) == 6


def test_tied_choices_share_a_rank_and_a_title_keeps_its_semicolon(read):
    market = read("Name,Choice 1,Choice 2\nTavi,Art;Law,Tides; a study\nUlla,Law,\n")
    tavi = {("Tavi", "Art"): 1, ("Tavi", "Law"): 1, ("Tavi", "Tides; a study"): 0.5}
    assert weights(market) == tavi | {("Ulla", "Law"): 1}


@pytest.mark.parametrize(
    ("questions", "answers"),
    [("Want dinner?,Would you like a T-shirt?", "no,yes"), ("Special requests,Who told you?", ",")],
)
def test_other_questions_are_no_verdicts_on_the_choices(read, questions, answers):
    market = read(f"Name,Project 1,Project 2,{questions}\nTavi,Art,Law,{answers}\n")
    assert market.pairs == [("Tavi", "Art"), ("Tavi", "Law")]


def test_first_and_second_alone_are_the_two_people_of_a_pair(read):
    assert read("Host,First,Second\nWren,Tavi,Ulla\n").pairs == [("Tavi", "Ulla")]
