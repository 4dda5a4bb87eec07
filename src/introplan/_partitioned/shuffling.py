"""Dask's shuffle brings each person's pairs together in one shard, however the parts were cut."""

from collections import Counter
from functools import partial
from operator import itemgetter

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd

from introplan._partitioned.cluster import RETRIES, Cluster, RemoteShards, Sealed
from introplan._partitioned.pair_folder import PairFolder, Piece
from introplan._partitioned.pair_rows import Tally, Terms, halves, no_halves, places_of
from introplan._solvers.engine.streaming.layout import Shard
from introplan._support import notices
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.remedies import Remedy

# A task holds this many halves. Each has to index everybody's ids, so more people call for more.
_FEWEST_HALVES, _MOST_HALVES, _HALVES_PER_PERSON = 1_500_000, 4_000_000, 2
_MEMORY_PER_HALF = 700  # bytes of a worker's limit; a task itself needs about a sixth of that


class _ListedTwiceError(Exception):
    """Its argument is the pair's key."""


def halves_per_task(cluster: Cluster, rows: int, people: int = 0) -> int:
    wanted = min(max(_HALVES_PER_PERSON * people, _FEWEST_HALVES), _MOST_HALVES)
    size = min(wanted, max(cluster.memory_per_thread / _MEMORY_PER_HALF, 10_000))
    turns = max(-(-2 * rows // int(size * cluster.threads)), 1)  # so that no thread stands idle
    return max(-(-rows // (turns * cluster.threads)), 1) * 2


def shuffled(cluster: Cluster, folder: PairFolder, terms: Terms) -> RemoteShards:
    size = halves_per_task(cluster, sum(folder.sizes), len(terms.census.ids))
    pieces = folder.pieces(size // 2)
    shared = dask.delayed(Sealed.opened)(Sealed(terms))
    read = [dask.delayed(partial(halves, piece))(shared) for piece in pieces]
    frames = [dask.delayed(itemgetter(0))(own) for own in read]
    frame = dd.from_delayed(frames, no_halves(terms.roles), verify_meta=False)
    parts = frame.shuffle("person", ignore_index=True, shuffle_method="p2p").to_delayed()
    wanted = [dask.delayed(itemgetter(1))(own) for own in read]
    wanted += [dask.delayed(_shard)(part) for part in parts]
    futures = cluster.client.compute(wanted, retries=RETRIES, optimize_graph=False)
    tallies, shards = futures[: len(read)], futures[len(read) :]
    _report(cluster.results(tallies), folder, terms)
    try:
        cluster.wait(shards)
    except _ListedTwiceError as error:
        raise _named(cluster, pieces, terms, *error.args) from None
    return RemoteShards(cluster, shards)


def _shard(frame: pd.DataFrame) -> Shard:
    keys = frame["person"].to_numpy().astype(np.int64) << 32 | frame["partner"].to_numpy()
    order = np.argsort(keys)
    keys = keys[order]
    if (twice := keys[1:] == keys[:-1]).any():
        low, high = sorted(divmod(int(keys[twice.argmax()]), 2**32))
        raise _ListedTwiceError(low << 32 | high)
    gain, accept = frame["accept"].to_numpy()[order], np.zeros(0)
    if "weight" in frame and (frame["weight"] != 1).any():
        gain, accept = frame["weight"].to_numpy()[order] * gain, gain
    return Shard.of(keys >> 32, keys.astype(np.int32), gain, accept)


def _named(cluster: Cluster, pieces: list[Piece], terms: Terms, key: int) -> InputError:
    client, census = cluster.client, cluster.send(terms.census)
    found = [client.submit(places_of, piece, census, key, pure=False) for piece in pieces]
    first, second, *_ = (place for places in cluster.results(found) for place in places)
    a, b = terms.census.labels(np.array(divmod(key, 2**32)), pieces[0].id_type)
    advice = "Keep one row for each pair."
    if terms.census.in_both is not None:
        advice += (
            " A pair counts in either direction, so if the two columns are separate sets of "
            f"people, give {option('two_sided', True)}."
        )
    return InputError(
        f"{a!r} and {b!r} are also a pair in {first}.",
        Remedy(advice),
        code="pair-twice",
        place=second,
    )


def _report(tallies: list[Tally], folder: PairFolder, terms: Terms) -> None:
    counts: Counter[str] = Counter()
    for tally in tallies:
        counts.update(tally.counts)
    if counts["no place"]:
        pairs = counted(counts["no place"], "pair")
        notices.note(f"Left out {pairs} of people who have no place left.", code="no-place-left")
    for name, instead in (
        ("accept", f"{option('accept')} or its default applies"),
        ("weight", "it counts as 1"),
    ):
        if count := counts[kind := f"no {name}"]:
            notices.warn(
                f"column {folder.names[name]!r} is empty ({counted(count, 'row')} in all), "
                f"so {instead}.",
                code="missing-number",
                place=next(tally.firsts[kind] for tally in tallies if kind in tally.firsts),
            )
    if terms.accept is not None and "accept" in terms.roles and not counts["no accept"]:
        notices.warn(
            f"Every pair has its own accept, so the general accept {terms.accept:g} is unused.",
            code="needless-option",
        )
