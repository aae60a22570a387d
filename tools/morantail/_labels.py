"""Words for runs and numbers. All is plain Unicode, so that a user's text is never read as mathematics."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

from ._observable import counts_steps
from ._result import Result
from ._settings import flatten, setting, varying_keys

VARIANTS = ("selection", "sizes", "demes")


def with_error(value: float, error: float) -> str:
    """0.66671 ± 0.00023 as 0.66671(23)."""
    if not math.isfinite(value):
        return "unknown"
    if not (math.isfinite(error) and error > 0):
        return f"{value:.6g}"
    if abs(value) > error and (abs(value) < 1e-3 or error >= 1e5):
        exponent = math.floor(math.log10(abs(value)))
        return f"{with_error(value / 10.0**exponent, error / 10.0**exponent)}e{exponent}"
    decimals = max(0, 1 - math.floor(math.log10(float(f"{error:.1e}"))))
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def has_tail_fit(run: Result) -> bool:
    """The fit is of the right tail, and only where that falls exponentially."""
    fitted = run.summary.fit_to != run.summary.fit_from and math.isfinite(run.summary.decay_rate)
    return fitted and setting(run, "range.tails") != "left"


def tail_text(run: Result) -> str:
    """δ, or the decay rate where a unit of the observable is too small or too large for δ to be read."""
    summary = run.summary
    if counts_steps(run):
        return f"δ = {with_error(summary.delta, summary.delta_error)}"
    return f"decay rate {with_error(summary.decay_rate, summary.decay_rate_error)}"


def caveat(run: Result) -> str:
    """What a reader must be told before trusting a run; empty if nothing."""
    if run.status != "finished":
        return "unfinished"
    return "" if run.summary.converged else "not converged"


def describe(run: Result, omit: Collection[str] = ()) -> str:
    """The model in a line, without the aspects named in `omit`."""
    return ", ".join(text for aspect, text in _aspects(run).items() if aspect not in omit)


def tell_apart(runs: Sequence[Result], omit: Collection[str] = ()) -> tuple[str, list[str]]:
    """A title for what the runs share, and for each a label with what sets it apart."""
    rows = [{aspect: text for aspect, text in _aspects(run).items() if aspect not in omit} for run in runs]
    varying = varying_keys(rows)
    labels = [[row[aspect] for aspect in varying if aspect in row] for row in rows]
    if any(aspect in VARIANTS for aspect in varying):
        for row, label in zip(rows, labels):
            if "offspring" in row and not any(aspect in row for aspect in VARIANTS):
                label.append("neutral")
    for row in rows:
        same = [i for i, other in enumerate(rows) if other == row]
        if len(same) > 1 and row is rows[same[0]]:
            for i, text in zip(same, _tell_methods_apart([runs[i] for i in same])):
                labels[i].append(text)
    title = describe(runs[0], [*omit, *varying])
    return title, [", ".join(label) for label in labels]


def _tell_methods_apart(runs: Sequence[Result]) -> list[str]:
    """For runs of one model: the first setting that differs in all of them, or else their files."""
    forms = {
        "method": "{}",
        "model.direction": "{}",
        "tempering.start": "{} start",
        "tempering.moves": "{} moves",
        "range.depth": "depth {}",
        "range.tails": "tails: {}",
        "stop.precision": "precision {}",
    }
    rows = [flatten(run.settings) for run in runs]
    for key, form in forms.items():
        if all(key in row for row in rows) and len({row[key] for row in rows}) == len(rows):
            return [form.format(row[key]) for row in rows]
    names = [run.path.name for run in runs]
    return names if len(set(names)) == len(names) else [str(run.path) for run in runs]


def _aspects(run: Result) -> dict[str, str]:
    if "process" not in run.settings:
        return dict(run._labels.model)
    return {"process": re.sub(r" \(code [0-9a-f]{12}\)$", "", str(run.settings["process"]))}
