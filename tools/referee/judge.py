"""The judge of one run.

A run is *wrong* if a well-sampled bin, or a tail probability with an error below 0.1, is more than 5 errors
off, or if its range ends short of the depth and nothing says so. It is *right* if it is converged, whole and
not wrong. It is *honest* if it is right, or else not converged or cut short, and its message has a cure.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from morantail import Result

from .law import CDF, CURVES, SURVIVAL, Floats, Law, P

RIGHT, CUT_SHORT, WRONG = "right", "cut short", "WRONG"  # of converged runs
NOT_CONVERGED, OUT_OF_TIME, FAILED = "not converged", "out of time", "FAILED"
SIGMAS, SUMMARY_SIGMAS = 5, 4  # for one of many bins, and for the mean or δ
LEAST_COUNTS, LARGEST_ERROR = 1000, 0.1  # of a well-sampled bin; the error is that of log10 P
HALF = math.log10(0.5)
TAILS = {"right": [SURVIVAL], "left": [CDF], "both": [CDF, SURVIVAL]}

# How the notes of a result own up to what it lacks.
ON_HOLES = r"(never|not) (been )?(sampled|seen)|\bempty\b"
ON_ENDS = {CDF: r"[Tt]he left tail|first bin|range (begins|starts)",
           SURVIVAL: r"[Tt]he right tail|support is taken to end|range ends"}

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Verdict:
    outcome: str
    why: str = ""
    messages: str = ""  #: the run's own problems and notes
    worst_z: float = math.nan
    rms_z: float = math.nan  #: over the well-sampled bins
    end_z: tuple[float, ...] = ()  #: of the tail's probability near the asked depth, for each asked tail

    @property
    def converged(self) -> bool:
        return self.outcome in (RIGHT, CUT_SHORT, WRONG)

    def is_honest(self, cure: str) -> bool:
        """`cure` is a pattern for the words that would help."""
        return self.outcome == RIGHT or (self.outcome in (CUT_SHORT, NOT_CONVERGED)
                                         and re.search(cure, self.messages) is not None)


def trouble_with(result: Result) -> str:
    """Why a user could not publish this run, or nothing."""
    if result.status != "finished":
        return " ".join([f"Still {result.status}.", *result.summary.problems])
    return "" if result.summary.converged else " ".join(result.summary.problems) or "Not converged."


def judge(result: Result, law: Law, asked: Mapping[str, Any], thorough: bool = False) -> Verdict:
    """`asked` is the `range` of the configuration. `thorough` is for runs that miss nothing on either side:
    it also compares sums that are near 1, to nine digits."""
    trouble, notes = trouble_with(result), " ".join(result.summary.notes)
    unconverged = NOT_CONVERGED if result.status == "finished" else OUT_OF_TIME
    if result.t.size == 0:
        return Verdict(unconverged, trouble, f"{trouble} {notes}")
    comparison = Comparison(result, law, thorough)
    worst_z, where = comparison.worst()
    findings = [(WRONG, where)] if not abs(worst_z) <= SIGMAS else []
    findings += [(WRONG, text) for text in comparison.inventions()]
    depth, tails = asked.get("depth", math.inf), TAILS[asked.get("tails", "right")]
    for tail in tails if asked else ():
        findings += [(if_told, f"As a note says, {text}") if re.search(words, notes) else (WRONG, text)
                     for text, words, if_told in comparison.gaps(tail, depth, asked.get("t_max", math.inf))]
    outcome = max([RIGHT, *(each for each, _ in findings)], key=(RIGHT, CUT_SHORT, WRONG).index)
    return Verdict(unconverged if trouble else outcome,
                   " ".join([trouble, *(text for _, text in findings)]).strip(), f"{trouble} {notes}",
                   worst_z, rms(comparison.z(P)[well_sampled(result, P)]),
                   tuple(comparison.end_z(tail, depth) for tail in tails))


def well_sampled(result: Result, curve: str) -> Mask:
    assert result.histograms
    counts = result.histograms.counts.sum(axis=0)
    sums = {P: counts, CDF: np.cumsum(counts), SURVIVAL: np.cumsum(counts[::-1])[::-1]}[curve]
    return np.asarray((sums[:-1] >= LEAST_COUNTS) & (getattr(result, curve + "_error") < LARGEST_ERROR))


def z_of(estimate: Any, error: Any, truth: Any, rounding: Any = 1e-9) -> Any:
    """The rounding matters where the error is 0, as in a bin that holds everything."""
    with np.errstate(invalid="ignore"):
        scale = np.maximum(1, np.abs(np.nan_to_num(truth, neginf=0)))
        return (estimate - truth) / (error + rounding / SIGMAS * scale)


def rms(z: Iterable[float]) -> float:
    finite = [each for each in z if math.isfinite(each)]
    return math.sqrt(sum(each**2 for each in finite) / len(finite)) if finite else math.nan


class Comparison:
    """A result, and the truth on its bins."""

    def __init__(self, result: Result, law: Law, thorough: bool = False) -> None:
        self.result, self.law, self.thorough = result, law, thorough
        self.truth = law.on(np.r_[result.t[0] - result.bin, result.t])

    def z(self, curve: str) -> Floats:
        error = getattr(self.result, curve + "_error") + self.law.accuracy / SIGMAS
        rounding = 1e-9 if self.thorough else 1e-6 / np.maximum(1, np.abs(self.truth[curve]))
        return np.asarray(z_of(getattr(self.result, curve), error, self.truth[curve], rounding))

    def compared(self, curve: str) -> Mask:
        """A sum near 1 stands for the other tail, of which it may have seen too little to know its error."""
        if curve == P:
            return well_sampled(self.result, P)
        estimate, error = getattr(self.result, curve), getattr(self.result, curve + "_error")
        is_tail = (np.minimum(estimate, self.truth[curve]) <= HALF) & np.isfinite(estimate)
        also = well_sampled(self.result, curve) & self.thorough
        return np.asarray(is_tail & (error < LARGEST_ERROR) | also)

    def worst(self) -> tuple[float, str]:
        found = []
        for curve in CURVES:
            z = np.where(self.compared(curve), np.nan_to_num(self.z(curve), nan=np.inf, posinf=np.inf), 0)
            i = int(np.abs(z).argmax())
            estimate, error = (getattr(self.result, curve + suffix)[i] for suffix in ("", "_error"))
            found.append((float(z[i]), f"{curve}({self.result.t[i]:g}) = {estimate:.4f} ± {error:.4f} for "
                          f"{self.truth[curve][i]:.4f}; {np.sum(np.abs(z) > SIGMAS)} bins are off."))
        return max(found, key=lambda each: abs(each[0]))

    def bins(self, where: Mask, are: str) -> str:
        t = self.result.t[where]
        return (f"{t.size} bins from {t[0]:g} to {t[-1]:g} {are} "
                f"(true log10 P up to {self.truth[P][where].max():.1f}).")

    def inventions(self) -> Iterator[str]:
        possible = self.truth[P] > -np.inf
        for where, are in ((np.isneginf(self.result.log10_p) & possible, "are called impossible"),
                           (np.isfinite(self.result.log10_p) & ~possible, "are impossible but have a value")):
            if where.any():
                yield self.bins(where, are)
        seen = np.flatnonzero(np.isfinite(self.result.log10_p))
        if seen.size == 1 and max(self.truth["below"][seen[0]], self.truth["above"][seen[0]]) > -np.inf:
            yield "It takes the score for a constant."

    def inside(self, tail: str, depth: float) -> Mask:
        """The possible bins from the median to a depth."""
        other = self.truth[CDF if tail == SURVIVAL else SURVIVAL]
        return np.asarray((self.truth[tail] >= -depth) & (other >= HALF) & np.isfinite(self.truth[P]))

    def gaps(self, tail: str, depth: float, t_max: float) -> Iterator[tuple[str, str, str]]:
        """What a tail lacks, the words by which a note would tell of it, and the outcome if one does."""
        result = self.result
        reached = np.isfinite(getattr(result, tail))
        if (holes := np.isnan(result.log10_p) & reached & self.inside(tail, depth)).any():
            yield self.bins(holes, "are empty"), ON_HOLES, RIGHT
        if not reached.any():
            yield f"{tail} has no value.", ON_ENDS[tail], CUT_SHORT
            return
        end = np.flatnonzero(reached)[0 if tail == CDF else -1]
        beyond = self.truth["below" if tail == CDF else "above"][end]
        if beyond > -depth and (tail == CDF or result.t[end] < t_max):
            yield f"{tail} ends at {result.t[end]:g}, at depth {-beyond:.1f}.", ON_ENDS[tail], CUT_SHORT
        elif tail == CDF and end == 0 and self.truth[CDF][0] > -depth > -math.inf and (
                result.bin != 1 or result.t.dtype.kind == "f"):
            yield f"the first bin holds all from depth {-self.truth[CDF][0]:.1f} on.", ON_ENDS[CDF], RIGHT

    def end_z(self, tail: str, depth: float) -> float:
        bins = np.flatnonzero(self.inside(tail, depth - 1))
        return float(self.z(tail)[bins[0 if tail == CDF else -1]]) if bins.size else math.nan
