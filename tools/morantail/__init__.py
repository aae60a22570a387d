"""Read the files that the program morantail writes. To draw them, import `morantail.plot`."""

from ._reader import ReadError, load, load_run, load_scan
from ._result import Diagnostics, Histograms, Offspring, Probability, PValues, Result, Summary

__version__ = "1.0.0"

__all__ = [
    "Diagnostics",
    "Histograms",
    "Offspring",
    "PValues",
    "Probability",
    "ReadError",
    "Result",
    "Summary",
    "load",
    "load_run",
    "load_scan",
]
