"""The laws of ../run/scores.hpp, and what it takes to be right about one."""

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve

from truth import SUMMARY_SIGMAS, outliers, well_sampled


@dataclass
class Known:
    cdf: Callable  # P(X ≤ x)
    sf: Callable  # P(X > x)
    mean: float


def of(law):
    return Known(law.cdf, law.sf, law.mean())


def coins(chances, heads):
    """The tosses up to the first tails, of a coin that is picked at random."""
    def sf(x):
        return np.asarray(chances) @ np.asarray(heads)[:, None] ** np.maximum(np.floor(x), 0)
    return Known(lambda x: 1 - sf(x), sf, np.asarray(chances) @ (1 / (1 - np.asarray(heads))))


def tandem_reaches(total):
    """The chance that the two queues hold so many before they are empty, by first-step analysis."""
    if total <= 1:
        return 1.0
    states = [(first, n - first) for n in range(1, total) for first in range(n + 1)]
    index = {state: i for i, state in enumerate(states)}
    matrix, arrives = sparse.lil_matrix((len(states),) * 2), np.zeros(len(states))
    for (a, b), i in index.items():
        for rate, to in ((2, (a + 1, b)), (9, (a - 1, b + 1)), (9, (a, b - 1))):
            if min(to) >= 0:
                matrix[i, i] += rate
                arrives[i] += rate * (sum(to) == total)
                if to in index:
                    matrix[i, index[to]] -= rate
    return spsolve(matrix.tocsc(), arrives)[index[1, 0]]


def tandem_sf(x):
    return np.array([tandem_reaches(int(value) + 1) for value in x])


BINOMIAL, GAMMA = stats.binom(40, 0.5), stats.gamma(10)
LAWS = {
    "count": of(BINOMIAL),
    "tosses": of(BINOMIAL),
    "debt": Known(lambda x: BINOMIAL.cdf((x + 100) // 3), lambda x: BINOMIAL.sf((x + 100) // 3), -40),
    "waiting": of(GAMMA),
    "slack": Known(lambda x: GAMMA.sf(10 - x), lambda x: GAMMA.cdf(10 - x), 0),
    "tandem": Known(lambda x: 1 - tandem_sf(x), tandem_sf, tandem_sf(range(15)).sum()),
    "fuse": of(stats.geom(0.5, loc=3)),
    "bent_coin": coins([1e-4, 1 - 1e-4], [0.6, 0.5]),
    "minted_coin": coins(stats.binom(20, 0.5).pmf(range(21)), 0.1 + 0.04 * np.arange(21)),
}


def true_curves(result, law):
    edges = result["distribution/t"].astype(float)
    edges = np.r_[edges[0] - result.bin, edges]
    cdf, sf = law.cdf(edges), law.sf(edges)
    p = np.where(cdf[1:] < 0.5, np.diff(cdf), -np.diff(sf))
    with np.errstate(divide="ignore"):
        return {"p": np.log10(p), "survival": np.log10(sf[:-1]), "cdf": np.log10(cdf[1:])}


def assert_right(result, law, left=None, right=None):
    """Converged, near the truth in all three curves and the mean, and whole down to the depth of each end."""
    assert result.status == "finished" and result.converged == 1, result.problems
    truth = true_curves(result, law)
    for name, values in truth.items():
        name = f"distribution/log10_{name}"
        assert outliers(result[name], values, result[name + "_error"], well_sampled(result, name)) == [], name
    log10_p, possible = result["distribution/log10_p"], truth["p"] > -np.inf
    assert not np.isfinite(log10_p[~possible]).any() and not np.isneginf(log10_p[possible]).any()
    for depth, curve, end in ((left, "cdf", 0), (right, "survival", -1)):
        if depth:
            assert truth[curve][end] <= -depth, f"the range ends short of the depth in {curve}"
            tail = possible & (truth[curve] >= -depth) & (truth[curve] < np.log10(0.5))
            assert np.isfinite(log10_p[tail]).all()
            assert well_sampled(result, f"distribution/log10_{curve}")[tail].mean() >= 0.9
    if right:
        assert abs(result.mean - law.mean) <= SUMMARY_SIGMAS * result.mean_error
