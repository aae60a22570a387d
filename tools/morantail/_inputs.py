"""SciPy's laws as functions of standard normal numbers, accurate in both tails.

A law's own `isf` is too slow to call for each number, and often is `ppf(1 - q)`, which ends at 1e-16. So each
law becomes a table of cubic pieces x(z), whose far tails come from integrating its density.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, roots_legendre

from ._result import Floats

FARTHEST = 100.0  # in z, which is 1e-2174; a law that doubles can't follow so far ends before
LEAST_LOG = -0.55 * FARTHEST**2
TRUSTED = 1e-5  # a tail above this has ten digits even if it is computed as 1 − cdf
TOLERANCE = 1e-9  # in z, near the median; it grows with z⁴, to 1e-7 at 1e-7 and 1e-6 at most
MOST_HALVINGS = 45
MOST_VALUES = 2**20  # on either side of a discrete law's median
APART = 4 * FARTHEST  # the tables of several laws lie side by side, so that one search serves all inputs
ROOTS, WEIGHTS = roots_legendre(8)


class Table(NamedTuple):
    places: Floats  #: for each input, where its law has z = 0 among the keys
    keys: Floats  #: where each piece begins
    pieces: Floats  #: rows of its first z, its length, and the coefficients of x in the share of that length


def quantiles(table: Table) -> Callable[[Floats], Floats]:
    """The values of all inputs for their normal numbers, in words that Numba can compile too."""
    places, keys, pieces = table

    def values(z: Floats) -> Floats:
        piece = pieces[np.searchsorted(keys, places + np.maximum(np.minimum(z, FARTHEST), -FARTHEST)) - 1]
        s = np.minimum((z - piece[:, 0]) / piece[:, 1], 1.0)
        x: Floats = piece[:, 2] + s * (piece[:, 3] + s * (piece[:, 4] + s * piece[:, 5]))
        return x
    return values


def table_of(laws: Sequence[Any], names: Sequence[str]) -> Table:
    """Laws with the same name share their pieces."""
    distinct = dict(zip(names, laws))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        tables = [_discrete(law) if hasattr(law, "pmf") else _continuous(law) for law in distinct.values()]
    places = {name: APART * index for index, name in enumerate(distinct)}
    # A constant piece comes first, for all that lies below the table.
    tables = [np.vstack([[-2 * FARTHEST, 1, pieces[0, 2], 0, 0, 0], pieces]) for pieces in tables]
    keys = [place + pieces[:, 0] for place, pieces in zip(places.values(), tables)]
    return Table(np.array([places[name] for name in names]), np.concatenate(keys), np.vstack(tables))


def _normal_of(log_tail: Floats) -> Floats:
    """The z above which so much of a normal law lies, by Newton's method."""
    z: Floats = np.where(log_tail > -700, -ndtri(np.exp(log_tail)), np.sqrt(-2 * log_tail))
    for _ in range(3):
        z = z + (log_ndtr(-z) - log_tail) * np.exp(log_ndtr(-z) - _log_normal(z))
    return z


def _log_normal(z: Floats) -> Floats:
    return np.asarray(-(z * z + np.log(2 * np.pi)) / 2)


def _continuous(law: Any) -> Floats:
    (low_z, low_x, low_slope), upper = _Side(law, -1).nodes(), _Side(law, 1).nodes()
    return _pieces(*(np.append(low[:0:-1], high) for low, high in zip((-low_z, -low_x, low_slope), upper)))


def _pieces(z: Floats, x: Floats, slope: Floats) -> Floats:
    """Hermite's cubics, kept monotone where the density is 0 or jumps."""
    rise, length = np.diff(x), np.diff(z)
    first, last = (np.fmin(ends * length, 3 * rise) for ends in (slope[:-1], slope[1:]))
    cubic = [x[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]
    return np.column_stack([z[:-1], length, *cubic])


class _Side:
    """A law above its median; or, mirrored, below."""

    def __init__(self, law: Any, sign: int) -> None:
        self.law, self.sign = law, sign
        self.end = sign * float(law.support()[sign > 0])
        self.bulk = sign * (law.isf if sign > 0 else law.ppf)(np.geomspace(0.5, TRUSTED, 64))

    def log_density(self, x: Floats) -> Floats:
        logs = self.law.logpdf(self.sign * x)
        return np.where(np.isfinite(logs), logs, -np.inf)

    def nodes(self) -> tuple[Floats, Floats, Floats]:
        """z, x and dx/dz. An interval is halved until its cubic passes through its middle."""
        x = self.first_nodes()
        for _ in range(MOST_HALVINGS):
            fine = np.insert(x, range(1, x.size), x[:-1] / 2 + x[1:] / 2)
            z = _normal_of(self.log_tails(fine))
            log_density = self.log_density(fine)
            slope = np.exp(_log_normal(z) - log_density)
            start, length, *cubic = _pieces(z[::2], x, slope[::2]).T
            s = (z[1::2] - start) / length
            miss = abs(sum(c * s**power for power, c in enumerate(cubic)) - fine[1::2]) * length / np.diff(x)
            rough = ~(miss <= np.fmin(TOLERANCE * (1 + start**4 / 8), 1e-6)) & (start < FARTHEST)
            # Halving is no help against rounding: of x, or of a density that is about to underflow.
            rough &= (length != 0) & (np.diff(x) > np.maximum(1e5 * np.spacing(abs(x[1:])), 1e-300))
            rough &= (abs(log_density[:-1:2] + 720) > 30) | (length > 0.1)
            if not rough.any() or x.size > MOST_VALUES // 8:
                break
            x = np.union1d(x, fine[1::2][rough])
        z = np.where(z <= FARTHEST, z, np.nan)
        rising = np.append(True, z[1:] > np.fmax.accumulate(z)[:-1])
        return z[rising], fine[rising], slope[rising]

    def first_nodes(self) -> Floats:
        """The bulk's quantiles, and from there ever longer steps, or ever shorter ones towards an end."""
        steps, last = 2.0**np.arange(0.5, 1000, 0.5), self.bulk[-1]
        if np.isfinite(self.end):
            x = np.append(self.bulk, self.end - (self.end - last) / steps)
        else:
            x = np.append(self.bulk, last + (last - self.bulk[-2]) * steps)
        x = np.unique(x[x < min(self.end, 1e300)])
        mass = self.log_density(x[:-1]) + np.log(np.diff(x))
        return np.asarray(x[:np.flatnonzero(np.append(0, mass) > LEAST_LOG)[-1] + 1])

    def log_tails(self, x: Floats) -> Floats:
        half = np.diff(x)[:, np.newaxis] / 2
        points = x[:-1, np.newaxis] + half * (1 + ROOTS)
        masses = logsumexp(self.log_density(points) + np.log(half * WEIGHTS), axis=1)
        rest = self.log_density(x[-1:]) + np.log(min(self.end - x[-1], x[-1] - x[-2]))
        tails: Floats = np.logaddexp.accumulate(np.append(masses, rest)[::-1])[::-1]
        inside = x <= self.bulk[-1]
        own = np.log((self.law.sf if self.sign > 0 else self.law.cdf)(self.sign * x[inside]))
        if self.end == np.inf and tails[inside][-1] > own[-1] + 1:  # as for an angle, whose density repeats
            raise ValueError("inputs: a law's density does not fall off as its cdf says; give it its bounds")
        tails[inside] = own
        return tails


def _discrete(law: Any) -> Floats:
    """Constant pieces. Each value begins where the smaller of the two tails says."""
    low, high = law.support()
    if hasattr(getattr(law, "dist", law), "xk"):
        listed = getattr(law, "dist", law)
        x, log_p = listed.xk + low - listed.xk[0], np.log(listed.pk)
    else:
        median, reach = law.ppf(0.5), 64
        while reach < MOST_VALUES and np.max(law.logpmf([median - reach, median + reach])) > LEAST_LOG:
            reach *= 2
        x = np.arange(max(low, median - reach), min(high, median + reach) + 0.5)
        log_p = law.logpmf(x)
        if np.max(law.logpmf([x[0] - 1, x[-1] + 1])) > np.log(1e-100):
            raise ValueError(f"inputs: a discrete law must have all but 1e-100 within {MOST_VALUES} values "
                             "of its median; give `numbers` and transform them yourself")
    x, log_p = x[np.isfinite(log_p)], log_p[np.isfinite(log_p)]
    below, above = np.logaddexp.accumulate(log_p)[:-1], np.logaddexp.accumulate(log_p[::-1])[-2::-1]
    z = np.append(-np.inf, np.where(below < above, -_normal_of(below), _normal_of(above)))
    kept = (z < FARTHEST) & (np.append(z[1:], np.inf) > -FARTHEST)
    pieces = np.zeros((np.count_nonzero(kept), 6))
    pieces[:, 0], pieces[:, 1], pieces[:, 2] = np.maximum(z[kept], -FARTHEST), 1, x[kept]
    return pieces
