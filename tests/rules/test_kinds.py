"""Random sheets and rules against a plain reading of docs/rules.md, one pair at a time."""

import json
import random
from itertools import combinations, permutations

import pytest

COLOURS = ["red", "green", "light blue"]


def random_person(rng, name, names):
    def maybe(value):
        return None if rng.random() < 0.15 else value

    low = rng.randint(20, 26)
    return {
        "id": name,
        "role": rng.choice("ab"),
        "colour": maybe(rng.choice(COLOURS)),
        "other": maybe(rng.choice(COLOURS)),
        "likes": maybe(rng.sample(COLOURS, rng.randint(1, 3))),
        "offers": maybe(rng.sample(COLOURS, rng.randint(1, 2))),
        "age": maybe(rng.randint(20, 30)),
        "low": maybe(low),
        "high": maybe(low + rng.randint(0, 8)),
        "avoid": rng.sample(names, rng.randint(0, 2)),
    }


def as_row(rng, person):
    def cell(value):
        if isinstance(value, list):
            return rng.choice([", ", ";"]).join(value)
        return "" if value is None else rng.choice([str, lambda v: f" {v}".upper()])(value)

    low, high = person["low"], person["high"]
    span = f"{low}-{high}" if low and high else f"{low}+" if low else high and f"up to {high}"
    return [person["id"], *map(cell, list(person.values())[1:]), span or ""]


RULES = [
    {"same": "colour"},
    {"same": ["colour", "other"]},
    {"different": "colour"},
    {"different": "colour", "any": ["Red"]},
    {"overlap": "likes"},
    {"overlap": "likes", "at_least": 2},
    {"overlap": ["offers", "likes"]},
    {"near": "age", "within": 3},
    {"near": ["age", "low"], "within": 2},
    {"wish": "likes", "about": "colour"},
    {"wish": "offers", "about": "likes"},
    {"range": "span", "about": "age"},
    {"range": ["low", "high"], "about": "age"},
    {"never": "avoid"},
    {"never": [["p0", "p1", "p2"], ["p3", "p4"]]},
]
TWO_SIDED_RULES = [{"higher": "age"}, {"higher": ["age", "low"], "by": 2}]


def one_way(rule, x, y):
    kind, columns = next(iter(rule.items()))
    if kind == "never":
        if columns == "avoid":
            return y["id"] not in x["avoid"]
        return not any({x["id"], y["id"]} <= set(group) for group in columns)
    if kind in ("wish", "range"):
        wish = x[columns] if kind == "wish" else x["low"] or x["high"]
        fact = y[rule["about"]]
        if wish is None or fact is None:
            return wish is None or rule.get("allow_blank", False)
        if kind == "range":
            return (x["low"] or 0) <= fact <= (x["high"] or 99)
        return bool(set(wish) & set(fact if isinstance(fact, list) else [fact]))
    first, second = columns if isinstance(columns, list) else [columns] * 2
    own, theirs = x[first], y[second]
    if "any" in rule and "red" in (own, theirs):
        return True
    if own is None or theirs is None:
        return rule.get("allow_blank", False)
    return {
        "same": lambda: own == theirs,
        "different": lambda: own != theirs,
        "overlap": lambda: len(set(own) & set(theirs)) >= rule.get("at_least", 1),
        "near": lambda: abs(own - theirs) <= rule["within"],
        "higher": lambda: own - theirs >= rule.get("by", 1),
    }[kind]()


def holds(rule, x, y, two_sided):
    both_ways = not two_sided or "about" in rule or "never" in rule
    return one_way(rule, x, y) and (not both_ways or one_way(rule, y, x))


@pytest.mark.parametrize("seed", range(120))
def test_pairs_weights_and_causes_agree_with_the_plain_reading(pairs, seed):
    rng, two_sided = random.Random(seed), seed % 2
    names = [f"p{number}" for number in range(rng.randint(5, 12))]
    people = [random_person(rng, name, names) for name in names]
    rules = [dict(rule) for rule in rng.sample(RULES + TWO_SIDED_RULES * two_sided, 1 + seed % 5)]
    text = 'sides = { column = "role", a = "a", b = "b" }\n' * two_sided
    for number, rule in enumerate(rules):
        rule["name"] = f"r{number}"
        if "never" not in rule and rng.random() < 0.4:
            rule["allow_blank"] = True
        if rng.random() < 0.3:
            rule["bonus"] = rng.choice([0.1, 0.2, 3])
        text += "[[rule]]\n" + "".join(f"{key} = {json.dumps(v)}\n" for key, v in rule.items())
    result = pairs([[*people[0], "span"], *(as_row(rng, each) for each in people)], text).json

    possible = list(combinations(people, 2))
    if two_sided:
        possible = [(x, y) for x, y in permutations(people, 2) if x["role"] + y["role"] == "ab"]
    required = [rule for rule in rules if "bonus" not in rule]

    def meeting(rules, name=None):
        return {
            (x["id"], y["id"]): (x, y)
            for x, y in possible
            if name in (None, x["id"], y["id"]) and all(holds(r, x, y, two_sided) for r in rules)
        }

    expected = {
        ids: 1 + sum(rule.get("bonus", 0) for rule in rules if holds(rule, *pair, two_sided))
        for ids, pair in meeting(required).items()
    }
    assert {(p["a"], p["b"]): p["weight"] for p in result["pairs"]} == pytest.approx(expected)
    assert (result["num_pairs"], result["num_possible"]) == (len(expected), len(possible))
    assert [rule["met_by"] for rule in result["rules"]] == [
        len(meeting([*required, rule] if "bonus" in rule else [rule])) for rule in rules
    ]
    unpaired = [name for name in names if not meeting(required, name)]
    assert [each["id"] for each in result["unpaired"]] == unpaired
    for each in result["unpaired"]:
        causes = [rule for rule in required if rule["name"] in each["rules"]]
        assert not meeting(causes, each["id"])
        assert all(meeting([r for r in causes if r is not cause], each["id"]) for cause in causes)
        without = {
            rule["name"]: len(meeting([r for r in required if r is not rule], each["id"]))
            for rule in required
        }
        assert each["pairs_without"] == {name: count for name, count in without.items() if count}
