"""The sampled distribution is the true one, within the errors that it states."""

import numpy as np
import pytest

from harness import BAD_INPUT, SOURCE, attempt, beta, fixed, only_message, run
from referee.law import CURVES, SURVIVAL, P
from referee.populations import uniform_offspring
from truth import assert_agrees, assert_near, assert_reaches, assert_same_law, exact

slow = pytest.mark.slow
DEAR = [slow, pytest.mark.long]


def assert_tempering_is_right(model, depth, **more):
    result = run({"model": model, "range": {"depth": depth}, "seed": 1, **more})
    law = exact(model, result.t_max)
    assert_agrees(result, law)
    assert_reaches(result, law, depth)
    assert result.precision <= 0.1
    return result


@pytest.mark.parametrize("n", [2, 3, 100, 500])
def test_exact_matches_the_closed_form(n):
    solved, law = run({"model": beta(n), "method": "exact", "range": {"t_max": 400}}), uniform_offspring(n)
    truth = law.on(range(401))
    for curve in CURVES:
        np.testing.assert_allclose(solved[f"distribution/{curve}"], truth[curve], rtol=0, atol=1e-9)
    assert (solved.mean, solved.delta) == pytest.approx((law.mean, law.delta), rel=1e-9)


def test_exact_reaches_depth_1000():
    result = run({"model": beta(2), "method": "exact", "range": {"depth": 1000}})
    log10_survival = (result["distribution/t"] - 1) * np.log10(2 / 3)
    assert log10_survival[-1] <= -1000
    np.testing.assert_allclose(result["distribution/log10_survival"], log10_survival, rtol=0, atol=1e-9)


@slow
def test_the_quickstart():
    result = run((SOURCE / "configs/quickstart.yaml").read_text(), ranks=2)
    law = exact(beta(100), result.t_max)
    assert_agrees(result, law)
    assert_reaches(result, law, 70)
    assert result.precision <= 0.1 and result.delta_error < 0.0005


@pytest.mark.long
@slow
@pytest.mark.parametrize("n, alpha", [(50, 1), (500, 1), (100, 0.5), (100, 1.5), (100, 1.9)])
def test_the_published_models_to_depth_70(n, alpha):
    assert_tempering_is_right(beta(n, alpha), 70)


@pytest.mark.parametrize("model", [
    pytest.param(beta(20, 0.1), id="alpha 0.1", marks=DEAR),
    pytest.param(beta(20, 1.99), id="alpha 1.99"),
    pytest.param(beta(2), id="two"),
    pytest.param(beta(3), id="three"),
    pytest.param(fixed(20, 19), id="all but one"),
    pytest.param({"population": 20, "offspring": {"law": "fraction", "psi": 0.3, "probability": 0.5}},
                 id="fraction", marks=DEAR),
    pytest.param({"population": 20, "offspring": {"law": "table", "weights": {0: 1, 2: 8, 15: 1}}},
                 id="table", marks=DEAR),
    pytest.param(beta(100, 1.5, direction="backward"), id="backward"),
    pytest.param(beta(200, 1.2, direction="backward", sample=10), id="sample"),
])
def test_the_depth_is_the_only_setting_needed(model):
    assert_tempering_is_right(model, 20)


@pytest.mark.long
@slow
def test_the_moran_model():
    """Its range has 9000 bins, too many to fill at this precision, so the survival function has to tell."""
    result = run({"model": fixed(20, 2), "range": {"depth": 20}, "seed": 1})
    law = exact(fixed(20, 2), result.t_max)
    assert_agrees(result, law)
    assert_reaches(result, law, 20, SURVIVAL)


@pytest.mark.long
@slow
def test_probabilities_below_the_smallest_double():
    assert_tempering_is_right(beta(10, 1.9, direction="backward"), 330)


@slow
@pytest.mark.parametrize("start", ["typical", "long"])
def test_the_published_move(start):
    result = assert_tempering_is_right(beta(8, 1.5), 12, tempering={"moves": "redraw", "start": start})
    assert result["diagnostics/redraw_counts"].min() >= 1


def test_the_published_move_with_given_counts_and_temperatures():
    counts = {"parent": 2, "offspring": 3, "survivors": 10}
    tempering = {"moves": "redraw", "redraw": counts, "temperatures": ["inf", -4, -2.4]}
    result = run({"model": beta(5), "range": {"t_max": 16}, "tempering": tempering, "seed": 1})
    assert_agrees(result, exact(beta(5), 16))
    assert result["diagnostics/redraw_counts"].tolist() == [[2, 3, 10]] * 3


def test_a_ladder_given_by_hand():
    temperatures = [np.inf, -4, -2.8, -2.47, -2.3]
    tempering = {"temperatures": [str(theta) for theta in temperatures]}
    result = run({"model": beta(20), "range": {"t_max": 60}, "tempering": tempering, "seed": 1})
    assert_agrees(result, exact(beta(20), 60))
    assert result["histograms/theta"].tolist() == temperatures
    slopes = np.diff(result["histograms/log_weight"], axis=1)
    np.testing.assert_allclose(slopes, np.outer(-1 / np.array(temperatures), np.ones(60)), atol=1e-12)


@pytest.mark.parametrize("model", [beta(100), beta(100, 0.5, direction="backward"), fixed(6, 2)],
                         ids=["forward", "backward", "Moran"])
def test_direct_as_far_as_it_sees(model):
    result = run({"model": model, "method": "direct", "stop": {"samples": 300_000}, "seed": 1})
    assert_agrees(result, exact(model, result.t_max))
    counts = result["histograms/counts"][0]
    assert counts.sum() == 300_000 and counts[-2] > 0 and counts[-1] == 0
    assert not np.isfinite(result["distribution/log10_p"][counts[:-1] == 0]).any()


@pytest.mark.parametrize("method", ["tempering", "direct", "exact"])
@pytest.mark.parametrize("n", [2, 20])
def test_a_law_that_fixes_at_once(method, n):
    result = run({"model": fixed(n, n), "method": method})
    assert result.converged == 1 and result.mean == 1
    assert result["distribution/log10_p"].tolist() == [0] and result["offspring/mean"].tolist() == [n]


@pytest.mark.parametrize("offspring", [{"law": "fixed", "count": 1}, {"law": "fraction", "psi": 0.01},
                                       {"law": "table", "weights": {0: 1, 1: 1}}], ids=lambda o: o["law"])
def test_a_law_that_never_fixes_is_refused(offspring, tmp_path):
    refusal = attempt({"model": {"population": 20, "offspring": offspring}}, exit=BAD_INPUT)
    assert "model.offspring" in only_message(refusal)
    assert not (tmp_path / "run.h5").exists()


@slow
@pytest.mark.parametrize("n", [10**6, 10**9])
def test_huge_populations_backward(n):
    result = run({"model": beta(n, direction="backward"), "range": {"depth": 70}, "seed": 1})
    assert_agrees(result, uniform_offspring(n))
    assert_reaches(result, uniform_offspring(n), 70)
    # Long histories are those with small families: two lineages that never merge see U/N = 3/8 on average.
    assert result["offspring/mean"][-1] / n == pytest.approx(3 / 8, abs=0.01)


@pytest.mark.long
@slow
def test_forward_agrees_with_backward():
    forward = run({"model": beta(10**5), "range": {"depth": 10}, "seed": 1}, output="forward.h5")
    backward = run({"model": beta(10**5, direction="backward"), "range": {"depth": 10}, "seed": 2})
    assert_same_law(forward, backward)
    assert_agrees(forward, uniform_offspring(10**5))


@pytest.mark.parametrize("n, direction", [(6, "forward"), pytest.param(20, "forward", marks=DEAR),
                                          pytest.param(20, "backward", marks=DEAR)])
def test_both_tails_of_the_moran_model(n, direction):
    model, depth = fixed(n, 2, direction=direction), 14 if n == 20 else 5
    result = run({"model": model, "range": {"depth": depth, "tails": "both"}, "seed": 1})
    law = exact(model, result.t_max)
    assert_agrees(result, law)
    assert_reaches(result, law, depth, SURVIVAL)

    shortest = n - 1
    log10_p, errors = result["distribution/log10_p"], result["distribution/log10_p_error"]
    lineages = np.arange(2, n + 1)
    merger_every_time = np.log10(lineages * (lineages - 1) / (n * (n - 1))).sum()
    assert np.isneginf(log10_p[:shortest - 1]).all()
    assert abs(log10_p[shortest - 1] - merger_every_time) <= 5 * errors[shortest - 1]
    assert errors[shortest - 1] * np.log(10) <= 0.1 + 1e-9
    left = (result["distribution/t"] >= shortest) & (result["distribution/t"] < result.mean)
    assert_near(log10_p[left], errors[left], law.on(range(result.t_max + 1))[P][left])


def test_a_run_too_short_to_compare_does_not_count_as_agreeing():
    result = run({"model": beta(20), "method": "direct", "stop": {"samples": 1500}, "seed": 1})
    with pytest.raises(AssertionError, match="too little"):
        assert_agrees(result, exact(beta(20), result.t_max))
