"""Plots of results. Each draws on the axes `ax`, or on a new pyplot figure, and returns the axes.

`runs` is one result or several. Exact results among them are drawn in grey behind the simulations of the same
model. A plot that has nothing to show raises ValueError with the reason.
"""

from ._chains import equilibration, histograms
from ._distribution import distribution, residuals, survival
from ._evolution import evolution
from ._offspring import offspring
from ._report import report
from ._scans import delta, mean, slope
from ._tree import tree

__all__ = [
    "delta",
    "distribution",
    "equilibration",
    "evolution",
    "histograms",
    "mean",
    "offspring",
    "report",
    "residuals",
    "slope",
    "survival",
    "tree",
]
