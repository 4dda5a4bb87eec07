"""What a column is for, going by its heading. Every reader and writer asks here."""

import re
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import chain
from typing import Literal, NamedTuple

from introplan._tables.headings import name_key, numbered_groups, spaced, words_of

Kind = Literal["name", "first", "last", "email", "username", "id", "person"]
CONTACTS: tuple[Kind, ...] = ("name", "first", "last", "email")
TRAITS = ("leave", "capacity", "max_introductions")
TRAIT_OF_KEY = {name_key(trait): trait for trait in TRAITS}
ACCEPT = ("accept", "acceptance", "accept chance", "accept probability", "accept rate", "p accept")
WEIGHT = ("weight", "weights", "edge weight", "pair weight")
_NUMBER_KEYS = set(map(name_key, ACCEPT + WEIGHT))
BIDS = ("bid", "preference", "pref")
CONFLICTS = ("conflict", "conflicts", "coi")
RANKS_BY = ("rank_by_a", "rank_by_b")
ID_HEADINGS = ("id", "email", "email address", "name", "full name", "your name")  # likeliest first
PEOPLE_FILE_IDS = ("id", "person", "name", "full name", "email", "email address", "node", "label")
OUTCOME_NAMES = ("outcome", "status", "result")

# Whole headings, in the form that `name_key` gives.
LABELS = re.compile(r"(?:project|paper|topic)?(?:code|ref|reference|title|key|id)|recordid|paper")
TAKING_PART = re.compile(r"active|status|finished|participat.*|opt(?:ed)?in|include.*|takingpart")


class Topic(StrEnum):
    """A pattern for the single words with which a heading speaks of something. See `says`."""

    # What a question asks for.
    RANKING = (
        r"choices?|prefer(?:ences?|red)?|prefs?|rank(?:s|ed|ing)?|priorit(?:y|ies)|order|picks?"
        r"|wish(?:es)?|favou?rites?|wunsch|wahl|choix|vœu|voeu|opción|elección|keuze|voorkeur"
    )
    RANKS = r"rank(?:s|ing)?|choice|pref(?:erence)?|priority|position"
    IN_ORDER = r"rank(?:ed|ing)?|order"
    WISHING = (
        r"lik(?:es?|ed)|yes(?:es)?|wants?|wanted|again|meet|cho(?:ose|oses|se|sen)|interested"
        r"|select(?:s|ed|ions?)?|nominat\w+|nominees?|requests?|whom?"
    )
    SEEKING = (  # a wish about the other person's answer
        r"prefer\w*|partner|would|could|want\w*|looking|interested|accept\w*|seek\w*|hop\w+|meet"
        r"|attracted|open"
    )
    TOLERATING = r"date|accept|ok|okay|fine|mind|open|happy|consider|comfortable|willing"
    AVOIDING = r"not?|t|never|(?:avoid|veto|previous|exclu|dislik)\w*|conflicts?|least|already"
    KEPT_AWAY = r"manager|rather|boss"
    BUSY = r"busy|unavailable|cannot|not|t"
    EXPLAINING = r"why|reasons?|comments?|explain|motivation"  # "Why your first choice?"
    LOWEST = r"min(?:imum)?|youngest|lowest|shortest|lower|from|least"
    HIGHEST = r"max(?:imum)?|oldest|highest|tallest|upper|to|most"

    # Whom or what it is about.
    COMPANIONS = r"(?:friend|partner|roommate|buddy|buddie|match|matche)s?"
    SENIOR = r"(?:mentor|tutor|teacher|coach|host|supervisor|advis[eo]r|volunteer)s?"
    SUPERVISORS = r"super\w*|advi\w*"
    MANAGERS = r"(?:manager|boss|supervisor|advis[eo]r|lead(?:er)?|report|director)s?"
    SOMEBODY_ELSE = (
        r"manager|parent|guardian|partner|emergency|refer\w*|friend|boss|lead|other|who|avoid"
        r"|choice|prefer(?:ence)?|like"
    )
    THINGS = r"project|topic|paper|job|task|item|course|school|company"
    PROJECTS = r"project|title|topic"
    CATALOGUE = r"(?:project|topic|placement|workshop|elective|course)s?"
    ALLOTTED = r"(?:project|supervisor|advis[eo]r|placement|workshop|elective|thesi)s?"  # one each
    DEPARTMENTS = r"team|department|dept|division|manager|company|unit|squad|class"
    STUDIES = r"tutor\w*|teach\w*|courses?|need\w*|year"  # a department or a class to share
    SENIORITY = r"years?|experience|level|seniority|grade|tenure|stage"
    SENSITIVE = r"gender|sex|pronouns?|ethnic\w*|race|religio\w*|disab\w*|age|old|born"
    CIRCUMSTANCES = (  # people have preferences about these too, but are not paired with them
        r"times?|days?|dates?|when|where|how|at|places?|locations?|languages?|diet\w*|food"
        r"|contact|pronouns?|gender|format|method|frequency"
    )
    IDS = r"id|alias|login|netid"
    TIME_ZONES = r"(?:time)?zones?|utc|gmt|tz"
    CALENDAR = r"day|week|month"

    # In a history.
    DATES = r"date|datum|day|when|met|month|time|timestamp|week"
    GROUPS = r"group|pair|pairing|table|match|trio|room"
    MEMBERS = r"person|member|participant|id|user|student"  # the stem of Person 1, Person 2
    FURTHER = r"extra|trio|additional"
    DETAILS = r"name|email|mail|id"  # as in "Mentor email", beside "Mentor"
    EARLIER = r"previous\w*|past|earlier|already"
    TOOK_PLACE = r"me[e]?t|happen\w*|attended|held|done|completed|cancell?ed|matched"


_PERSON = re.compile(
    r"person|member|participant|student|player|employee|user|applicant|candidate|mentor|mentee"
    r"|tutor|tutee|pupil|volunteer|attendee|guest|host|reviewer|chooser|child|kid|camper"
)
# Those who are listed more often than they fill in a row, and those whom a form names itself.
_LISTED = re.compile(r"buddy|coach|supervisor|advis[eo]r|staff|teacher|learner|project")
_ANYBODY = ("recipient", "respondent", "contact")
_ASKING = re.compile(r"(?:please )?(?:what (?:is|s) |(?:enter|type|write|give|provide|select) )?")
_KINDS: dict[Kind, str] = {
    "name": r"(?:(?:full|preferred|chosen|display|legal|first (?:and )?last) )*name"
    r"(?: first and last)?"
    r"|name and surname|nom complet|nombre completo|nome completo|vollständiger name|naam|navn"
    r"|vor und nachname|namn|nimi|имя|фио|氏名|名前|姓名|nom et prénom|nombre y apellidos?",
    "first": r"(?:preferred )?(?:first|given|fore) ?names?|name first|vorname|prénom|voornaam"
    r"|nombre|nome",
    "last": r"(?:last|family|sur) ?name|name last|nachname|nom(?: de famille)?|achternaam"
    r"|apellidos?|cognome|sobrenome",
    "email": r"(?:(?:preferred|work|company|personal|primary|school|university|college) )*"
    r"e? ?mail(?: ?(?:address|adresse|adres|id))?|adresse e? ?mail|courriel|メールアドレス"
    r"|(?:dirección de )?correo(?: electrónico)?|endereço de e ?mail",
    "username": r"username|nick ?name|handle",
    "id": r"(?:(?:id|number|no|nr|badge)(?: |$))+",
    "person": r"who are you",
}
_ASIDE = re.compile(r"(?<=\w)\W*\([^()]*\)\W*$")  # "Name (as on your badge)"
_RESPONSE_TIME = re.compile(
    r"(?:start|completion|submission|submit|created?|last modified) (?:time|date|at|on)"
    r"|time ?stamp|submitted(?: at| on)?|created|date (?:submitted|created)"
)
_ROW_LABEL = re.compile(
    r"|#|no|nr|row|index|pair(?:id)?|round|timestamp"
    r"|(?:response|respondent|submission|entry|record)(?:id|no|nr|number)?"
)
_PARTNERS = "(?:mentees|students|matches|pupils|tutees|partners|buddies|learners|guests)"
# Other names for a trait, in the form that `name_key` gives.
_TRAIT_NAMES = {
    "max_introductions": r".*max(?:imum)?(?:(?:numberof)?intro|perperson).*",
    "capacity": r".*(?:capacit|kapazit).*|caps?|quotas?|(?:max|free|open|available|numberof)?"
    rf"(?:places|slots|spots|seats)(?:available)?|(?:max(?:imum)?|howmany)(?:numberof)?{_PARTNERS}.*"
    rf"|(?:number|no)of{_PARTNERS}|howmany(?:people)?(?:can|could|would|will)you(?:take|mentor).*",
    "leave": r".*leave.*",
}

# The two id columns of a pair table. Roles are two sets of people, whose ids may coincide.
_ROLES = re.findall(
    r"(\w+)/(\w+)",
    "mentor/mentee mentor/protege mentor/student tutor/student tutor/tutee teacher/student "
    "supervisor/student advisor/student student/project student/school reviewer/paper "
    "host/guest buyer/seller worker/job worker/task candidate/job applicant/job user/item "
    "employer/candidate coach/client investor/startup donor/recipient donor/patient man/woman "
    "men/women male/female doctor/hospital driver/rider",
)
_ENDS = re.findall(
    r"(\w+)/(\w+)",
    "a/b source/target from/to src/dst src/dest source/destination origin/destination src/tgt "
    "src/trg u/v i/j left/right first/second ego/alter sender/receiver sender/recipient "
    "head/tail person/partner name/partner person/match row/col row/column "
    "rater/ratee rater/rated",
)
_NUMBERED_ENDS = (
    "person|people|name|id|node|nodeid|vertex|user|userid|member|participant|partner|friend"
    "|student|player|email|roommate|employee|author|character"
)
_COUPLES = [  # the likeliest first
    (a + suffix, b + suffix)
    for suffix in ("", "s", "id", "nodeid", "node", "name", "email", "person", "user")
    for a, b in _ENDS + _ROLES
] + [
    (stem + a + suffix, stem + b + suffix)
    for suffix in ("", "id", "name")
    for stem in _NUMBERED_ENDS.split("|")
    for a, b in ("12", "ab", ("one", "two"), "01")
]
_RANK_OF_COUPLE = {couple: rank for rank, couple in enumerate(dict.fromkeys(_COUPLES))}
_END_KEYS = set(chain(*_COUPLES))
_USUAL_IN_HEADERS = (
    "|".join(word for couple in _ENDS + _ROLES for word in couple if len(word) > 1)
    + f"|{_NUMBERED_ENDS}|accept|weight|score|value|chance|probability|count|rating|type|label"
    + "|notes?|date|who|whom|with|buddy|volunteer|nom|nombre|naam|nome|persona|personne"
)


class Purpose(NamedTuple):
    """``Mentor email`` holds an "email", of the role "mentor". ``Mentor`` holds a "person"."""

    kind: Kind | None
    role: str = ""


def says(heading: str, *topics: str) -> bool:
    """Whether a word of the heading belongs to one of the topics."""
    return any(map(re.compile("|".join(topics)).fullmatch, words_of(heading)))


def is_role(word: str) -> bool:
    """Whether a word in lower case is one for the people of a sheet, such as ``mentee``."""
    return bool(_PERSON.fullmatch(word) or _LISTED.fullmatch(word))


def ends_with_person(heading: str) -> bool:
    """As ``Person 3`` and ``Second mentor`` do."""
    return any(map(_PERSON.fullmatch, words_of(heading)[-1:]))


@lru_cache(2**12)
def purpose(heading: str) -> Purpose:
    """How a column says who somebody is, if it does. ``Team name`` and ``Manager email`` do not."""
    if len(heading) > 200:
        return Purpose(None)
    for text in (heading, _ASIDE.sub("", heading), _untranslated(heading)):
        text = " ".join(words_of(text))
        words = text.removeprefix(asking[0] if (asking := _ASKING.match(text)) else "").split()
        roles = [word for word in words if is_role(word)]
        fillers = ("your", "please", *_ANYBODY, *roles, *(("s", "of", "the") if roles else ()))
        rest = " ".join(word for word in words if word not in fillers)
        kinds = (kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, rest))
        kind = next(kinds, "person" if roles and not rest else None)
        if roles and rest == "code":
            kind = "id"
        if kind and len(roles) < 2:
            return Purpose(kind, "".join(roles))
    return Purpose(None)


def _untranslated(heading: str) -> str:
    """The first language of ``Name / Nombre / Nome``. In ``Name / Team`` nothing repeats it."""
    first, *others = heading.split("/")
    kinds = [purpose(own).kind for own in (first, *others)] if others else [None]
    alike = ("name", "first") if kinds[0] == "name" else (kinds[0],)  # Nombre may be either
    return first if kinds[0] and any(kind in alike for kind in kinds[1:]) else ""


def contact_kind(heading: str) -> Kind | None:
    return kind if (kind := purpose(heading).kind) in CONTACTS else None


def name_part(heading: str) -> tuple[Kind, str] | None:
    """The part of a name in a column, and whose: "last" and "buddy 2" for ``Buddy2Surname``."""
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced(heading[:200])))
    for kind in ("first", "last"):
        if part := re.search(rf"\b(?:{_KINDS[kind]})\b", text):
            return kind, " ".join(text.replace(part[0], " ").split())
    return None


def names_person(heading: str) -> int:
    """How well a heading says who filled in the row: 3 a name, 2 an email, 1 an id, or 0."""
    kind, role = purpose(heading)
    if kind is None or _LISTED.fullmatch(role):
        return 0
    return {"email": 2, "username": 2, "id": 1}.get(kind, 3)


def names_same_person(heading: str, own_heading: str) -> bool:
    """``Email`` does beside ``Student``, and ``Mentor email`` does not."""
    return names_person(heading) > 0 and purpose(heading).role in ("", *words_of(own_heading))


def describes(heading: str, other: str) -> bool:
    """``Title`` does ``Paper``, and ``Mentor name`` does ``Mentor #``. ``Mentee name`` does not."""
    plain = f"{Topic.DETAILS}|title|full|e|address"
    rest = [word for word in words_of(heading) if not re.fullmatch(plain, word)]
    if rest:
        return says(heading, Topic.DETAILS, "title") and set(rest) <= set(words_of(other))
    return says(heading, "title") or (says(heading, Topic.DETAILS) and names_person(other) > 0)


def is_response_time(heading: str) -> bool:
    return _RESPONSE_TIME.fullmatch(" ".join(words_of(heading))) is not None


def labels_rows(heading: str) -> bool:
    return _ROW_LABEL.fullmatch(name_key(heading)) is not None


def names_ranks(heading: str) -> bool:
    return says(heading, Topic.RANKS) and "score" not in heading.casefold()


def is_number_name(heading: str) -> bool:
    return name_key(heading) in _NUMBER_KEYS


def is_header_word(cell: str) -> bool:
    """Whether a cell holds a word that is common in headers, such as ``Student ID``."""
    return "@" not in cell and says(cell, _USUAL_IN_HEADERS)


def id_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that have usual names for the ids, such as source and target."""
    at = {name_key(heading): column for column, heading in reversed(list(enumerate(header)))}
    ends = _END_KEYS.intersection(at)
    couples = [(a, b) for a in ends for b in ends if (a, b) in _RANK_OF_COUPLE]
    best = min(couples, key=_RANK_OF_COUPLE.__getitem__, default=None)
    return best and (at[best[0]], at[best[1]])


def telling_id_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The same, but not the A and B of ``Name, A, B, C``, which may be options to choose from."""
    couple = id_columns(header)
    is_alphabet = couple and couple[0] > 0 and tuple(header[couple[0] :][:3]) == ("A", "B", "C")
    return None if is_alphabet else couple


def are_roles(a: str, b: str) -> bool:
    """Whether two column names speak of two sets of people, as mentor and mentee do."""
    return any(name_key(a).startswith(x) and name_key(b).startswith(y) for x, y in _ROLES)


def is_exported_pairs(header: Sequence[str]) -> bool:
    """`introplan pairs` adds the column two_sided wherever an id might be misread."""
    return tuple(header[:2]) == ("a", "b") and "two_sided" in header


def is_exported(header: Sequence[str]) -> bool:
    """Whether introplan wrote this table, as pairs or as a plan."""
    return is_exported_pairs(header) or {"a", "b", "round", "chance"} <= set(header)


def is_by_position(header: Sequence[str]) -> bool:
    """Whether these are a plan's lists. A pair stands there twice, once for each of its people."""
    return {"id", "position", "partner"} <= set(map(name_key, header))


def trait_meant(heading: str) -> str | None:
    """The one of `TRAITS` that a heading seems to speak of, perhaps with a slip in it."""
    key = name_key(heading)[:200]
    for trait, others in _TRAIT_NAMES.items():
        if re.fullmatch(others, key) or _without_a_letter(key) & _without_a_letter(name_key(trait)):
            return trait
    return None


def counts_places(heading: str) -> bool:
    """Among a grid's labels, where ``Caps`` and ``Capacity building`` are things to choose."""
    is_label = re.fullmatch(r"caps?|.*capacity (?!of|for|per).+", " ".join(words_of(heading)))
    return trait_meant(heading) == "capacity" and not is_label


def shared_places(header: Sequence[str]) -> tuple[str, str] | None:
    """The headings of a group and of its places, as ``Supervisor`` and ``Supervisor places``."""
    by_key = {name_key(heading): heading for heading in header if heading}
    for heading in header:
        first, *rest = words_of(heading) or [""]
        what = " ".join(rest).removeprefix("s ")
        if first in by_key and what and trait_meant(what) == "capacity":
            return by_key[first], heading
    return None


def asks_for_people(question: str) -> bool:
    return says(question, Topic.RANKING, Topic.WISHING)


def numbered_things(header: Sequence[str]) -> list[list[int]]:
    """The columns of each series such as ``Topic 1``, ``Topic 2``. Numbers there are scores."""
    return [own for stem, own in numbered_groups(header).items() if says(stem, Topic.THINGS)]


def is_ranked_series(stem: str) -> bool:
    """``Project 1`` comes before ``Project 2``, but ``liked1`` and ``Mentee 1`` only count."""
    only_counts = says(stem, Topic.WISHING, Topic.COMPANIONS, _PERSON.pattern)
    return says(stem, Topic.RANKING) or not only_counts


def _without_a_letter(key: str) -> set[str]:
    return {key[:at] + key[at + 1 :] for at in range(len(key) + 1)}
