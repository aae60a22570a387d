"""Selection, changing size and demes, where the truth is the neutral law, a closed form or another run."""

import numpy as np
import pytest

from harness import BAD_INPUT, SOURCE, attempt, beta, fixed, morantail, only_message, run
from truth import assert_agrees, assert_reaches, assert_same_law, exact, law_of

NO_OPS = {
    "selection": {"carriers": 5, "advantage": 0},
    "demes": {"count": 1, "migration": 0.5},
    "sizes": [{"from": 3, "population": 20}],
}


@pytest.mark.parametrize("variants", [*({key: value} for key, value in NO_OPS.items()), NO_OPS,
                                      {"selection": {"carriers": 20, "advantage": 3}}],
                         ids=[*NO_OPS, "all", "all carriers"])
def test_a_variant_that_changes_nothing_gives_the_neutral_law(variants):
    result = run({"model": beta(20, **variants), "range": {"depth": 15}, "seed": 1})
    law = exact(beta(20), result.t_max)
    assert_agrees(result, law)
    assert_reaches(result, law, 15)


def test_the_support_ends_at_a_bottleneck():
    """Three individuals until t = 30. Then two are left, and the next generation is surely the last."""
    model = fixed(3, 2, sizes=[{"from": 30, "population": 2}])
    result = run({"model": model, "range": {"depth": 50}, "seed": 1})
    assert result.t_max == 31 and np.isnan(result.delta)
    assert "δ is not fitted" in morantail("show", "run.h5").stdout

    # After the first step the families are always 2 + 1. Removing the single one ends it too.
    alive = (2 / 3) ** np.arange(30)
    p = np.r_[0, alive[:28] / 3, alive[28] * (1 / 3 + 2 / 9), alive[28] * 4 / 9]
    assert_agrees(result, law_of(p, p @ np.arange(1, 32), np.nan))
    assert np.isfinite(result["distribution/log10_p"][1:]).all()


def test_the_mean_is_unknown_if_a_resize_past_the_range_could_change_it():
    model = fixed(4, 2, sizes=[{"from": 100, "population": 10**5}])
    result = run({"model": model, "range": {"depth": 7}, "seed": 1})
    assert result.t_max < 100 and np.isnan(result.mean) and "mean is unknown" in result.notes


@pytest.mark.slow
@pytest.mark.parametrize("name", ["selection", "growth", "bottleneck", "islands", "ring"])
def test_an_example_agrees_with_another_seed_and_with_direct(name):
    """With fewer individuals and less depth than the examples have, to keep the test short."""
    config = (SOURCE / "configs" / f"{name}.yaml").read_text().replace("carriers: 10", "carriers: 2")
    first, second = (run(config, "--set=model.population=8", "--set=range.depth=10", f"--set=seed={seed}",
                         output=f"{seed}.h5") for seed in (1, 2))
    direct = run(config, "--set=model.population=8", "--set=range=null", "--set=seed=3",
                 "--set=method=direct", "--set=stop.samples=2e5")
    assert max(result["distribution/log10_survival"][-1] for result in (first, second)) <= -10
    assert_same_law(first, second)
    assert_same_law(first, direct)


@pytest.mark.parametrize("config, named", [
    ({"model": beta(200, demes={"count": 20, "migration": 0.1}), "method": "exact"}, "exact"),
    ({"model": beta(20, sizes=[{"from": 3, "population": 5}], direction="backward")}, "forward"),
    ({"model": beta(20, demes={"count": 3, "migration": 0.1})}, "demes.count"),
    ({"model": beta(20, demes={"count": 2, "migration": 0})}, "demes.migration"),
], ids=["exact", "backward", "unequal demes", "no migration"])
def test_what_has_no_meaning_is_refused(config, named):
    assert named in only_message(attempt(config, exit=BAD_INPUT))
