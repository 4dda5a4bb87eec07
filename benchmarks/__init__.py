"""Measures introplan beside its rivals, and writes docs/benchmarks.md and the pages under it.

A section is a module with a ``TITLE``, ``report(result)``, which makes Markdown, and one of:

- ``cases(folder, quick, rows)``, which names the runs, each a function that returns a row. The
  result maps names to rows, any of which may be missing. ``rows`` is that result so far.
- ``measure(folder, quick)``, which returns the whole result.

A result holds what JSON can hold, and `Trial`s. A section may also have ``prepare()``, which is
called before the first case, ``targets(result)`` and ``draw(result, images)``.
"""

# Each page under docs/benchmarks/ has a title, and its sections in order. A section has the minutes
# after which it counts as hung.
PAGES: dict[str, tuple[str, dict[str, int]]] = {
    "weighted": (
        "Weighted markets",
        {"gaps": 45, "assignment": 3, "weighted": 5},
    ),
    "rivals": ("Rivals", {"rivals": 10, "ranked_lists": 30, "lp_bound": 10}),
    "engine": ("The engine", {"release": 20, "restart": 5, "threads": 5, "deadline": 8}),
    "unweighted": (
        "Unweighted graphs",
        {"markets": 20, "proofs": 15, "cliques": 8, "paper": 10, "extremes": 5},
    ),
    "scale": ("Scale", {"scale": 15, "nightly": 15, "cluster": 8, "partitioned": 60}),
    "features": ("Fairness, learning and feedback", {"fair": 20, "learning": 15, "feedback": 5}),
    "around": (
        "Around the solver",
        {"app": 6, "long_app": 8, "startup": 4, "roster": 3, "outputs": 4, "endurance": 6},
    ),
}
SECTIONS = {name: minutes for _, sections in PAGES.values() for name, minutes in sections.items()}
