"""A result file as plain data. Fields have the names of the file's datasets and attributes."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._program import ask

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Scale(IntEnum):
    """What kind of number the observable is."""

    STEPS = 0
    WHOLE = 1
    REAL = 2


class Labels(NamedTuple):
    """The words for a run, which its file gives: /morantail_labels."""

    symbol: str  #: of the observable, as mathematics
    name: str = ""
    unit: str = ""  #: in the singular
    model: tuple[tuple[str, str], ...] = ()  #: its aspects, each with its text

    def axis(self) -> str:
        return f"{self.name} ${self.symbol}${', generations' * (self.unit == 'generation')}".strip()


class Probability(NamedTuple):
    """A probability as its decimal logarithm, since it may be far below the smallest float."""

    log10: Any  #: a float, or an array for an array of values
    log10_error: Any


class PValues(NamedTuple):
    """For the bin (lower, upper] that holds a value: P(lower < X ≤ upper), P(X > lower) and P(X ≤ upper).

    For a bin of one whole number t, these are P(X = t), P(X ≥ t) and P(X ≤ t).
    """

    equal: Probability
    at_least: Probability
    at_most: Probability


@dataclass(frozen=True)
class Summary:
    """The run in a few numbers. Errors are one standard error; what is unknown is NaN."""

    mean: float
    mean_error: float
    delta: float
    delta_error: float
    fit_from: float  #: δ is fitted on fit_from … fit_to; both are 0 if it is not fitted
    fit_to: float
    precision: float
    converged: bool
    problems: tuple[str, ...]  #: why the run is not converged
    notes: tuple[str, ...]
    cpu_seconds: float
    generations: int
    decay_rate: float = math.nan  #: −ln δ, per unit of the observable
    decay_rate_error: float = math.nan
    rarest_start: float = math.nan  #: the rarest first step that the run would probably have met


@dataclass(frozen=True, eq=False)
class Histograms:
    """What K rungs measured. There is a column for each bin, and a last one for all past t_max."""

    theta: Floats
    counts: Integers
    log_weight: Floats


@dataclass(frozen=True, eq=False)
class Offspring:
    """The mean of U over an evolution: its expectation given T = t, and a sample of (T, mean U)."""

    mean: Floats
    mean_error: Floats
    scatter: Floats


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """How well the Markov chains mixed. Arrays run over the rungs, and are empty if the file lacks them."""

    sweeps: int
    swap_acceptance: Floats
    move_acceptance: Floats
    autocorrelation_time: Floats
    moves_per_sweep: Integers
    round_trips: Integers  #: to the left end and to the right end
    redraw_counts: Floats
    tuning_moves: Integers
    trace_move: Integers
    trace: Integers  #: W of each rung after `trace_move` moves; 0 where that move is not made yet


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One run. The curves run over `t`, and are empty while the run is tuning.

    In a log10 curve, NaN is a bin that was never sampled and −inf one that is impossible.
    """

    path: Path
    version: str
    status: str  #: "tuning", "sampling" or "finished"
    settings: dict[str, Any]  #: the configuration, nested as in the YAML file
    summary: Summary
    t: NDArray[Any]  #: the upper edges of the bins; int64 if they are whole numbers
    log10_p: Floats
    log10_p_error: Floats
    log10_survival: Floats
    log10_survival_error: Floats
    log10_cdf: Floats
    log10_cdf_error: Floats
    offspring: Offspring | None
    histograms: Histograms | None
    diagnostics: Diagnostics | None
    parameters: dict[str, Any] = field(default_factory=dict)  #: in a scan, the settings that vary
    bin: float = 1  #: the width of a bin
    scale: Scale = Scale.STEPS
    _image: bytes = b""  #: the file itself, for a run without an output
    _labels: Labels = Labels("x")  #: of a built-in model

    def p_values(self, t: ArrayLike) -> PValues:
        """How likely the bin is that holds the observed value `t`. Raises ValueError outside the range.

        An array of values gives arrays of its shape.
        """
        if self.t.size == 0:
            raise ValueError(f"{self.path} has measured nothing yet")
        values = np.asarray(t, np.float64)
        i = self._multiples_of(values) - round(self.t[0] / self.bin)
        outside = ~((i >= 0) & (i < self.t.size))
        if outside.any():
            held = (f"the whole numbers {self.t[0]}" if self.scale != Scale.REAL and self.bin == 1
                    else f"the values from above {self.t[0] - self.bin:.15g}")
            raise ValueError(f"t = {np.asarray(t)[outside][0]} is not in {self.path}, which has {held} to "
                             f"{self.t[-1]}")

        def at(curve: str) -> Probability:
            pair = [getattr(self, name)[i.astype(np.int64)] for name in (curve, f"{curve}_error")]
            return Probability(*(pair if values.ndim else map(float, pair)))
        return PValues(equal=at("log10_p"), at_least=at("log10_survival"), at_most=at("log10_cdf"))

    def replay(self, t: float, newick: bool = False) -> str:
        """What `morantail replay` prints for the value `t`. Raises ValueError if the program refuses."""
        if "process" in self.settings:
            raise ValueError(f"{self.path} is of a process of your own, and only its code can replay it: "
                             "call process.replay(result, t) in Python, or morantail::replay in C++")
        return self._replay(t, newick)[0]

    def _replay(self, t: float, newick: bool) -> tuple[str, float]:
        """The text, and the value of the nearest history that is stored."""
        with self._file() as file:
            text, events = ask("replay", f"--at={float(t)!r}", *["--newick"] * newick, "--", str(file))
        return text, events["replayed"].value

    @contextmanager
    def _file(self) -> Iterator[Path]:
        if not self._image:
            yield self.path
            return
        with tempfile.TemporaryDirectory(prefix="morantail-") as folder:
            Path(folder, self.path.name).write_bytes(self._image)
            yield Path(folder, self.path.name)

    def _multiples_of(self, values: Floats) -> Floats:
        """As in the program: 3 × 0.1 lies above 0.3 by rounding alone, and is in the bin up to 0.3."""
        with np.errstate(over="ignore"):
            multiples = np.ceil(values / self.bin - (0 if self.bin == int(self.bin) else 1e-9))
        return np.where(values > 0, np.maximum(multiples, 1), multiples)

    def __repr__(self) -> str:
        t_max = self.t[-1] if self.t.size else 0
        verdict = "converged" if self.summary.converged else "not converged"
        return f"<morantail.Result {str(self.path)!r}: {self.status}, {verdict}, t_max = {t_max}>"
