"""The paper's numbers beside ours and the exact ones, and the check that ours are right."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from morantail import Result
from morantail._growth import GrowthFit, fit_growth, limiting_slope
from morantail._labels import caveat, describe, with_error
from morantail._settings import setting

from .runs import Scan

#: Hartmann and Huillet, Phys. Rev. E 98, 042416 (2018), section III; all at α = 1.
PUBLISHED_DELTA = {50: "0.668(2)", 100: "0.665(1)", 500: "0.668(1)"}
PUBLISHED_SLOPE = "1.002(4)"

TOLERANCE = 4  # standard errors


class Comparison(NamedTuple):
    name: str
    value: float
    error: float
    exact: float

    @property
    def z(self) -> float:
        return (self.value - self.exact) / self.error if self.error > 0 else float("nan")

    def cells(self) -> list[str]:
        return [with_error(self.value, self.error), f"{self.exact:.6f}", f"{self.z:+.1f}"]


def markdown(scans: dict[str, Scan]) -> str:
    slopes = _slopes(scans["mean"])
    published = [
        [f"δ at α = 1, N = {size}", PUBLISHED_DELTA[size], *_delta(run, exact).cells()]
        for run, exact in zip(*scans["population"])
        for size in [setting(run, "model.population")]
    ]
    published.append(["b at α = 1", PUBLISHED_SLOPE, *slopes[1].cells()])
    limits = [[f"{alpha:g}", *b.cells(), f"{limiting_slope(alpha):.6f}"] for alpha, b in slopes.items()]
    compared = list(_comparisons(scans))
    worst = max(compared, key=lambda comparison: abs(comparison.z))
    return "\n\n".join(
        [
            _table(["quantity", "paper", "morantail", "exact", "z"], published),
            "z is (morantail − exact) / error. An exact b is the same fit to the exact means. "
            "It differs from its limit\nbecause N is finite:",
            _table(["α", "b, morantail", "b, exact", "z", "b, N → ∞"], limits),
            f"Of all {len(compared)} values of δ, the mean and b, the furthest from exact has "
            f"z = {worst.z:+.1f} ({worst.name}).\n",
        ]
    )


def problems(scans: dict[str, Scan]) -> list[str]:
    """Runs that did not converge, and numbers that disagree with the exact ones."""
    runs = [run for name, scan in scans.items() if name != "equilibration" for run in scan.simulated]
    found = [f"{run.path} is {caveat(run)}: {'; '.join(run.summary.problems)}" for run in runs if caveat(run)]
    for one in _comparisons(scans):
        if not abs(one.z) <= TOLERANCE:  # NaN fails too
            found.append(f"{one.name} is {with_error(one.value, one.error)}, but exactly {one.exact:.6f}")
    return found


def _comparisons(scans: dict[str, Scan]) -> Iterator[Comparison]:
    for name in ("population", "alpha", "delta", "mean"):
        for run, exact in zip(*scans[name]):
            yield _mean(run, exact)
            if name != "mean":
                yield _delta(run, exact)
    yield from _slopes(scans["mean"]).values()


def _mean(run: Result, exact: Result) -> Comparison:
    ours = run.summary
    return Comparison(f"the mean at {describe(run)}", ours.mean, ours.mean_error, exact.summary.mean)


def _delta(run: Result, exact: Result) -> Comparison:
    ours = run.summary
    return Comparison(f"δ at {describe(run)}", ours.delta, ours.delta_error, exact.summary.delta)


def _slopes(scan: Scan) -> dict[float, Comparison]:
    slopes = {}
    for alpha in sorted({setting(run, "model.offspring.alpha") for run in scan.simulated}):
        ours, exact = _fit(scan.simulated, alpha), _fit(scan.exact, alpha)
        slopes[alpha] = Comparison(f"b at α = {alpha:g}", ours.b, ours.b_error, exact.b)
    return slopes


def _fit(runs: Sequence[Result], alpha: float) -> GrowthFit:
    fit = fit_growth([run for run in runs if setting(run, "model.offspring.alpha") == alpha])
    if fit is None:
        raise ValueError(f"there are too few means at α = {alpha:g} to fit")
    return fit


def _table(header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
