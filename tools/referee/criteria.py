"""When are error bars right? When z = (estimate − truth)/error has mean 0 and root mean square 1."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import chi2, norm

from .law import Floats

POOLED = "pooled"
SIGMAS = 4
CASE_RMS = (0.6, 1.45)
POOLED_RMS = (0.8, 1.25)


def rms_bounds(nominal: tuple[float, float], count: int) -> tuple[float, float]:
    """The nominal bounds, or those that `count` standard normal numbers pass as often as a 4σ test.

    The second are the wider only for small samples: fewer than 44 in a case, or fewer than 189 pooled.
    """
    low, high = np.sqrt(chi2.ppf(norm.cdf([-SIGMAS, SIGMAS]), count) / count)
    return min(nominal[0], float(low)), max(nominal[1], float(high))


@dataclass(frozen=True)
class Score:
    """The z of one quantity, in one case or pooled. `mean` and `rms` are of those that are finite."""

    mean: float
    rms: float
    missing: int
    mean_bound: float
    rms_bounds: tuple[float, float]

    @classmethod
    def of(cls, z: Floats, nominal: tuple[float, float], seeds: int) -> Score:
        finite = z[np.isfinite(z)]
        mean, square = (np.mean(finite), np.mean(finite**2)) if finite.size else (math.nan, math.nan)
        return cls(float(mean), math.sqrt(square), z.size - finite.size, SIGMAS / math.sqrt(seeds),
                   rms_bounds(nominal, z.size))

    @property
    def biased(self) -> bool:
        return abs(self.mean) > self.mean_bound

    def faults(self) -> list[str]:
        low, high = self.rms_bounds
        found = [f"{self.missing} runs lack an estimate or its error"] if self.missing else []
        if self.biased:
            found.append(f"mean z is {self.mean:+.2f}, beyond ±{self.mean_bound:.2f}")
        if self.rms < low or self.rms > high:
            found.append(f"rms z is {self.rms:.2f}, outside {low:.2f} to {high:.2f}")
        return found


Scores = dict[str, dict[str, Score]]


def score(z: Mapping[str, Mapping[str, Sequence[float]]]) -> Scores:
    """From z by case and quantity to scores by case and quantity, with one more case, POOLED."""
    scores = {case: {name: Score.of(np.array(values), CASE_RMS, len(values)) for name, values in own.items()}
              for case, own in z.items()}
    scores[POOLED] = {}
    for name in dict.fromkeys(name for own in z.values() for name in own):
        parts = [own[name] for own in z.values() if name in own]
        scores[POOLED][name] = Score.of(np.concatenate(parts), POOLED_RMS, len(parts[0]))
    return scores


def faults(scores: Scores) -> list[str]:
    return [f"{case}, {name}: {fault}"
            for case, own in scores.items() for name, each in own.items() for fault in each.faults()]
