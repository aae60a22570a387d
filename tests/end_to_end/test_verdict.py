"""A run that has not converged never looks like a result."""

import pytest

from harness import (BAD_INPUT, NOT_CONVERGED, SMALL, UNFINISHED, Result, attempt, beta, endless, messages,
                     morantail, run)

HOPELESS = {"model": beta(100), "range": {"t_max": 400}, "tempering": {"temperatures": ["inf", -1]},
            "seed": 1}


@pytest.mark.parametrize("stop, ranks", [({"sweeps": 200}, None), ({"precision": 0.1}, None),
                                         ({"precision": 0.001}, 2)])
def test_rungs_that_do_not_overlap_are_named(stop, ranks):
    printed = attempt({**HOPELESS, "stop": stop}, ranks=ranks, exit=NOT_CONVERGED)
    pair = "Rungs 0 and 1 (Θ = inf and Θ = -1)"
    assert sum(pair in line for line in messages(printed)) == 1
    result = Result("run.h5")
    assert result.status == "finished" and result.converged == 0 and pair in result.problems

    morantail("status", "run.h5", exit=NOT_CONVERGED)
    assert "not converged" in morantail("show", "run.h5").stdout
    assert "not converged" in morantail("show", "run.h5", "--csv").stderr
    attempt({**HOPELESS, "stop": stop}, exit=NOT_CONVERGED)


@pytest.mark.parametrize("temperatures", [["inf"], ["inf", -10, -5], [-1, -0.9], ["inf", 5]],
                         ids=["unbiased", "too warm", "too cold", "wrong sign"])
def test_a_ladder_that_does_not_cover_the_range_ends_as_not_converged(temperatures):
    result = run({**HOPELESS, "tempering": {"temperatures": temperatures}}, exit=NOT_CONVERGED)
    assert result.converged == 0 and result.problems


@pytest.mark.parametrize("sweeps", [1, 10])
def test_too_short_a_run_is_not_converged(sweeps):
    config = {**SMALL, "range": {"depth": 40}, "stop": {"sweeps": sweeps}}
    assert run(config, exit=NOT_CONVERGED).converged == 0


@pytest.mark.slow
@pytest.mark.parametrize("ordinary, flagged", [(4, True), (2, False)])
def test_a_cliff_that_only_jackpots_have_got_down_is_flagged_if_others_could(ordinary, flagged):
    """Families of 4 can end a history before the bottleneck, and do so more often than the jackpots."""
    model = {"population": 28, "offspring": {"law": "table", "weights": {ordinary: 1, 26: 1e-7}},
             "sizes": [{"from": 16, "population": 3}]}
    config = {"model": model, "range": {"depth": 8, "tails": "both"}, "stop": {"sweeps": 64}, "seed": 1}
    attempt(config, exit=NOT_CONVERGED)
    assert ("from t = 16 to 15" in Result("run.h5").problems) == flagged


def test_status_gives_the_worst_of_its_files():
    run(SMALL, output="good.h5")
    run(HOPELESS, output="bad.h5", exit=NOT_CONVERGED)
    run(endless(SMALL), "--set=stop.wall_time=1ms", output="open.h5")
    morantail("status", "good.h5")
    morantail("status", "good.h5", "bad.h5", exit=NOT_CONVERGED)
    lines = morantail("status", "good.h5", "open.h5", "bad.h5", exit=UNFINISHED).stdout.splitlines()
    assert [line.split(".h5")[0] for line in lines] == ["good", "open", "bad"]
    morantail("status", "good.h5", "absent.h5", exit=BAD_INPUT)
