"""The calibrated sketch's estimator, for one query and a run of a tile's rows.

HD = n_u + n_v − C − T. C counts the shared private elements, exactly. T, the shared elements of the tail,
is predicted from side values and corrected by the tail's bits. The correction is the best linear one, unless
the bits lie many standard deviations from what the prediction implies: then they are trusted alone.

Every step treats the two rows alike, so the result is symmetric to the last bit.
"""

from typing import Any

import numpy as np

from cabin.kernels.jit import inline
from cabin.kernels.lanes import first_items, lowest_set_bit, multiply_add
from cabin.kernels.planes import TILE_ROWS
from cabin.sketches.calibrated.side import (
    CHANCE,
    FACTORS,
    FREE,
    HALF_SHORTFALL,
    LENGTH,
    N_FACTORS,
    N_VALUES,
    RATE,
    SPREAD,
    TAIL,
)

# The calibration. The sign of each factor follows these.
PER_BIT, PRIVATE_WEIGHT, VARIANCE_SLOPE, VARIANCE_FLOOR, ALIKE, WANT_ERRORS, SIGNS = range(7)
_N_SETTINGS = SIGNS + N_FACTORS
# Lines of ``work``, which come before the rows' side values.
_PRIOR, _GAIN, _SURPRISE, _EXCESS, _LINEAR, _LENIENT, SCRATCH_LINES = range(7)

_0 = np.float32(0)
_1 = np.float32(1)
_HALF = np.float32(0.5)
_TINY = np.float32(1e-6)
# With a load of x shared elements for each bit, two tails share (eˣ − 1)/x times the bits that they would if the
# elements never met. 1 + 0.48·x + 0.24·x² is within 3% of that up to the greatest load, and vectorises.
_CROWDING = (np.float32(0.48), np.float32(0.24))
# Bernstein's inequality: a count strays by t with a chance of at most exp(−t² / 2(variance + t/3)). So a surprise is
# judged against the variance and a third of itself.
_BERNSTEIN = 3

# The rest cannot be derived, and were set by trial. Changing one changes the distances of stored sketches.
# Trust rises from none to full over this span of squared z-scores. A normal variable passes 8 once in 200 times, and
# 8 + 14 once in 400,000.
_DOUBTED = np.float32(8)
_DOUBT_SPAN = np.float32(14)
# Tails that are plainly alike are trusted at half that z-score, since a prediction is made for unrelated rows.
_HASTE_IF_ALIKE = 4
# Wrongly trusting the bits costs their variance. Once that is this many times the prediction's, the threshold rises by
# twice the logarithm of the excess, which makes false alarms rarer in the same proportion.
_TOLERATED_NOISE = 32
# The prediction's variance is in proportion to T + T²/200, as a negative binomial's is: a count's own noise, and an
# error of 1/√200, or 7%, in its mean. Fitting learns the factor.
COUNT_LIKE = 200


@inline
def _at(line: int, row: int) -> np.uint64:
    """All lines are in one array, so that the compiler can see that they do not overlap, and vectorises."""
    return np.uint64(line * TILE_ROWS) + np.uint64(row)


@inline
def _side(work: np.ndarray, value: int, row: int) -> np.float32:
    return work[_at(SCRATCH_LINES + value, row)]


@inline
def _add_factor(factor: int, total: np.float32, query: Any, work: np.ndarray, calibration: Any, row: int) -> np.float32:
    own = query[FACTORS + factor] * calibration[SIGNS + factor]
    return multiply_add(own, _side(work, FACTORS + factor, row), total)


@inline
def _predict(n_rows: int, private: np.ndarray, query: Any, work: np.ndarray, calibration: Any) -> None:
    for row in range(n_rows):
        # Written out: an inner loop would keep this one from being vectorised.
        given = (query, work, calibration, row)
        prior = calibration[PRIVATE_WEIGHT] * np.float32(private[row])
        prior = _add_factor(3, _add_factor(2, _add_factor(1, _add_factor(0, prior, *given), *given), *given), *given)
        prior += _add_factor(7, _add_factor(6, _add_factor(5, _add_factor(4, _0, *given), *given), *given), *given)
        work[_at(_PRIOR, row)] = min(max(prior, _0), min(query[TAIL], _side(work, TAIL, row)))


@inline
def _compare(n_rows: int, shared: np.ndarray, query: Any, work: np.ndarray, calibration: Any) -> None:
    """Set by how many shared bits the tails depart from the prediction."""
    for row in range(n_rows):
        prior = work[_at(_PRIOR, row)]
        # Each shared element adds ``gain`` shared bits to those expected by chance, and more as they crowd.
        rate = min(query[RATE], _side(work, RATE, row)) * (query[HALF_SHORTFALL] + _side(work, HALF_SHORTFALL, row))
        gain = rate * (query[FREE] * _side(work, FREE, row))
        load = prior * rate * calibration[PER_BIT]
        crowding = multiply_add(load, multiply_add(load, _CROWDING[1], _CROWDING[0]), _1)
        excess = multiply_add(-query[CHANCE], _side(work, CHANCE, row), np.float32(shared[row]))
        work[_at(_GAIN, row)] = gain * multiply_add(load, crowding, _1)
        work[_at(_EXCESS, row)] = excess
        work[_at(_SURPRISE, row)] = multiply_add(-gain * prior, crowding, excess)


@inline
def _variances(query: Any, work: np.ndarray, calibration: Any, row: int) -> tuple[np.float32, np.float32]:
    """Of the prediction, in elements; and of the bits that unrelated tails share."""
    prior = work[_at(_PRIOR, row)]
    growth = multiply_add(prior, prior * np.float32(1 / COUNT_LIKE), prior)
    variance = multiply_add(calibration[VARIANCE_SLOPE], growth, calibration[VARIANCE_FLOOR])
    return variance, multiply_add(query[SPREAD], _side(work, SPREAD, row), _TINY)


@inline
def _correct(n_rows: int, query: Any, work: np.ndarray, calibration: Any) -> None:
    """Set the linear estimate of T, and the variance to judge the surprise by."""
    for row in range(n_rows):
        gain = work[_at(_GAIN, row)]
        surprise = work[_at(_SURPRISE, row)]
        variance, noise = _variances(query, work, calibration, row)
        total = multiply_add(gain * gain, variance, noise)
        work[_at(_LINEAR, row)] = multiply_add(variance / total, gain * surprise, work[_at(_PRIOR, row)])
        work[_at(_LENIENT, row)] = multiply_add(abs(surprise), np.float32(1 / _BERNSTEIN), total)


@inline
def _are_alike(query: Any, work: np.ndarray, calibration: Any, row: int) -> bool:
    """Whether the tails' bits are strongly correlated, whatever was predicted."""
    excess = work[_at(_EXCESS, row)]
    return excess * abs(excess) > calibration[ALIKE] * (query[SPREAD] * _side(work, SPREAD, row))


@inline
def _distance(private: int, tail: np.float32, query: Any, work: np.ndarray, row: int) -> np.float32:
    length = query[LENGTH]
    other = _side(work, LENGTH, row)
    tail = min(max(tail, _0), min(query[TAIL], _side(work, TAIL, row)))
    return max(length + other - np.float32(private) - tail, abs(length - other))


@inline
def _from_bits(
    query: Any, size: np.float32, other: np.float32, union: np.float32, work: np.ndarray, row: int
) -> np.float32:
    """T by the bits alone, scaled by the known size of each tail; most by the one that the other nearly contains."""
    only_own = union - other + _TINY
    only_theirs = union - size + _TINY
    scale = _HALF * (only_theirs / query[HALF_SHORTFALL] + only_own / _side(work, HALF_SHORTFALL, row))
    rate = min(query[RATE], _side(work, RATE, row))
    return (size + other - union) * scale / ((only_own + only_theirs) * rate)


@inline
def _have_same_bits(private: int, shared: int, weight: int, query: Any, work: np.ndarray, row: int) -> bool:
    """Whether neither row has a private or a tail bit that the other lacks."""
    own = query[LENGTH]
    theirs = _side(work, LENGTH, row)
    most_private = max(own + own - query[TAIL], theirs + theirs - _side(work, TAIL, row))
    same_tails = (shared == weight) & (query[CHANCE] == _side(work, CHANCE, row))
    return same_tails & (np.float32(private) >= most_private)


@inline
def _reconsider(
    private: int, shared: int, query: Any, weight: int, union_weight: int, work: np.ndarray, sizes: np.ndarray,
    calibration: Any, row: int, same: bool,
) -> np.float32:  # fmt: skip
    """One pair's distance with as much trust in the bits as they earn, or its standard error."""
    most = min(query[TAIL], _side(work, TAIL, row))
    prior = work[_at(_PRIOR, row)]
    other_size = sizes[union_weight + shared - weight]
    direct = min(max(_from_bits(query, sizes[weight], other_size, sizes[union_weight], work, row), _0), most)
    # An element of one tail alone shows only if it was kept and fell on a free bit. So each tail's own elements
    # are counted with a binomial's variance, and the two counts are weighed by their precision.
    shows = min(query[RATE], _side(work, RATE, row)) * (1 - (union_weight - 0.5) * calibration[PER_BIT])
    own = query[TAIL] - direct + 1
    theirs = _side(work, TAIL, row) - direct + 1
    of_bits = own * theirs / (own + theirs) * max(1 / shows - 1, 0)
    of_prior, noise = _variances(query, work, calibration, row)

    # The count of shared bits is skewed only as far as the tails are from half full.
    excess = work[_at(_EXCESS, row)]
    skew = abs((2 * query[FREE] - 1) * (2 * _side(work, FREE, row) - 1))
    beyond_chance = excess**2 > (_DOUBTED + _DOUBT_SPAN) * (noise + skew * excess / _BERNSTEIN)
    if _are_alike(query, work, calibration, row) and beyond_chance:
        # Here the bits are far more precise than they are for unrelated rows, and are weighed accordingly.
        kept = of_bits / (of_bits + of_prior)
        linear = direct + kept * (prior - direct)
        doubt = _HASTE_IF_ALIKE * (direct - prior) ** 2 / (of_bits + of_prior)
    else:
        signal = work[_at(_GAIN, row)] ** 2 * of_prior
        kept = noise / (noise + signal)
        linear = work[_at(_LINEAR, row)]
        excess_noise = max(noise / (_TOLERATED_NOISE * signal + 1e-9), 1)
        doubt = work[_at(_SURPRISE, row)] ** 2 / work[_at(_LENIENT, row)] - 2 * np.log(excess_noise)
    trust = 1.0 if same else min(max((doubt - _DOUBTED) / _DOUBT_SPAN, 0.0), 1.0)
    if calibration[WANT_ERRORS]:
        blended = trust * of_bits + (1 - trust) * (kept * of_prior + trust * (direct - linear) ** 2)
        return np.float32(np.sqrt(blended * min(most, 1)))
    tail = np.float32(linear + trust * (direct - linear))
    return abs(query[LENGTH] - _side(work, LENGTH, row)) if same else _distance(private, tail, query, work, row)


@inline
def score_blend(
    private: np.ndarray, shared: np.ndarray, own_values: np.ndarray, weight: int, fingerprint: int,
    weights: np.ndarray, fingerprints: np.ndarray,
    work: np.ndarray, marks: np.ndarray, sizes: np.ndarray, settings: np.ndarray, out: np.ndarray,
) -> None:  # fmt: skip
    """Write distances or, if the calibration asks for them, their standard errors.

    ``marks`` is scratch space, as long as the run.
    """
    # As tuples they stay in registers: the compiler need not fear that a store changes them.
    query = first_items(own_values, N_VALUES)
    calibration = first_items(settings, _N_SETTINGS)
    _predict(len(marks), private, query, work, calibration)
    _compare(len(marks), shared, query, work, calibration)
    _correct(len(marks), query, work, calibration)
    for row in range(len(out)):
        out[row] = _distance(private[row], work[_at(_LINEAR, row)], query, work, row)
    # Few pairs need more than that. They are marked, and the marks are read eight at a time.
    threshold = -_1 if calibration[WANT_ERRORS] else _DOUBTED
    for row in range(len(marks)):
        doubted = work[_at(_SURPRISE, row)] * work[_at(_SURPRISE, row)] > threshold * work[_at(_LENIENT, row)]
        same_bits = _have_same_bits(private[row], shared[row], weight, query, work, row)
        marks[row] = doubted | _are_alike(query, work, calibration, row) | same_bits
    for group, marked in enumerate(marks.view(np.uint64)):
        while marked:
            row = 8 * group + lowest_set_bit(marked) // 8
            if row >= len(out):
                break
            union_weight = weight + weights[row] - shared[row]
            same = (
                _have_same_bits(private[row], shared[row], weight, query, work, row)
                and fingerprints[row] == fingerprint
            )
            out[row] = _reconsider(
                private[row], shared[row], query, weight, union_weight, work, sizes, calibration, row, same
            )
            marked &= marked - np.uint64(1)
