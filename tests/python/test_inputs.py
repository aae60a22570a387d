"""SciPy's laws as functions of normal numbers, against their quantiles in closed form."""

import dataclasses

import numba
import numpy as np
import pytest
from scipy import stats
from scipy.special import gammainccinv, gammaincinv, log_ndtr, ndtr

import morantail
from morantail._inputs import quantiles, table_of


def exponential(z):
    return np.where(z < 0, -np.log1p(-ndtr(-abs(z))), -log_ndtr(-z))


LAWS = {
    "lognormal": (stats.lognorm(3), lambda z: np.exp(3 * z)),
    "gumbel": (stats.gumbel_r(5), lambda z: 5 - np.log(exponential(-z))),
    "gamma": (stats.gamma(0.7),
              lambda z: np.where(z < 0, gammaincinv(0.7, ndtr(z)), gammainccinv(0.7, ndtr(-z)))),
    "cauchy": (stats.cauchy(), lambda z: np.sign(z) / np.tan(np.pi * ndtr(-abs(z)))),
    "pareto": (stats.pareto(3), lambda z: np.exp(exponential(z) / 3)),
    "narrow": (stats.norm(1e9, 0.01), lambda z: 1e9 + 0.01 * z),
    "with a gap": (stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3])),
                   lambda z: np.where(ndtr(z) < 0.25, 4 * ndtr(z), 3 - ndtr(-z) / 0.75)),
    "geometric": (stats.geom(0.3), lambda z: np.ceil(exponential(z) / -np.log(0.7))),
    "rare": (stats.bernoulli(1e-20), lambda z: 1.0 * (ndtr(-z) < 1e-20)),
    "listed": (stats.rv_discrete(values=([0.5, 2], [0.3, 0.7])), lambda z: np.where(ndtr(z) < 0.3, 0.5, 2)),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_law_is_right_in_both_tails(name):
    law, truth = LAWS[name]
    z, values = np.random.default_rng(1).uniform(-25, 25, 5000), quantiles(table_of([law], [name]))
    x = values(z)
    rounding = 8 * np.spacing(abs(x))
    assert np.all((truth(z - 1e-6) <= x + rounding) & (x - rounding <= truth(z + 1e-6)))
    beyond = values(np.array([-1e9, -150, 150, 1e9]))
    assert beyond[0] == beyond[1] <= x.min() and x.max() <= beyond[2] == beyond[3] < np.inf


def test_several_laws_share_a_table_also_when_compiled():
    values = quantiles(table_of([stats.norm(1), stats.lognorm(1), stats.norm(1)], ["a", "b", "a"]))
    z = np.array([60, -60, 0.5])
    assert values(z) == pytest.approx([61, np.exp(-60), 1.5], rel=1e-6, abs=0)
    assert numba.njit(values)(z) == pytest.approx(values(z), rel=1e-14, abs=0)


@pytest.mark.parametrize("law", [stats.zipf(3), stats.vonmises(4)])
def test_a_law_that_no_table_can_hold_is_refused(law):
    with pytest.raises(ValueError, match="^inputs: "):
        table_of([law], ["a"])


@pytest.mark.parametrize("arguments, error, words", [
    ({"inputs": stats.norm()}, ValueError, "must list"),
    ({"inputs": []}, ValueError, "must list"),
    ({"inputs": [stats.norm(), stats.lognorm]}, TypeError, r"inputs\[1\] must be a frozen"),
    ({"inputs": [stats.multivariate_normal([0, 0])]}, TypeError, "of one variable"),
    ({"inputs": [stats.norm(0, -1)]}, ValueError, "valid parameters"),
    ({"inputs": [stats.norm([0, 1])]}, ValueError, "one law"),
    ({"inputs": [stats.norm()], "size": 2}, ValueError, "take the place of size"),
    ({"size": 2, "numbers": "gaussian"}, ValueError, "'normal', 'exponential', not 'gaussian'"),
    ({}, ValueError, "size must be"),
])
def test_bad_arguments_are_named(arguments, error, words):
    with pytest.raises(error, match=words):
        morantail.Function("f", measure=sum, **arguments)


def test_a_function_can_be_copied_with_a_change():
    function = morantail.Function("f", inputs=[stats.norm()] * 3, measure=sum)
    assert (dataclasses.replace(function, name="g").size, function.numbers) == (3, "normal")
