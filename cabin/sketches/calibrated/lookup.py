"""The elements that a calibrated recipe knows, in a table that needs no probing.

A key's low bits pick a group, and the group's multiplier sends its keys to slots of their own. So a look-up has no
branch and one slow read, and many can be under way at once. A slot is two words: the key with its number above it,
counted from 1, and its loadings, a byte each.
"""

import numpy as np

from cabin.kernels.hashing import combine, mix, seed_key
from cabin.kernels.jit import inline, kernel, plain_kernel
from cabin.kernels.lanes import copy_pair

_LOW = np.uint64(2**32 - 1)
_32 = np.uint64(32)
_EVEN_BYTES = np.uint64(0x00FF00FF00FF00FF)
# Makes a loading positive. So many of those can be added in 16 bits.
_BIAS = 128
_MOST_ADDED = 256
_NO_LOADINGS = np.uint64(0x8080808080808080)
_KEYS_A_GROUP = 4
_SLOTS_A_KEY = 1.25
MEMO_SLOTS = 8


@inline
def _slot(key: np.uint64, multiplier: np.uint32, n_slots: int) -> np.uint64:
    return np.uint64(np.uint32(np.uint32(key) * multiplier)) * np.uint64(np.uint32(n_slots)) >> _32


@plain_kernel
def _find_multipliers(
    keys: np.ndarray, starts: np.ndarray, group_order: np.ndarray, n_slots: int
) -> tuple[np.ndarray, np.ndarray]:
    """(each group's multiplier, each key's slot). The keys are distinct, and sorted by group."""
    multipliers = np.zeros(len(group_order), np.uint32)
    slot_numbers = np.empty(len(keys), np.uint64)
    taken = np.zeros(n_slots, np.bool_)
    n_tries = 0
    for group in group_order:
        at = starts[group]
        while at < starts[group + 1]:
            if at == starts[group]:
                n_tries += 1
                multipliers[group] = mix(np.uint64(n_tries))
            slot_numbers[at] = _slot(np.uint64(keys[at]), multipliers[group], n_slots)
            if not taken[slot_numbers[at]]:
                taken[slot_numbers[at]] = True
                at += 1
                continue
            while at > starts[group]:
                at -= 1
                taken[slot_numbers[at]] = False
    return multipliers, slot_numbers


def key_table(keys: np.ndarray, loadings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(multipliers, slots). The last keys have the loadings. Of equal keys, the first counts."""
    raised = np.full((len(keys), 8), _BIAS, np.uint8)
    raised[len(keys) - len(loadings) :, : loadings.shape[1]] = loadings.astype(np.int16) + _BIAS
    keys, key_numbers = np.unique(keys, return_index=True)
    n_groups = 1 << (len(keys) // _KEYS_A_GROUP).bit_length()
    groups = keys % n_groups
    order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups, minlength=n_groups)
    keys = keys[order]
    key_numbers = key_numbers[order]
    # Large groups go first, while there is room. So does group 0, since no multiplier moves the key 0.
    group_order = np.argsort(np.where(np.arange(n_groups) == 0, -np.inf, -sizes), kind="stable")
    slots = np.zeros((int(_SLOTS_A_KEY * len(keys)) + 16, 2), np.uint64)
    multipliers, slot_numbers = _find_multipliers(
        keys, np.concatenate([[0], np.cumsum(sizes)]), group_order, len(slots)
    )
    slots[:, 1] = _NO_LOADINGS
    slots[slot_numbers, 0] = (key_numbers + 1).astype(np.uint64) << _32 | keys
    slots[slot_numbers, 1] = raised[key_numbers].view("<u8").ravel()
    return multipliers, slots.ravel()


@inline
def _slot_of(hashed: np.uint64, multipliers: np.ndarray, slots: np.ndarray) -> np.uint64:
    return _slot(hashed, multipliers[hashed & np.uint64(len(multipliers) - 1)], len(slots) // 2)


@kernel
def memoise_slots(n_columns: int, seed: np.uint64, multipliers: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """For each column of a matrix, side by side, the slots of its attribute and of its first categories."""
    key = seed_key(seed)
    memo = np.empty(2 * MEMO_SLOTS * n_columns, np.uint64)
    for column in range(n_columns):
        attribute = combine(key, column)
        for category in range(MEMO_SLOTS):
            hashed = combine(attribute, category) if category else attribute
            copy_pair(memo, MEMO_SLOTS * column + category, slots, _slot_of(hashed, multipliers, slots))
    return memo


@inline
def recall_slots(
    memo: np.ndarray, columns: np.ndarray, categories: np.ndarray, hashes: np.ndarray, multipliers: np.ndarray,
    slots: np.ndarray, found: np.ndarray,
) -> None:  # fmt: skip
    """As ``fetch_slots``, for the hashes of some values' attributes followed by those of their pairs."""
    for at in range(len(columns)):
        first = MEMO_SLOTS * columns[at]
        pair = len(columns) + at
        copy_pair(found, at, memo, first)
        if 0 < categories[at] < MEMO_SLOTS:
            copy_pair(found, pair, memo, first + categories[at])
        else:
            copy_pair(found, pair, slots, _slot_of(hashes[pair], multipliers, slots))


@inline
def fetch_slots(
    hashes: np.ndarray, multipliers: np.ndarray, slots: np.ndarray, scratch: np.ndarray, found: np.ndarray
) -> None:
    """Copy the slot where each element would be. Scattered reads have loops of their own, so the rest vectorises."""
    last_group = np.uint64(len(multipliers) - 1)
    n_slots = len(slots) // 2
    for at in range(len(hashes)):
        scratch[at] = multipliers[hashes[at] & last_group]
    for at in range(len(hashes)):
        scratch[at] = _slot(hashes[at], scratch[at], n_slots)
    for at in range(len(hashes)):
        copy_pair(found, at, slots, scratch[at])


@inline
def read_slots(hashes: np.ndarray, found: np.ndarray, key_numbers: np.ndarray, sums: np.ndarray) -> None:
    """The number of each element's key, or 0 if it is unknown; and the eight sums of their loadings."""
    for score in range(len(sums)):
        sums[score] = -_BIAS * len(hashes)
    for first in range(0, len(hashes), _MOST_ADDED):
        even = odd = np.uint64(0)
        for at in range(np.uint64(first), np.uint64(min(first + _MOST_ADDED, len(hashes)))):
            entry = found[at + at]
            loadings = found[at + at + np.uint64(1)]
            known = (entry ^ hashes[at]) & _LOW == 0
            key_numbers[at] = entry >> _32 if known else np.uint64(0)
            loadings = loadings if known else _NO_LOADINGS
            even += loadings & _EVEN_BYTES
            odd += loadings >> np.uint64(8) & _EVEN_BYTES
        for pair in range(4):
            sums[2 * pair] += np.int64(even >> np.uint64(16 * pair)) & 0xFFFF
            sums[2 * pair + 1] += np.int64(odd >> np.uint64(16 * pair)) & 0xFFFF
