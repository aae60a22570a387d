"""Run the program morantail, and read its files. To draw them, import `morantail.plot`."""

from ._process import Function, Process
from ._reader import ReadError, load, load_run, load_scan
from ._result import Diagnostics, Histograms, Offspring, Probability, PValues, Result, Summary
from ._run import run

__version__ = "1.1.0"

__all__ = [
    "Diagnostics",
    "Function",
    "Histograms",
    "Offspring",
    "PValues",
    "Probability",
    "Process",
    "ReadError",
    "Result",
    "Summary",
    "load",
    "load_run",
    "load_scan",
    "run",
]
