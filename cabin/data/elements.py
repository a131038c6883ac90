"""Number the *elements* of categorical rows.

Each value stands for two set elements: its attribute, and its (attribute, category) pair. Then
HD(u, v) = n_u + n_v − |elements of u ∩ elements of v|. An attribute is stored as a pair with category 0.

A table is (slots, entries): an open-addressing hash table of element numbers, and for each element its
attribute, its category and the number of its attribute's element.
"""

import numpy as np

from cabin.kernels.hashing import GOLDEN
from cabin.kernels.jit import inline, plain_kernel

ATTRIBUTE, CATEGORY, PARENT = range(3)


@inline
def _find_slot(slots: np.ndarray, entries: np.ndarray, attribute: int, category: int) -> np.uint64:
    """Where the element is, or the empty slot where it belongs."""
    mask = np.uint64(len(slots) - 1)
    mixed = np.uint64(np.int64(attribute)) * GOLDEN + np.uint64(np.int64(category))
    slot = ((mixed ^ (mixed >> np.uint64(32))) * GOLDEN >> np.uint64(32)) & mask
    while slots[slot] >= 0:
        number = np.uint64(slots[slot])
        if entries[number, ATTRIBUTE] == attribute and entries[number, CATEGORY] == category:
            break
        slot = (slot + np.uint64(1)) & mask
    return slot


@plain_kernel
def hash_slots(entries: np.ndarray, n_slots: int) -> np.ndarray:
    """The slots of a table. ``n_slots`` is a power of two, above the number of entries."""
    slots = np.full(n_slots, -1, np.int32)
    for number in range(len(entries)):
        slots[_find_slot(slots, entries, entries[number, ATTRIBUTE], entries[number, CATEGORY])] = number
    return slots


@plain_kernel
def _number_until_full(
    attributes: np.ndarray, categories: np.ndarray, start: int, slots: np.ndarray, entries: np.ndarray,
    n_found: int, numbers: np.ndarray,
) -> tuple[int, int]:  # fmt: skip
    for at in range(np.uint64(start), np.uint64(len(attributes))):
        attribute = attributes[at]
        category = categories[at]
        number = slots[_find_slot(slots, entries, attribute, category)]
        if number < 0:
            if n_found + 2 > len(entries):
                return np.int64(at), n_found
            parent = -1
            for new_category in (0, np.int64(category)):
                slot = _find_slot(slots, entries, attribute, new_category)
                if slots[slot] < 0:
                    slots[slot] = n_found
                    entries[n_found, ATTRIBUTE] = attribute
                    entries[n_found, CATEGORY] = new_category
                    entries[n_found, PARENT] = parent if new_category else n_found
                    n_found += 1
                number = parent = slots[slot]
        numbers[at] = number
    return len(attributes), n_found


def number_elements(attributes: np.ndarray, categories: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The number of each value's pair, and the table: (numbers, slots, entries)."""
    numbers = np.empty(len(attributes), np.int32)
    entries = np.empty((0, 3), np.int64)
    done = 0
    n_found = 0
    room = min(2**15, 4 << len(attributes).bit_length())
    while True:
        slots = hash_slots(entries, 4 * room)
        entries = np.concatenate([entries, np.empty((room - n_found, 3), np.int64)])
        done, n_found = _number_until_full(attributes, categories, done, slots, entries, n_found, numbers)
        entries = entries[:n_found]
        room = 4 * room
        if done == len(attributes):
            return numbers, slots, entries


@plain_kernel
def look_up(attributes: np.ndarray, categories: np.ndarray, slots: np.ndarray, entries: np.ndarray) -> np.ndarray:
    """The number of each value's pair; failing that, of its attribute; failing that, -1."""
    numbers = np.empty(len(attributes), np.int32)
    for at in range(np.uint64(len(numbers))):
        number = slots[_find_slot(slots, entries, attributes[at], categories[at])]
        numbers[at] = number if number >= 0 else slots[_find_slot(slots, entries, attributes[at], 0)]
    return numbers


@plain_kernel
def count_elements(numbers: np.ndarray, entries: np.ndarray) -> np.ndarray:
    """How many rows have each element."""
    counts = np.zeros(len(entries), np.int64)
    for number in numbers:
        counts[np.uint64(number)] += 1
    for number in range(len(entries)):
        if entries[number, CATEGORY]:
            counts[entries[number, PARENT]] += counts[number]
    return counts


@plain_kernel
def element_mode(
    indptr: np.ndarray, numbers: np.ndarray, parents: np.ndarray, categories: np.ndarray, members: np.ndarray
) -> np.ndarray:
    """The pairs in the mode of some rows. A tie goes to missing, then to the lowest category."""
    counts = np.zeros(len(parents), np.int32)
    met = np.empty(len(parents) + 1, np.int32)
    n_met = 0
    for row in members:
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            pair = np.uint64(numbers[at])
            met[np.uint64(n_met)] = pair
            n_met += counts[pair] == 0
            counts[pair] += 1
    best = np.full(len(parents), -1, np.int32)
    for pair in met[:n_met]:
        attribute = parents[pair]
        counts[attribute] += counts[pair]
        rival = best[attribute]
        if rival < 0 or (counts[pair], categories[rival]) > (counts[rival], categories[pair]):
            best[attribute] = pair
    n_kept = 0
    for pair in met[:n_met]:
        if best[parents[pair]] == pair and counts[pair] > len(members) - counts[parents[pair]]:
            met[n_kept] = pair
            n_kept += 1
    return met[:n_kept].copy()
