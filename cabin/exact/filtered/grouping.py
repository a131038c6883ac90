"""Put alike rows into the same tiles, and rank the tiles for a query. A search may then leave out the worst ranked."""

from typing import NamedTuple

import numpy as np

from cabin.exact.filtered.tiles import Asking, BitTiles, Numbered, read_only, share_planes
from cabin.kernels.jit import inline, kernel
from cabin.kernels.threads import count_threads, for_each, over_ranges, split_range
from cabin.kernels.wide import LINE_BITS

# A set of rows is halved along a direction that is found from this many of them, in this many steps.
_SAMPLED = 256
_STEPS = 6
# Rare elements say most about where a neighbour is, so far fewer of them share a line of votes than share a plane.
_OVERCOUNTED = 1 / 4096
# The greatest vote, ln(1 + 512), then just fits a byte.
_VOTE_SCALE = 40
# A tile's number and its votes are sorted as one 32-bit key.
_TILE_BITS = 12
_MOST_VOTES = 2**20 - 1
MOST_ROWS = LINE_BITS << _TILE_BITS


class Votes(NamedTuple):
    # Each element's line, and on it a vote for each tile: how much more often than elsewhere its rows have the element.
    lines: np.ndarray
    votes: np.ndarray
    tile_of_row: np.ndarray


def alike_order(rows: Numbered) -> np.ndarray:
    """Halve the rows again and again, each time between two groups of alike rows, until each part is a tile."""
    order = np.arange(len(rows.indptr) - 1, dtype=np.int32)

    def halve(part: slice, direction: np.ndarray) -> list[slice]:
        members = order[part]
        generator = np.random.default_rng([part.start, part.stop])
        if len(members) <= LINE_BITS:
            return []
        sample = generator.choice(members, _SAMPLED)
        positions = _positions(rows, sample, generator.standard_normal(_SAMPLED, np.float32), members, direction)
        n_first = -(-len(members) // LINE_BITS) // 2 * LINE_BITS
        is_first = np.zeros(len(members), bool)
        is_first[np.argpartition(positions, n_first)[:n_first]] = True
        # Rows stay in their own order, in which they are quickest to read.
        order[part] = np.concatenate([members[is_first], members[~is_first]])
        return [slice(part.start, part.start + n_first), slice(part.start + n_first, part.stop)]

    def halve_all(parts: list[slice]) -> list[slice]:
        direction = np.zeros(len(rows.parents), np.float32)
        return [half for part in parts for half in halve(part, direction)]

    parts = [slice(0, len(order))]
    n_threads = count_threads(len(rows.numbers))
    while parts:
        shares = [parts[thread::n_threads] for thread in range(n_threads)]
        parts = [half for halves in for_each(halve_all, shares, n_threads) for half in halves]
    return order


@inline
def _position(rows: Numbered, row: int, direction: np.ndarray) -> np.float32:
    of_pairs = of_attributes = np.float32(0)
    for at in range(np.uint64(rows.indptr[row]), np.uint64(rows.indptr[row + 1])):
        pair = np.uint64(rows.numbers[at])
        of_pairs += direction[pair]
        of_attributes += direction[np.uint64(rows.parents[pair])]
    return (of_pairs + of_attributes) / np.float32(max(rows.indptr[row + 1] - rows.indptr[row], 1))


@inline
def _add_rows(rows: Numbered, sample: np.ndarray, weights: np.ndarray, kept: int, direction: np.ndarray) -> None:
    """Add each row's weight at its elements. What was there is multiplied by ``kept``."""
    for number, row in enumerate(sample):
        for at in range(np.uint64(rows.indptr[row]), np.uint64(rows.indptr[row + 1])):
            for element in (np.uint64(rows.numbers[at]), np.uint64(rows.parents[np.uint64(rows.numbers[at])])):
                direction[element] = direction[element] + weights[number] if kept else 0


@kernel
def _positions(
    rows: Numbered, sample: np.ndarray, weights: np.ndarray, members: np.ndarray, direction: np.ndarray
) -> np.ndarray:
    """Of the members along the sample's main direction, found by the power method. ``direction`` is left as zeros."""
    for step in range(_STEPS):
        mean = weights.sum() / len(weights)
        size = np.float32(1e-20)
        for weight in weights:
            size = max(size, abs(weight - mean))
        for number in range(len(weights)):
            weights[number] = (weights[number] - mean) / size
        _add_rows(rows, sample, weights, 1, direction)
        placed = sample if step < _STEPS - 1 else members
        weights = np.empty(len(placed), np.float32)
        for number, row in enumerate(placed):
            weights[number] = _position(rows, row, direction)
        _add_rows(rows, sample, weights, 0, direction)
    return weights


def count_votes(rows: Numbered, tiles: BitTiles) -> Votes:
    lines = share_planes(rows.counts, rows.parents, max(len(tiles.order) * _OVERCOUNTED, 1))
    n_tiles = len(tiles.bits)
    has_own_line = (lines != lines[rows.parents]) | (rows.parents == np.arange(len(lines)))
    usual = np.bincount(lines, rows.counts * has_own_line) / n_tiles
    # A count is judged against the standard deviation that it would have if the tiles were drawn at random.
    scales = (1 / np.sqrt(usual + 1)).astype(np.float32)
    votes = np.zeros((len(usual), n_tiles), np.uint8)
    over_ranges(lambda *part: _fill_votes(rows, tiles.order, lines, scales, votes, *part), n_tiles, len(rows.numbers))
    tile_of_row = np.empty(len(tiles.order), np.uint16)
    tile_of_row[tiles.order] = np.arange(len(tiles.order)) // LINE_BITS
    return Votes(*read_only(lines, votes, tile_of_row))


@kernel
def _fill_votes(
    rows: Numbered, order: np.ndarray, lines: np.ndarray, scales: np.ndarray, votes: np.ndarray, start: int, stop: int
) -> None:
    indptr = rows.indptr
    numbers = rows.numbers
    parents = rows.parents
    counts = np.zeros(len(votes), np.int32)
    for tile in range(start, stop):
        for row in order[tile * LINE_BITS : (tile + 1) * LINE_BITS]:
            for pair in numbers[indptr[row] : indptr[row + 1]]:
                own = np.uint64(lines[np.uint64(pair)])
                parents_line = np.uint64(lines[np.uint64(parents[pair])])
                counts[own] += 1
                counts[parents_line] += own != parents_line
        for line in range(len(counts)):
            if counts[line]:
                votes[line, tile] = min(
                    _VOTE_SCALE * np.log(np.float32(1) + np.float32(counts[line]) * scales[line]), 255
                )
                counts[line] = 0


def rank_tiles(rows: Numbered, votes: Votes, asking: Asking) -> np.ndarray:
    """For each query, all the tiles, likeliest first."""
    ranked = np.empty((len(asking.lists), votes.votes.shape[1]), np.uint16)
    for part in split_range(len(ranked), 64):
        keys = _tile_keys(asking.indptr[part.start : part.stop + 1], asking.numbers, rows.parents, votes)
        keys.sort()
        ranked[part] = keys & 2**_TILE_BITS - 1
    return ranked


@inline
def _add_line(votes: np.ndarray, totals: np.ndarray) -> None:
    for tile in range(len(totals)):
        totals[tile] += votes[tile]


@kernel
def _tile_keys(indptr: np.ndarray, numbers: np.ndarray, parents: np.ndarray, votes: Votes) -> np.ndarray:
    lines = votes.lines
    by_line = votes.votes
    keys = np.zeros((len(indptr) - 1, by_line.shape[1]), np.uint32)
    for query in range(len(keys)):
        totals = keys[query]
        for element in numbers[indptr[query] : indptr[query + 1]]:
            if element >= 0:
                _add_line(by_line[lines[element]], totals)
                if lines[parents[element]] != lines[element]:
                    _add_line(by_line[lines[parents[element]]], totals)
        for tile in range(len(totals)):
            totals[tile] = _MOST_VOTES - min(totals[tile], _MOST_VOTES) << _TILE_BITS | tile
    return keys


@kernel
def worst_useful_ranks(ranked: np.ndarray, n_visited: np.ndarray, members: np.ndarray, votes: Votes) -> np.ndarray:
    """For each query, the last of its visited tiles that holds one of its neighbours, counted from 1."""
    ranks = n_visited.copy()
    is_useful = np.full(ranked.shape[1], -1)
    tile_of_row = votes.tile_of_row
    for query in range(len(ranked)):
        for row in members[query]:
            if 0 <= row < len(tile_of_row):
                is_useful[tile_of_row[row]] = query
        while ranks[query] and is_useful[ranked[query, ranks[query] - 1]] != query:
            ranks[query] -= 1
    return ranks


@kernel
def queries_by_tile(ranked: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the visits ``ranked[query, starts[query]:stops[query]]``: (where each tile's queries begin, the queries)."""
    firsts = np.zeros(ranked.shape[1] + 1, np.int64)
    for query in range(len(ranked)):
        for tile in ranked[query, starts[query] : stops[query]]:
            firsts[tile + 1] += 1
    for tile in range(ranked.shape[1]):
        firsts[tile + 1] += firsts[tile]
    free = firsts.copy()
    queries = np.empty(firsts[-1], np.int32)
    for query in range(len(ranked)):
        for tile in ranked[query, starts[query] : stops[query]]:
            queries[free[tile]] = query
            free[tile] += 1
    return firsts, queries
