"""Is one run right? It is wrong if a well-sampled bin is over 5 errors off, or if a possible bin inside the
asked depth is left empty without a word. It is right if it is converged and not wrong."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from morantail import Result
from reproduce.program import Failure

from .runner import Config, trouble_with
from .truth import Floats

RIGHT, WRONG, NOT_CONVERGED, OUT_OF_TIME, FAILED = "right", "WRONG", "not converged", "out of time", "FAILED"
SIGMAS = 5
LEAST_COUNTS, LARGEST_ERROR = 1000, 0.1  # of a well-sampled bin; the error is that of log10 P
ROUNDING = 1e-6  # in log10 P; a bin that holds nearly everything may have no error at all
SHORTFALL = 1  # powers of ten by which a range may end before the depth, which is itself only estimated
HALF = math.log10(0.5)
WORD_ON_BINS = re.compile(r"(never|not) (been )?(sampled|seen)|\bempty\b")
WORD_ON_END = {"log10_cdf": re.compile("The left tail is"),
               "log10_survival": re.compile("The right tail is|support is taken to end")}

Mask = NDArray[np.bool_]


class Truth(NamedTuple):
    """The exact law on evenly spaced bins, named by their upper edges."""

    t: Floats
    log10_p: Floats
    log10_survival: Floats
    log10_cdf: Floats

    @classmethod
    def of(cls, exact: Result) -> Truth:
        return cls(exact.t.astype(float), exact.log10_p, exact.log10_survival, exact.log10_cdf)


@dataclass(frozen=True)
class Verdict:
    outcome: str
    why: str = ""
    cpu_seconds: float = math.nan
    worst_z: float = math.nan
    rms_z: float = math.nan  #: over the well-sampled bins
    end_z: tuple[float, ...] = ()  #: of the tail's probability at the asked depth, for each asked tail

    @property
    def converged(self) -> bool:
        return self.outcome in (RIGHT, WRONG)

    def __str__(self) -> str:
        return f"{self.outcome}, {self.cpu_seconds:.1f} CPU s, worst z {self.worst_z:+.1f}" + (
            f": {' '.join(self.why.split())}" if self.why else "")


def judge(result: Result, truth: Truth, asked: Config, notes_excuse: bool = True) -> Verdict:
    """`asked` is the `range` of the configuration. Empty bins that a note owns up to are still named."""
    cpu, trouble = result.summary.cpu_seconds, trouble_with(result)
    unconverged = NOT_CONVERGED if result.status == "finished" else OUT_OF_TIME
    if result.t.size == 0:
        return Verdict(unconverged, trouble, cpu)
    comparison = Comparison(result, truth, asked)
    worst_z, where = comparison.worst()
    faults = [where] if abs(worst_z) > SIGMAS else []
    excused = []
    for gap, is_told in comparison.gaps():
        if is_told and notes_excuse:
            excused.append(f"As a note says, {gap}")
        else:
            faults.append(gap)
    outcome = unconverged if trouble else WRONG if faults else RIGHT
    return Verdict(outcome, " ".join(filter(None, [trouble, *faults, *excused])), cpu, worst_z,
                   rms(comparison.z("log10_p")[comparison.well_sampled("log10_p")]), comparison.end_z())


class Comparison:
    """A result laid on the bins of the truth. Bins outside its range are NaN."""

    def __init__(self, result: Result, truth: Truth, asked: Config) -> None:
        self.result, self.truth = result, truth
        self.depth = asked.get("depth", math.inf)
        self.tails = {"right": ["log10_survival"], "left": ["log10_cdf"],
                      "both": ["log10_cdf", "log10_survival"]}[asked.get("tails", "right")]
        self.asked = truth.t <= asked.get("t_max", math.inf)
        width = truth.t[1] - truth.t[0]
        places = (result.t - truth.t[0]) / width
        self.index = np.rint(places).astype(int)
        if not np.allclose(places, self.index[0] + np.arange(places.size), rtol=0, atol=1e-6):
            raise Failure("the result and the truth have different bins")

    def laid(self, values: Floats) -> Floats:
        shared = (self.index >= 0) & (self.index < self.truth.t.size)
        on_truth = np.full(self.truth.t.size, math.nan)
        on_truth[self.index[shared]] = values[:self.index.size][shared]
        return on_truth

    def curve(self, name: str) -> tuple[Floats, Floats, Floats]:
        """The estimate, its error and the truth."""
        return (self.laid(getattr(self.result, name)), self.laid(getattr(self.result, name + "_error")),
                getattr(self.truth, name))

    def z(self, name: str) -> Floats:
        estimate, error, truth = self.curve(name)
        with np.errstate(invalid="ignore"):
            return (estimate - truth) / (error + ROUNDING / SIGMAS)

    def well_sampled(self, name: str) -> Mask:
        """A cumulative curve counts only in its own tail: near 1 it hides what the other tail lacks."""
        assert self.result.histograms
        counts = self.result.histograms.counts.sum(axis=0).astype(float)
        _, error, truth = self.curve(name)
        if name != "log10_p":
            counts = np.cumsum(counts) if name == "log10_cdf" else np.cumsum(counts[::-1])[::-1]
        sound: Mask = (self.laid(counts) >= LEAST_COUNTS) & (error < LARGEST_ERROR)
        if name != "log10_p":
            sound &= truth <= HALF
        return sound

    def worst(self) -> tuple[float, str]:
        found = [(0.0, "")]
        for name in ("log10_p", *self.tails):
            z = np.where(self.well_sampled(name), self.z(name), 0)
            z[np.isnan(z)] = 0  # the solver has no value there
            i = int(np.abs(z).argmax())
            estimate, error, truth = (values[i] for values in self.curve(name))
            found.append((float(z[i]), f"{name}({self.truth.t[i]:g}) = {estimate:.4f} ± {error:.4f} for "
                          f"{truth:.4f}; {np.sum(np.abs(z) > SIGMAS)} bins are off."))
        return max(found, key=lambda each: abs(each[0]))

    def inside(self, tail: str, margin: float = 0) -> Mask:
        """The possible bins from the median to the asked depth."""
        other = self.truth.log10_cdf if tail == "log10_survival" else self.truth.log10_survival
        inside: Mask = (getattr(self.truth, tail) >= margin - self.depth) & (other >= HALF)
        inside &= np.isfinite(self.truth.log10_p) & self.asked
        return inside

    def gaps(self) -> Iterator[tuple[str, bool]]:
        """What the result lacks or makes up, and whether a note tells of it."""
        def told(word: re.Pattern[str]) -> bool:
            return any(map(word.search, self.result.summary.notes))

        estimate, truth = self.laid(self.result.log10_p), self.truth.log10_p
        in_range, sampled = np.isfinite(self.laid(np.zeros(self.index.size))), np.isfinite(estimate)
        between = (np.cumsum(sampled) > 0) & (np.cumsum(sampled[::-1])[::-1] > 0)
        kinds = [("are called impossible", np.isneginf(estimate) & np.isfinite(truth), False),
                 ("are impossible but have a value", sampled & np.isneginf(truth), False)]
        for tail in self.tails:
            empty = np.isnan(estimate) & np.where(in_range, self.inside(tail), self.inside(tail, SHORTFALL))
            kinds += [("are empty", empty & between, told(WORD_ON_BINS)),
                      ("are not reached", empty & ~between, told(WORD_ON_BINS) or told(WORD_ON_END[tail]))]
        for kind, where, is_told in kinds:
            if where.any():
                t = self.truth.t[where]
                yield (f"{t.size} bins from {t[0]:g} to {t[-1]:g} {kind} "
                       f"(true log10 P up to {truth[where].max():.1f})."), is_told

    def end_z(self) -> tuple[float, ...]:
        def at_end(tail: str) -> float:
            bins = np.flatnonzero(self.inside(tail, SHORTFALL))
            return float(self.z(tail)[bins[0 if tail == "log10_cdf" else -1]]) if bins.size else math.nan
        return tuple(map(at_end, self.tails))


def tally(verdicts: Iterable[Verdict]) -> str:
    return ", ".join(f"{count} {outcome}" for outcome, count in
                     Counter(verdict.outcome for verdict in verdicts).most_common())


def rms(z: Iterable[float]) -> float:
    finite = [each for each in z if math.isfinite(each)]
    return math.sqrt(sum(each**2 for each in finite) / len(finite)) if finite else math.nan
