import io
import json
import threading

import pytest
from app.organiser import upload

import introplan
from introplan._app.work import job as jobs
from introplan._workflows import planning


def test_the_plan_is_the_known_best_and_its_proof_holds(path):
    text = path.plan(accept=7, leave=7)
    assert path.proposal.worth.matches == pytest.approx(0.7 * (2 + 0.3**2))
    assert path.next_pairs() == {("Ann", "Bo"), ("Cy", "Di")}
    assert "4 of 4 people get an introduction in round 1" in text
    assert "The best plan possible under your rules." in text
    assert "Both chose x" in text
    assert introplan.verify(io.BytesIO(path.download("review/proof"))).proved_optimal


def test_a_pin_shows_its_cost_and_can_be_undone(path):
    path.plan(accept=7, leave=7)
    text = path.edit("pin", "Bo", "Cy")
    assert path.next_pairs() == {("Bo", "Cy")}
    assert "With them you get 0.34 fewer matches" in text  # 0.7 (1 + 2 * 0.3) against 1.463
    assert "Your changes" not in path.edit("undo", "Bo", "Cy")
    assert len(path.next_pairs()) == 2


def test_the_cost_is_worked_out_again_when_the_numbers_change(path):
    path.plan(accept=7, leave=7)
    path.edit("forbid", "Ann", "Bo")
    assert "With them you get 1 fewer match." in path.plan(accept=10, leave=10)


def test_a_forbidden_pair_stays_apart_and_a_swap_lasts_one_round(path):
    path.plan(accept=1, leave=1)
    path.edit("forbid", "Cy", "Di")
    assert "Nobody else fits" in path.get("review/swap?keep=Ann&drop=Bo&side=0")
    assert "Against your rule" in path.get("review/swap?keep=Ann&drop=Bo&side=0&anybody=1")
    path.post("review/swap", keep="Ann", drop="Bo", side=0, new="Di")
    path.wait()
    assert path.next_pairs() == {("Ann", "Di"), ("Bo", "Cy")}
    path.send()
    path.plan()
    assert list(map(path.ids, path.proposal.introductions)) == [("Ann", "Bo")]


def test_priority_goes_to_whoever_was_left_out(her):
    her.start(people="Name\nAnn\nBo\nCy\n")
    her.plan(ticks="shown")
    left_out = her.programme.people[her.proposal.prospects[0].person].id
    assert f"{left_out} The rules allow them 2 partners, but" in her.text
    her.post("review/priority", person=left_out, action="give")
    assert "just as many meetings" in her.wait()
    assert left_out in her.next_pairs().pop()


def test_a_later_pin_beats_an_earlier_one_until_it_is_undone(path):
    path.plan()
    path.edit("pin", "Ann", "Bo")
    assert "A later pin has taken the place of Bo" in path.edit("pin", "Bo", "Cy")
    assert path.next_pairs() == {("Bo", "Cy")}
    path.edit("undo", "Bo", "Cy")
    assert ("Ann", "Bo") in path.next_pairs()


def test_a_pin_that_cannot_hold_is_refused_or_set_aside_and_blocks_nothing(path):
    path.plan(rounds=1)
    path.edit("pin", "Ann", "Bo")
    path.edit("pin", "Cy", "Di")
    assert "Your limits on the Plan page leave no room" in path.plan(budget=1)
    assert path.next_pairs() == {("Ann", "Bo")}
    path.send()
    path.record("matched", "Ann")
    assert "Bo has no free place" in path.post("review/edit", 400, action="pin", a="Bo", b="Cy")


def test_a_swap_onto_a_forbidden_pair_is_one_change_and_undoing_it_restores_the_forbid(path):
    path.plan()
    path.edit("forbid", "Bo", "Cy")
    before = path.programme.changes
    path.post("review/swap", keep="Bo", drop="Ann", side=1, new="Cy")
    assert "Pinned, in place of Ann and Bo" in path.wait()
    assert path.next_pairs() == {("Bo", "Cy")}
    assert "Bo and Cy Never paired" in path.edit("undo", "Bo", "Cy")
    assert path.programme.changes == before
    assert path.next_pairs() == {("Ann", "Bo"), ("Cy", "Di")}


def test_a_later_round_offers_to_move_a_pair_forward_and_no_swap(path):
    path.plan()
    text = path.get("review?round=2")
    assert "Move to round 1" in text
    assert "Swap" not in text


def test_a_change_moves_few_pairs_and_shows_which(her):
    her.start_with("coffee45.csv")
    her.set(kind="recurring", rules=[{"different": "Team"}])
    assert "planned one round at a time" in her.plan(rounds=3)
    first = her.next_pairs()
    pair, other = sorted(each for each in first if len(each) == 2)[:2]
    assert "What moved" not in her.edit("pin", *pair)
    assert her.next_pairs() == first
    text = her.edit("forbid", *other)
    new = her.next_pairs() - first
    assert 1 <= len(new) <= 3
    assert set(map(her.programme.names_of, her.proposal.moved.new)) == {
        her.programme.names_of(her.person(id_).key for id_ in each) for each in new
    }
    assert f"The other {len(first) - len(new)} stayed" in text


def test_planning_again_and_stopping_keeps_the_better_plan(her, request):
    her.start_with("mentors.csv", "mentees.csv")
    her.set(
        kind="lasting",
        rules=[{"overlap": ["Topics you can help with", "What would you like help with?"]}],
    )
    her.plan()
    best = her.proposal
    begun = request.getfixturevalue("held")
    her.post("plan/again", thorough="yes")
    begun.wait()
    her.post("plan/stop")
    her.wait()
    assert her.proposal.score >= best.score
    assert "checked" not in her.get("plan") + her.find(r'(name="thorough".*?)>')


def test_a_forbid_after_a_stopped_plan_is_not_credited_with_the_rest_of_the_search(
    her, monkeypatch
):
    her.start_with("mentors.csv", "mentees.csv")
    her.set(kind="lasting", rules=[{"different": ["Your team", "Department"]}])
    with monkeypatch.context() as patch:
        patch.setattr(jobs.Job, "begin", _stopped_at_once)
        her.plan()
    assert "more match" not in her.edit("forbid", *min(her.next_pairs()))
    assert her.proposal.free_worth.matches >= her.proposal.worth.matches


def _stopped_at_once(job, stage, thorough=False):
    job.stop()
    return job._cancel


def test_the_true_cause_is_given_for_whoever_has_nobody(her):
    her.start_with("nobody-supervisors.csv", "nobody-students.csv")
    choices = {"columns": {"wishes": ["1st choice", "2nd choice"]}}
    her.set(kind="assignment", reading=choices, rules=[{"chooses": "wishes", "who": "b"}])
    her.plan()
    her.edit("pin", "odile@example.org", "bea@example.org")
    taken = "The rules allow them 1 partner, but Odile Roux is taken by others in this plan."
    for page in ("review", "review?find=aiko", "people", f"people/{her.person('Aiko Mori').key}"):
        assert taken in her.get(page)
    her.edit("forbid", "odile@example.org", "aiko@example.org")
    assert "0 possible partners left" in (text := her.about("Aiko Mori"))
    assert "Odile Roux is kept apart from them by you" in text
    her.edit("undo", "odile@example.org", "aiko@example.org")
    her.send()
    assert "Odile Roux is full" in her.about("Aiko Mori")


def test_a_limit_or_the_history_is_named_as_the_cause(path):
    assert "Your limit of 1 introduction in all is used up" in path.plan(budget=1)
    path.plan()
    path.send()
    assert "they were paired with Bo before" in path.about("Ann")
    assert "reached your limit of 1 introduction per person" in path.plan(max_per_person=1)


def test_changes_about_somebody_who_has_left_do_no_harm(path):
    path.plan()
    path.edit("pin", "Ann", "Bo")
    path.post("review/priority", person="Ann", action="give")
    path.post("sheets/0/newer", files=upload("june.csv", "Name,Topics\nBo,y\nCy,y\n"))
    path.post("sheets/newer", use="yes")
    assert "Something has changed since this plan was made" in path.wait()
    path.plan()
    assert path.next_pairs() == {("Bo", "Cy")}


def test_rules_that_leave_no_pair_give_an_empty_plan(path):
    path.add_rules({"same": "Topics"})
    assert "There is nobody left to introduce" in path.plan()


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"accept": 6}, "must be at least 6"),
        ({"accept": "nan"}, "needs a number"),
        ({"leave": 11}, "needs a number from 0.01 to 10"),
        ({"rounds": 1.5}, "needs a whole number"),
        ({"since": "June"}, "year, month and day"),
    ],
)
def test_a_wrong_answer_is_explained(path, answers, words):
    usual = {"accept": 4, "leave": 5, "rounds": 3, "per_round": 1}
    assert words in path.post("plan", 400, **usual | answers)


@pytest.fixture
def held(monkeypatch):
    """A solve does not begin until it is told to end."""
    plan, begun = planning.plan, threading.Event()

    def waiting(market, cancel, **options):
        begun.set()
        cancel.wait()
        return plan(market, cancel=cancel, **options)

    monkeypatch.setattr(planning, "plan", waiting)
    return begun


def test_stop_keeps_the_best_so_far(path, held):
    assert "Stop and keep" in path.post("plan", accept=4, leave=5, rounds=3, per_round=1)
    held.wait()
    assert "Looking for the best plan" in path.get("plan/progress")
    path.get("review")
    path.post("plan/stop")
    assert "best plan possible" in path.wait()
    assert path.proposal.stopped or path.proposal.optimal
    saved = json.loads(path.download("review/proof"))
    assert saved["bound"] >= 0.4 * (2 + 0.5**2) - 1e-9


def test_a_plan_under_way_does_not_bring_a_deleted_person_back(path, held, on_disk):
    path.post("plan", accept=4, leave=5, rounds=3, per_round=1)
    held.wait()
    job = path.desk.planner.job(path.programme)
    path.post("people/delete", person="Ann")
    job.ended.wait()
    assert path.proposal is None
    assert b"Ann" not in on_disk()


@pytest.mark.parametrize(
    ("certain", "thorough", "seconds", "value", "ends"),
    [
        (False, False, 2, 996, True),
        (False, False, 2, 990, False),
        (False, False, 0.1, 996, False),
        (False, True, 2, 996, False),
        (True, False, 2, 996, False),
        (True, False, 2, 999.5, True),
    ],
)
def test_a_plan_ends_once_the_gap_no_longer_matters(certain, thorough, seconds, value, ends):
    job = jobs.Job("", certain)
    cancel = job.begin("", thorough=thorough)
    job.progress(seconds, value, 1000)
    assert cancel.is_set() == ends
