"""The most that one person's cells can cost, by dynamic programming over the rounds."""

import numpy as np

from introplan._files.saved_file import SavedRoundPrices
from introplan._files.saved_json import Checkpoint, Column
from introplan._verify.arrays import owners, places_within, starts_of
from introplan._verify.people import People


def dearest_timetables(saved: SavedRoundPrices, people: People, checkpoint: Checkpoint) -> Column:
    """Per person, over slots 0, 1, 2 and so on in rounds that never fall, `per_round` to a round.

    A state is a person and how many slots they have filled. No price is negative, so nothing is
    lost by ending a timetable at the last slot that has a price or a link.
    """
    shape = len(saved.people), saved.rounds
    priced, first_price = saved.cells.priced.reshape(shape), starts_of(saved.cells.priced)
    length, links = people.slots_in_rounds(saved.people, saved.rounds), saved.links
    # A link costs nothing if its slot cannot be filled by its round.
    paid = np.flatnonzero(links.slots < length[links.places, links.rounds])
    states = priced.max(axis=1, initial=0) + 1
    np.maximum.at(states, links.places[paid], links.slots[paid] + 2)
    link_state = starts_of(states)[links.places] + links.slots
    person, filled = owners(states), places_within(states)
    reach = np.minimum(length, states[:, None] - 1)
    per_round = people.per_round[saved.people][person]
    cost = np.where(filled == 0, 0.0, -np.inf)
    for number in range(saved.rounds):
        price = np.zeros(len(cost))
        has_price = filled < priced[person, number]
        place = first_price[person * saved.rounds + number] + filled
        price[has_price] = saved.cells.prices[place[has_price]]
        paid = paid[links.rounds[paid] >= number]
        np.add.at(price, link_state[paid], links.prices[paid])
        goes_on = filled < reach[person, number]
        state = np.flatnonzero(cost > -np.inf)
        total, steps = cost[state], 0
        while len(state):
            checkpoint()
            moves = goes_on[state] & (steps < per_round[state])
            total, state, steps = (total + price[state])[moves], state[moves] + 1, steps + 1
            cost[state] = np.maximum(cost[state], total)
    dearest: Column = np.maximum.reduceat(cost, starts_of(states))
    return dearest
