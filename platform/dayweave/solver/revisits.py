"""The rule that a plan visits no node twice.

Labels enforce it, with `originals` and `clears_visits`. The bounds know no history and so ignore
it, which is valid but can be weak: staying at home is cheap, so their best path often comes home
and leaves again by the same stop or vehicle. They are then too low by the price of a whole other
tour, and labels multiply in that gap. `split_by_tour` closes it with copies of nodes.
"""

import numpy as np

from dayweave.kernels.arrays import Bool, ByLink, ByNode, Int64
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.moves import STAY
from dayweave.supernetwork.product import Supernetwork


def originals(graph: Graph) -> Int64[ByNode]:
    """A number that the copies of a node share. To visit two of them is to visit it twice."""
    node = graph.done.astype(np.int64) << 32 | graph.spot
    return np.asarray(np.unique(node, return_inverse=True)[1])


def clears_visits(graph: Graph) -> Bool[ByLink]:
    """The links after which a path may forget where it has been.

    Those are the activities: done sets only grow, so no earlier node can come up again.
    """
    return np.asarray(graph.done[graph.tail] != graph.done[graph.head])


def split_by_tour(supernetwork: Supernetwork, graph: Graph) -> Graph:
    """A graph with the same plans, and with fewer paths through home that break the rule."""
    return _split_home(supernetwork, _copy_for_next_tour(supernetwork, graph))


def _copy_for_next_tour(supernetwork: Supernetwork, graph: Graph) -> Graph:
    """Copy each layer for the tour that sets out in it, and give the copy no way home.

    That tour must do an activity first, or it would be home twice with the same done set.
    """
    spots = supernetwork.spots
    # Where the day starts at home, the first layer has only its first tour and needs no copy.
    follows_a_tour = (graph.done > 0) | (spots.start != spots.arriving)
    sets_out = (graph.spot == spots.leaving) & follows_a_tour
    in_layer = graph.done[graph.tail] == graph.done[graph.head]
    goes_on = in_layer & (graph.spot[graph.head] != spots.arriving)
    on_next_tour = np.zeros(len(sets_out), np.bool_)
    while True:
        new = goes_on & (sets_out | on_next_tour)[graph.tail] & ~on_next_tour[graph.head]
        if not new.any():
            break
        on_next_tour[graph.head[new]] = True
    if not on_next_tour.any():
        return graph
    copy = len(on_next_tour) + np.cumsum(on_next_tour, dtype=np.int32) - np.int32(1)
    head_on_next_tour = np.where(goes_on, copy[graph.head], graph.head)
    own_heads = np.where(sets_out[graph.tail], head_on_next_tour, graph.head)
    copied = np.flatnonzero(on_next_tour[graph.tail] & (goes_on | ~in_layer))
    return graph.with_copies(
        nodes=np.flatnonzero(on_next_tour),
        links=copied,
        tail=np.concatenate([graph.tail, copy[graph.tail[copied]]]),
        head=np.concatenate([own_heads, head_on_next_tour[copied]]),
    )


def _split_home(supernetwork: Supernetwork, graph: Graph) -> Graph:
    """Copy home for each spot that one can come from, and give the copy no way back to it."""
    first_link = graph.first_links()
    comes_home = graph.spot[graph.head] == supernetwork.spots.arriving
    homeward = np.flatnonzero(comes_home & (supernetwork.adds[graph.move] == 0))
    heads = graph.head.copy()
    copied_nodes: list[int] = []
    added: list[tuple[int, int, int]] = []  # tail, head, and the link that is copied
    for stay in np.flatnonzero(graph.move == STAY).tolist():
        arriving = int(graph.tail[stay])
        leaving = int(graph.head[stay])
        ways_in = homeward[graph.head[homeward] == arriving]
        ways_out = np.arange(first_link[leaving], first_link[leaving + 1])
        comes_from = graph.spot[graph.tail[ways_in]]
        goes_to = graph.spot[graph.head[ways_out]]
        endings = set(range(first_link[arriving], first_link[arriving + 1])) - {stay}
        for spot in sorted(set(comes_from.tolist()) & set(goes_to.tolist())):
            arriving_copy = len(graph.done) + len(copied_nodes)
            leaving_copy = arriving_copy + 1
            copied_nodes += [arriving, leaving]
            heads[ways_in[comes_from == spot]] = arriving_copy
            other_ways = ways_out[goes_to != spot].tolist()
            added.append((arriving_copy, leaving_copy, stay))
            added += [(arriving_copy, graph.head[link], link) for link in endings]
            added += [(leaving_copy, graph.head[link], link) for link in other_ways]
    if not added:
        return graph
    new_tails, new_heads, copied_links = np.array(added, np.int32).T
    return graph.with_copies(
        nodes=np.array(copied_nodes),
        links=copied_links,
        tail=np.concatenate([graph.tail, new_tails]),
        head=np.concatenate([heads, new_heads]),
    )
