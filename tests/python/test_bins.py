"""Results whose bins are not single steps."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import morantail
from morantail import plot
from morantail._cli import main

PAIR = {"coalescent": "kingman", "population": 0.5, "sample": 2}  # T is exponential, with the mean 1


@pytest.fixture(scope="module")
def tenths(make):
    return morantail.load(make("tenths", model=PAIR, method="exact", range={"t_max": 20, "bin": 0.1}))


@pytest.fixture(scope="module")
def sampled(make):
    return morantail.load(make("sampled", model=PAIR, method="direct", stop={"samples": 20000},
                               range={"t_max": 5, "bin": 0.25}, seed=1))


@pytest.mark.parametrize("x, upper", [(1e-300, 0.1), (0.3, 0.3), (3 * 0.1, 0.3), (0.31, 0.4), (20, 20)])
def test_p_values_are_those_of_the_bin_that_holds_the_value(tenths, x, upper):
    above, beyond = np.exp(0.1 - upper), np.exp(-upper)
    assert [10**p.log10 for p in tenths.p_values(x)] == pytest.approx([above - beyond, above, 1 - beyond])


@pytest.mark.parametrize("x", [0, 20.01, 1e308])
def test_a_value_outside_the_bins_is_refused(tenths, x):
    with pytest.raises(ValueError, match="from above 0 to 20"):
        tenths.p_values(x)


def test_the_summary_has_the_decay_rate_and_the_rarest_start(tenths, sampled):
    assert (tenths.summary.decay_rate, tenths.summary.rarest_start) == pytest.approx((1, 0))
    assert sampled.summary.rarest_start == 3 / 20000
    old = morantail.load(Path(__file__).parents[1] / "fixtures/format_1/finished/seed_1.h5")
    assert np.isnan(old.summary.rarest_start) and old.bin == 1
    assert old.summary.decay_rate == pytest.approx(-np.log(old.summary.delta))


def test_plots_compare_runs_whose_bins_differ(tenths, sampled):
    density, residuals, tail = Figure().subplots(3)
    plot.distribution([sampled, tenths], density)
    assert "generations" in density.get_xlabel() and "per generation" in density.get_ylabel()
    x, y = density.lines[0].get_data()
    assert y == pytest.approx(-x / np.log(10), abs=0.25)
    z = plot.residuals([sampled, tenths], residuals).lines[0].get_ydata()
    assert z.size == 9 and np.abs(z).max() < 5
    x, y = plot.survival(tenths, tail, log_x=True).lines[0].get_data()
    assert tail.get_xscale() == "log" and x[0] > 0 and y == pytest.approx(-x / np.log(10))


def test_the_command_draws_a_count_of_sites(make, tmp_path):
    model = {**PAIR, "observable": "segregating_sites", "mutation": 20}
    path = make("sites", model=model, method="direct", stop={"samples": 5000}, range={"bin": 10}, seed=1)
    for words in (["survival", "--log-x"], ["report"]):
        assert main([*words, str(path), "-o", str(tmp_path / "figure.svg")]) == 0
        assert "segregating sites" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_p_values_take_an_array(tempering):
    run, values = morantail.load(tempering), np.array([[3, 10], [7.5, 20]])
    together = np.array(run.p_values(values))
    assert together.shape == (3, 2, 2, 2) and type(run.p_values(np.int8(3)).at_least.log10) is float
    for index, value in np.ndenumerate(values):
        assert np.array_equal(together[(..., *index)], run.p_values(value))
    assert run.p_values([]).equal.log10.shape == (0,)
    for outside in (1e9, np.nan):
        with pytest.raises(ValueError, match=f"t = {outside} is not in"):
            run.p_values([3, outside])
