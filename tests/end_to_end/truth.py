"""Assertions on a run, by the judge and the laws of tools/referee."""

from types import SimpleNamespace

import numpy as np
from scipy.special import logsumexp

from harness import run
from morantail import load_run
from referee.judge import HALF, RIGHT, SIGMAS, SUMMARY_SIGMAS, Comparison, judge, well_sampled, z_of
from referee.law import CDF, SURVIVAL, P, solved, whole


def exact(model, t_max):
    run({"model": model, "method": "exact", "range": {"t_max": t_max}}, "--overwrite", output="exact.h5")
    return solved(load_run("exact.h5"))


def law_of(p, mean, delta):
    return whole(p, mean=mean, delta=delta)


def loaded(result):
    """What the judge reads of a `morantail.Result`, from the file as it was when the harness read it."""
    curves = {name.partition("/")[2]: values for name, values in result.data.items()
              if name.startswith("distribution/")}
    summary = SimpleNamespace(converged=result.converged, problems=result.problems.splitlines(),
                              notes=result.notes.splitlines())
    return SimpleNamespace(**curves, bin=result.bin, status=result.status, summary=summary,
                           histograms=SimpleNamespace(counts=result["histograms/counts"]))


def assert_near(estimate, error, truth, sigmas=SIGMAS):
    z = np.atleast_1d(z_of(estimate, error, truth))
    assert (np.abs(z) <= sigmas).all(), z[~(np.abs(z) <= sigmas)]


def assert_right(result, law, left=None, right=None):
    """Right, and whole and well sampled down to the depth of each end. With a right end, so is the mean."""
    run = loaded(result)
    asked = [{"tails": tails, "depth": depth} for tails, depth in (("left", left), ("right", right)) if depth]
    for reach in asked or [{}]:
        verdict = judge(run, law, reach, thorough=True)
        assert (verdict.outcome, verdict.why) == (RIGHT, "")
    truth = Comparison(run, law).truth
    for depth, curve, end in ((left, CDF, 0), (right, SURVIVAL, -1)):
        if depth:
            assert truth[curve][end] <= -depth, f"the range ends short of the depth in {curve}"
            tail = (truth[P] > -np.inf) & (truth[curve] >= -depth) & (truth[curve] < HALF)
            assert well_sampled(run, curve)[tail].mean() >= 0.9
    if right:
        assert_near(result.mean, result.mean_error, law.mean, SUMMARY_SIGMAS)


def assert_agrees(result, law):
    """Right as far as it goes, which is past the median; so are the mean, δ if it was fitted, and mean U."""
    assert_right(result, law)
    run = loaded(result)
    past_median = Comparison(run, law).truth[SURVIVAL] < HALF
    median = past_median.argmax() if past_median.any() else -1
    assert well_sampled(run, SURVIVAL)[median], "too little to compare"
    assert_near(result.mean, result.mean_error, law.mean, SUMMARY_SIGMAS)
    if not np.isnan(result.delta):
        assert_near(result.delta, result.delta_error, law.delta, SUMMARY_SIGMAS)
    if law.offspring is not None:
        t = np.flatnonzero(well_sampled(run, P))
        assert_near(result["offspring/mean"][t], result["offspring/mean_error"][t], law.offspring[t])


def assert_reaches(result, law, depth, curve=P):
    """The range is not short of the depth, 98% of the curve past the mode is well sampled, and δ is known."""
    run = loaded(result)
    truth = Comparison(run, law).truth
    assert truth[SURVIVAL][-1] <= -depth and run.log10_survival[-1] <= -depth
    past_mode = (np.arange(result.t_max) > truth[P].argmax()) & (truth[P] > -np.inf)
    assert well_sampled(run, curve)[past_mode].mean() >= 0.98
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
    both = np.intersect1d(*(np.flatnonzero(well_sampled(loaded(each), P)) for each in (first, second)))
    assert both.size >= 10
    for name in ("distribution/log10_p", "distribution/log10_survival", "offspring/mean"):
        errors = np.hypot(first[name + "_error"][both], second[name + "_error"][both])
        assert_near(first[name][both], errors, second[name][both])
    assert_near(first.mean, np.hypot(first.mean_error, second.mean_error), second.mean, SUMMARY_SIGMAS)
