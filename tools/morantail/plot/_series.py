"""Sorts the results given to a plot into the curves that it draws."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Union

from .._labels import caveat, tell_apart
from .._result import Result
from .._settings import exact_twin, is_exact, model_of

Runs = Union[Result, Iterable[Result]]


class Series(NamedTuple):
    run: Result
    exact: Result | None  #: of the same model, to draw behind it
    name: str

    @property
    def label(self) -> str:
        """The name, and a warning if the run can't be trusted."""
        return f"{self.name} ({caveat(self.run)})" if caveat(self.run) else self.name


def as_list(runs: Runs) -> list[Result]:
    listed = [runs] if isinstance(runs, Result) else list(runs)
    if not listed:
        raise ValueError("there are no runs to plot")
    return listed


def pair_up(runs: Sequence[Result]) -> tuple[str, list[Series]]:
    """A title, and a series for each simulation and for each exact result that belongs to no simulation."""
    simulated = [model_of(run) for run in runs if not is_exact(run)]
    own = [run for run in runs if not (is_exact(run) and model_of(run) in simulated)]
    title, names = tell_apart(own)
    series = []
    for run, name in zip(own, names):
        if is_exact(run):
            name = f"{name}, exact" if name else "exact"
        series.append(Series(run, exact_twin(run, runs), name or "simulation"))
    return title, series


def require_measurements(runs: Sequence[Result]) -> None:
    if not any(run.t.size for run in runs):
        raise ValueError(f"{runs[0].path} has measured nothing yet: its status is {runs[0].status}")
