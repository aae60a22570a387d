"""Questions about the settings of runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ._result import Result


def flatten(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The settings by dotted key, as in `--set`. A list, weights, a demography or a sample is one value."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, dict) and key not in ("weights", "demography", "sample"):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def setting(run: Result, key: str) -> Any:
    """The value of a dotted key, or None."""
    return flatten(run.settings).get(key)


def varying_keys(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """The keys whose value is not the same in all rows, in order of appearance."""
    keys = dict.fromkeys(key for row in rows for key in row)
    return [key for key in keys if any(row.get(key) != rows[0].get(key) for row in rows)]


def is_exact(run: Result) -> bool:
    return run.settings.get("method") == "exact"


def model_of(run: Result) -> dict[str, Any]:
    """The settings that fix the law of T. The direction of a simulation is not among them."""
    model = run.settings.get("model") or {"process": run.settings.get("process")}
    return {key: value for key, value in model.items() if key != "direction"}


def exact_twin(run: Result, others: Sequence[Result]) -> Result | None:
    """The exact result for the model of a simulated run that reaches furthest, if `others` has one."""
    twins = [other for other in others if is_exact(other) and model_of(other) == model_of(run)]
    return max(twins, key=lambda twin: float(twin.t[-1])) if twins and not is_exact(run) else None
