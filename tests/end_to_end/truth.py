"""The true laws, and what it takes to agree with them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, logsumexp, zeta

from harness import run

BIN_SIGMAS = 5
SUMMARY_SIGMAS = 4
ROUNDING = 1e-9  # the accuracy of the truths, which matters where an error is 0


@dataclass
class Law:
    curves: dict  # by the name of the dataset, from t = 1 on
    mean: float
    delta: float


def exact(model, t_max):
    config = {"model": model, "method": "exact", "range": {"t_max": t_max}}
    result = run(config, "--overwrite", output="exact.h5")
    names = ["distribution/log10_p", "distribution/log10_survival", "distribution/log10_cdf",
             "offspring/mean"]
    return Law({name: result[name] for name in names}, result.mean, result.delta)


def law_of(p, mean, delta):
    """`p` is P(T = t) from t = 1 on, and must go on far enough for the rest to be negligible."""
    curves = {"p": p, "survival": np.cumsum(p[::-1])[::-1], "cdf": np.cumsum(p)}
    with np.errstate(divide="ignore"):
        return Law({f"distribution/log10_{name}": np.log10(c) for name, c in curves.items()}, mean, delta)


def uniform_offspring(n, length=600):
    """The law at α = 1 for any n, in closed form.

    The number of the k lineages that fall into a family is uniform on 0…k. Hence T has the generating
    function z/(3 − 2z) ∏ (k − z)/(k + 1 − 2z) over k = 3…n, and the mean 2 + 1 + 1/2 + … + 1/(n − 1).
    """
    def power_sums(first, last):
        higher = np.arange(2, length)
        return np.r_[digamma(last + 1) - digamma(first), zeta(higher, first) - zeta(higher, last + 1)]

    log_derivative = 2.0 ** np.arange(1, length) * power_sums(4, n + 1) - power_sums(3, n)
    product = np.r_[3 / (n + 1), np.zeros(length - 1)]
    for m in range(1, length):
        product[m] = log_derivative[:m] @ product[m - 1::-1] / m
    p = np.convolve(product, (2 / 3) ** np.arange(length) / 3)[:length]
    return law_of(p, 2 + digamma(n) + np.euler_gamma, 2 / 3)


def well_sampled(result, curve="distribution/log10_p"):
    """Where a curve rests on 1000 counts or more, and has an error below 0.1."""
    counts = result["histograms/counts"].sum(axis=0)
    if curve.endswith("survival"):
        counts = np.cumsum(counts[::-1])[::-1]
    if curve.endswith("cdf"):
        counts = np.cumsum(counts)
    error = result["distribution/log10_p_error" if curve == "offspring/mean" else curve + "_error"]
    return (counts[:-1] >= 1000) & (error < 0.1)


def outliers(values, truths, errors, where):
    """(t, deviation in standard errors) of the bins that are too far off. NaN is too far off."""
    t = np.flatnonzero(where)
    deviation = values[t] - truths[t]
    far = ~(np.abs(deviation) <= BIN_SIGMAS * errors[t] + ROUNDING * np.maximum(1, np.abs(truths[t])))
    with np.errstate(divide="ignore", invalid="ignore"):
        return list(zip(t[far] + 1, (deviation / errors[t])[far].round(1)))


def assert_tail_is_compared(result, law):
    """P(T ≥ t) is well sampled as far as the true median. Before the law has any mass it is just 1."""
    upper_half = law.curves["distribution/log10_survival"][:result.t_max] < np.log10(0.5)
    t = upper_half.argmax() if upper_half.any() else result.t_max - 1
    assert well_sampled(result, "distribution/log10_survival")[t], "too little is well sampled to compare"


def assert_agrees(result, law):
    """Every curve agrees where it is well sampled, and so do the mean and δ, if that was fitted."""
    assert result.status == "finished" and result.converged == 1, result.problems
    assert_tail_is_compared(result, law)
    for name, truths in law.curves.items():
        assert outliers(result[name], truths, result[name + "_error"], well_sampled(result, name)) == [], name
    possible = law.curves["distribution/log10_p"][:result.t_max] > -np.inf
    assert not np.isfinite(result["distribution/log10_p"][~possible]).any()
    assert not np.isneginf(result["distribution/log10_p"][possible]).any()
    assert abs(result.mean - law.mean) <= SUMMARY_SIGMAS * result.mean_error + ROUNDING
    if not np.isnan(result.delta):
        assert abs(result.delta - law.delta) <= SUMMARY_SIGMAS * result.delta_error + ROUNDING


def assert_reaches(result, law, depth, curve="distribution/log10_p"):
    """The range is not short of the depth, 98% of the curve past the mode is well sampled, and δ is known."""
    assert law.curves["distribution/log10_survival"][result.t_max - 1] <= -depth
    assert result["distribution/log10_survival"][-1] <= -depth
    log10_p = law.curves["distribution/log10_p"][:result.t_max]
    past_mode = (np.arange(result.t_max) > log10_p.argmax()) & (log10_p > -np.inf)
    assert well_sampled(result, curve)[past_mode].mean() >= 0.98
    assert np.isfinite(result.delta), result.notes


def assert_solves_wham(result):
    """Users who run WHAM on the stored counts and weights get the stored law."""
    counts, log_weight = result["histograms/counts"], result["histograms/log_weight"]
    log_p = np.nan_to_num(result["distribution/log10_p"], nan=-np.inf, neginf=-np.inf) * np.log(10)
    beyond = 10 ** result["distribution/log10_survival"][-1] - np.exp(log_p[-1])
    biased = log_weight + np.r_[log_p, np.log(beyond) if counts[:, -1].any() else -np.inf]
    expected = counts.sum(axis=1) @ np.exp(biased - logsumexp(biased, axis=1, keepdims=True))
    np.testing.assert_allclose(expected, counts.sum(axis=0), rtol=1e-6)


def assert_same_law(first, second):
    """Two runs agree in the bins that both have sampled well."""
    length = min(first.t_max, second.t_max)
    both = well_sampled(first)[:length] & well_sampled(second)[:length]
    assert both.sum() >= 10
    for name in ("distribution/log10_p", "distribution/log10_survival", "offspring/mean"):
        errors = np.hypot(first[name + "_error"][:length], second[name + "_error"][:length])
        assert outliers(first[name], second[name], errors, both) == [], name
    assert abs(first.mean - second.mean) <= SUMMARY_SIGMAS * np.hypot(first.mean_error, second.mean_error)
