"""Count shared bits between one sketch and 256 others at once.

A *tile* holds 256 sketches turned on their side: *plane* b is a 256-bit vector with bit b of each.
Summing the planes at a query's set bits gives |query AND row| for every row of the tile. The sum is a
positional popcount with carry-save adders: about five vector operations per set bit per 256 pairs, and
none for the query's zeros. A tile of 1,024-bit sketches is 32 KB, so it stays in the first-level cache.

Row r of a tile lives in bit r // 32 of byte r % 32 of a plane. With that order, one 8 × 8 bit
transposition converts between eight planes and 256 bytes in row order.
"""

from typing import Any

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import (
    LANE_BYTES,
    add_three,
    has_set_bit,
    load,
    lowest_set_bit,
    majority,
    popcount,
    prefetch,
    repeat,
    store,
)
from cabin.kernels.threads import over_ranges

TILE_ROWS = 8 * LANE_BYTES
# Planes are added eight at a time; lists are padded with a plane of zeros.
PLANE_GROUP = 8
# The most planes whose sum fits a byte.
PLANES_PER_PASS = 248
# For each byte, a word for each of its binary digits: all ones where that is set.
_SET_DIGITS = (-(np.arange(256)[:, None] >> np.arange(8) & 1)).astype(np.uint64)
# As a tile's reach: nothing in it is wanted, or nothing in it was near enough.
CLOSED = np.float32(-1)
_TILES_AHEAD = 2
_FEW_QUERIES = 24


@inline
def _swap_bits(low: Any, high: Any, shift: int, mask: int) -> tuple[Any, Any]:
    moved = ((low >> repeat(shift)) ^ high) & repeat(mask)
    return low ^ (moved << repeat(shift)), high ^ moved


@inline
def store_transposed(out: np.ndarray, at: int, vectors: Any) -> None:
    """Bit i of each byte of vector j becomes bit j of that byte of vector i."""
    a, b, c, d, e, f, g, h = vectors
    a, b = _swap_bits(a, b, 1, 0x5555555555555555)
    c, d = _swap_bits(c, d, 1, 0x5555555555555555)
    e, f = _swap_bits(e, f, 1, 0x5555555555555555)
    g, h = _swap_bits(g, h, 1, 0x5555555555555555)
    a, c = _swap_bits(a, c, 2, 0x3333333333333333)
    b, d = _swap_bits(b, d, 2, 0x3333333333333333)
    e, g = _swap_bits(e, g, 2, 0x3333333333333333)
    f, h = _swap_bits(f, h, 2, 0x3333333333333333)
    a, e = _swap_bits(a, e, 4, 0x0F0F0F0F0F0F0F0F)
    b, f = _swap_bits(b, f, 4, 0x0F0F0F0F0F0F0F0F)
    c, g = _swap_bits(c, g, 4, 0x0F0F0F0F0F0F0F0F)
    d, h = _swap_bits(d, h, 4, 0x0F0F0F0F0F0F0F0F)
    for offset, vector in enumerate((a, b, c, d, e, f, g, h)):
        store(out, at + offset, vector)


def count_tiles(n_rows: int) -> int:
    return -(-n_rows // TILE_ROWS)


def aligned_zeros(n_bytes: int) -> np.ndarray:
    """So that no vector straddles a cache line."""
    room = np.zeros(n_bytes + 64, np.uint8)
    skip = -room.ctypes.data % 64
    return room[skip : skip + n_bytes]


def new_tiles(n_tiles: int, n_planes: int) -> np.ndarray:
    """Zeros, with one plane more that stays so."""
    tile_bytes = (n_planes + 1) * LANE_BYTES
    return aligned_zeros(n_tiles * tile_bytes).reshape(n_tiles, tile_bytes)


def as_words(packed: np.ndarray) -> np.ndarray:
    """Packed bytes as 64-bit words, padded with zeros."""
    words = np.zeros((len(packed), (packed.shape[1] + 7) // 8), np.uint64)
    words.view(np.uint8)[:, : packed.shape[1]] = packed
    return words


@kernel
def fill_tiles(words: np.ndarray, tiles: np.ndarray) -> None:
    """Turn rows of words into planes."""
    n_bytes = tiles.shape[1] // LANE_BYTES // 8
    column = np.empty(TILE_ROWS, np.uint64)
    octets = np.empty(TILE_ROWS, np.uint8)
    for number in range(len(tiles)):
        tile = tiles[number]
        rows = words[number * TILE_ROWS : (number + 1) * TILE_ROWS]
        column[:] = 0
        for word in range(words.shape[1]):
            for row in range(len(rows)):
                column[row] = rows[row, word]
            for byte in range(min(8, n_bytes - 8 * word)):
                for row in range(TILE_ROWS):
                    octets[row] = column[row] >> np.uint64(8 * byte)
                low = load(octets, 0), load(octets, 1), load(octets, 2), load(octets, 3)
                high = load(octets, 4), load(octets, 5), load(octets, 6), load(octets, 7)
                store_transposed(tile, 64 * word + 8 * byte, low + high)


def tiles_of(words: np.ndarray, n_planes: int | None = None) -> np.ndarray:
    """Lay rows of words out as tiles. By default each of their bits gets a plane."""
    tiles = new_tiles(count_tiles(len(words)), 64 * words.shape[1] if n_planes is None else n_planes)

    def lay_out(start: int, stop: int) -> None:
        fill_tiles(words[start * TILE_ROWS : stop * TILE_ROWS], tiles[start:stop])

    over_ranges(lay_out, len(tiles), words.size)
    return tiles


@kernel
def row_weights(words: np.ndarray) -> np.ndarray:
    weights = np.empty(len(words), np.int32)
    for row in range(len(words)):
        weight = 0
        for word in range(words.shape[1]):
            weight += popcount(words[row, word])
        weights[row] = weight
    return weights


@kernel
def list_planes(words: np.ndarray, first_plane: int, blank_plane: int) -> tuple[np.ndarray, np.ndarray]:
    """The set bits of each row, counted from ``first_plane``: (starts, planes), in lists padded to whole groups."""
    starts = np.zeros(len(words) + 1, np.int64)
    for row, weight in enumerate(row_weights(words)):
        starts[row + 1] = starts[row] + (weight + PLANE_GROUP - 1) // PLANE_GROUP * PLANE_GROUP
    planes = np.empty(starts[-1] + 2 * PLANE_GROUP, np.uint32)
    for row in range(len(words)):
        at = starts[row]
        for word in range(words.shape[1]):
            bits = words[row, word]
            end = at + popcount(bits)
            # Eight at a time, for fewer branches. What is written past the end is overwritten next.
            for first in range(at, end, 8):
                for offset in range(8):
                    planes[np.uint64(first + offset)] = first_plane + 64 * word + lowest_set_bit(bits)
                    bits &= bits - np.uint64(1)
            at = end
        for offset in range(PLANE_GROUP):
            planes[np.uint64(at + offset)] = blank_plane
    return starts, planes


def list_rarer_bits(packed: np.ndarray, first_plane: int, blank_plane: int) -> tuple[np.ndarray, ...]:
    """Of each row: (its weight, whether its zeros are listed, starts, planes). The shorter list is taken."""
    words = as_words(packed)
    weights = row_weights(words)
    flipped = weights > 4 * packed.shape[1]
    if flipped.any():
        words.view(np.uint8)[flipped, : packed.shape[1]] ^= 255
    return (weights, flipped, *list_planes(words, first_plane, blank_plane))


@inline
def _add_four_planes(tile: np.ndarray, planes: np.ndarray, at: int, ones: Any, twos: Any) -> Any:
    first, ones = add_three(load(tile, planes[np.uint64(at)]), load(tile, planes[np.uint64(at + 1)]), ones)
    second, ones = add_three(load(tile, planes[np.uint64(at + 2)]), load(tile, planes[np.uint64(at + 3)]), ones)
    carry, twos = add_three(first, second, twos)
    return carry, ones, twos


@inline
def no_digits() -> Any:
    """Counts of 0 for a tile's rows, as eight planes of binary digits, lowest first."""
    zero = repeat(0)
    return zero, zero, zero, zero, zero, zero, zero, zero


@inline
def add_planes(tile: np.ndarray, planes: np.ndarray, start: int, stop: int, digits: Any) -> Any:
    """The counts must stay below 256."""
    c1, c2, c4, c8, c16, c32, c64, c128 = digits
    for at in range(start, stop, PLANE_GROUP):
        left, c1, c2 = _add_four_planes(tile, planes, at, c1, c2)
        right, c1, c2 = _add_four_planes(tile, planes, at + 4, c1, c2)
        carry, c4 = add_three(left, right, c4)
        carry, c8 = carry & c8, carry ^ c8
        carry, c16 = carry & c16, carry ^ c16
        carry, c32 = carry & c32, carry ^ c32
        carry, c64 = carry & c64, carry ^ c64
        c128 = c128 ^ carry
    return c1, c2, c4, c8, c16, c32, c64, c128


@inline
def three_quarters(digits: Any) -> Any:
    """Rounded down: half of the sum of the counts and their halves."""
    c1, c2, c4, c8, c16, c32, c64, c128 = digits
    carry, d1 = add_three(c2, c4, c1 & c2)
    carry, d2 = add_three(c4, c8, carry)
    carry, d4 = add_three(c8, c16, carry)
    carry, d8 = add_three(c16, c32, carry)
    carry, d16 = add_three(c32, c64, carry)
    carry, d32 = add_three(c64, c128, carry)
    return d1, d2, d4, d8, d16, d32, c128 ^ carry, c128 & carry


@inline
def any_at_least(digits: Any, wanted: np.float32) -> bool:
    """For a ``wanted`` above 0: whether any count would carry out of its byte if 256 − ``wanted`` were added."""
    added = _SET_DIGITS[np.uint64(np.int64(max(256.0 - wanted, 1.0)))]
    (c1, c2, c4, c8, c16, c32, c64, c128) = digits
    carry = c1 & repeat(added[0])
    carry = majority(c2, repeat(added[1]), carry)
    carry = majority(c4, repeat(added[2]), carry)
    carry = majority(c8, repeat(added[3]), carry)
    carry = majority(c16, repeat(added[4]), carry)
    carry = majority(c32, repeat(added[5]), carry)
    carry = majority(c64, repeat(added[6]), carry)
    return has_set_bit(majority(c128, repeat(added[7]), carry))


@inline
def count_in_tile(
    tile: np.ndarray, planes: np.ndarray, start: int, stop: int, octets: np.ndarray, counts: np.ndarray
) -> None:
    """Set ``counts[r]`` to how many of ``planes[start:stop]`` row r has. ``octets`` is scratch space."""
    for first in range(start, max(stop, start + 1), PLANES_PER_PASS):
        store_transposed(octets, 0, add_planes(tile, planes, first, min(first + PLANES_PER_PASS, stop), no_digits()))
        if first == start:
            for row in range(TILE_ROWS):
                counts[row] = octets[row]
        else:
            for row in range(TILE_ROWS):
                counts[row] += octets[row]


@inline
def fetch_ahead(
    tiles: np.ndarray, number: int, planes: np.ndarray, start: int, stop: int, query: int, n_queries: int
) -> None:
    """While a query is counted in one tile, start to load a later one. Otherwise most time goes on waiting for memory.

    A few queries each fetch their own planes. Many share out the whole tile, since a burst of requests is dropped.
    """
    tile = tiles[min(number + _TILES_AHEAD, len(tiles) - 1)]
    if n_queries <= _FEW_QUERIES:
        for at in range(np.uint64(start), np.uint64(stop)):
            prefetch(tile, planes[at])
    else:
        for plane in range(2 * query, len(tile) // LANE_BYTES, 2 * n_queries):
            prefetch(tile, plane)


@inline
def fetch_line(lines: np.ndarray, number: int) -> None:
    """As ``fetch_ahead``, for an array with a line of values for each tile."""
    line = lines[min(number + _TILES_AHEAD, len(lines) - 1)]
    for at in range(0, line.nbytes // LANE_BYTES, 2):
        prefetch(line, at)
