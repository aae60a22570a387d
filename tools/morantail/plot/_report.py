"""One page that answers: can I trust this run?"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._labels import caveat, describe, has_tail_fit, tail_text, with_error
from .._observable import is_unit
from .._result import Result, Scale
from .._settings import is_exact, setting
from . import _chains as chains
from . import _style as style
from . import _text as text
from ._distribution import close_up, distribution, errors, hidden_start, residuals
from ._series import Runs, as_list, pair_up

PAGE_WIDTH = 7.0  # inches
LINE_HEIGHT = 0.155
PANEL_HEIGHT = 2.35
LINE_LENGTH = 60  # ems
HEADER_LINES = 2.5  # taken by the verdict and the margins


def report(runs: Runs, figure: Figure | None = None) -> Figure:
    """The verdict, P(t), its errors, histograms, traces and acceptance rates, as far as the run has them.

    `runs` is one run, with or without its exact result. This fills, resizes and returns a whole figure.
    """
    _, series = pair_up(as_list(runs))
    if len(series) != 1:
        raise ValueError(f"a report shows one run, not {len(series)}")
    run, exact, _ = series[0]
    lines, panels = _facts(run), _panels(run, exact)
    rows = (len(panels) + 1) // 2
    height = LINE_HEIGHT * (len(lines) + HEADER_LINES) + PANEL_HEIGHT * rows
    with matplotlib.rc_context(style.JOURNAL):
        figure = style.new_figure() if figure is None else figure
        figure.set_size_inches(PAGE_WIDTH, height + 0.05)
        _write_header(figure, run, lines)
        grid = figure.add_gridspec(max(1, rows), 1 if len(panels) == 1 else 2)
        for index, draw in enumerate(panels):
            ax = figure.add_subplot(grid[divmod(index, 2)])
            draw(ax)
            _drop_titles(ax)
    return figure


def _panels(run: Result, exact: Result | None) -> list[Callable[[Axes], object]]:
    both = [run] if exact is None else [run, exact]
    panels: list[Callable[[Axes], object]] = []
    if run.t.size:
        panels.append(partial(distribution, both))
    if np.any(run.log10_p_error > 0):
        panels.append(partial(errors, run) if exact is None else partial(residuals, both))
    if hidden_start(both) is not None:
        panels.append(partial(close_up, both))
    if chains.has_traces(run):
        panels.append(partial(chains.equilibration, run))
    if chains.has_histograms(run):
        panels.append(partial(chains.histograms, run))
    if run.diagnostics is not None and run.diagnostics.swap_acceptance.size:
        panels.append(partial(chains.acceptance, run.diagnostics))
    if run.diagnostics is not None and run.diagnostics.autocorrelation_time.size:
        panels.append(partial(chains.autocorrelation, run.diagnostics))
    return panels


def _facts(run: Result) -> list[str]:
    summary = run.summary
    facts = [f"{run.path.name}: {describe(run)}; method {setting(run, 'method')}"]
    if run.t.size:
        fit = f";  {tail_text(run)} on t = {summary.fit_from:.10g} to {summary.fit_to:.10g}"
        if not has_tail_fit(run):
            fit = f";  {tail_text(run)}" if is_exact(run) and np.isfinite(summary.decay_rate) else ""
        precision = f";  precision {summary.precision:.2g}" if summary.precision > 0 else ""
        bins = "" if is_unit(run) else f";  bins of {run.bin:g}"
        mean = with_error(summary.mean, summary.mean_error)
        facts.append(f"mean {mean}{fit}{precision}{bins}")
    if not is_exact(run):
        steps = "generations" if run.scale == Scale.STEPS else "steps"
        work = f"{summary.generations:,} {steps} in {summary.cpu_seconds:.1f} CPU seconds"
        if run.diagnostics is not None and run.diagnostics.round_trips.size:
            left, right = run.diagnostics.round_trips
            trips, end = (left, "left") if setting(run, "range.tails") == "left" else (right, "right")
            work += f";  {run.diagnostics.sweeps:,} sweeps;  {trips:,} round trips to the {end} end"
            work += f", {left:,} to the left" if setting(run, "range.tails") == "both" else ""
        facts.append(work)
    if summary.rarest_start > 0:
        facts.append(f"a start rarer than {summary.rarest_start:.2g} may have been missed")
    facts += [f"Problem: {problem}" for problem in summary.problems]
    facts += [f"Note: {note}" for note in summary.notes]
    return [line for fact in facts for line in text.wrap(fact, LINE_LENGTH, indent="    ").split("\n")]


def _verdict(run: Result) -> str:
    if run.status != "finished":
        return f"Unfinished: still {run.status}"
    if not run.summary.converged:
        return "Not converged: do not use these numbers"
    return "Exact" if is_exact(run) else "Converged"


def _write_header(figure: Figure, run: Result, lines: list[str]) -> None:
    """Writes the verdict and the facts, and keeps the panels below them."""
    line = LINE_HEIGHT / figure.get_figheight()
    colour = style.colour(1 if caveat(run) else 0)
    figure.text(0.015, 1 - 0.5 * line, _verdict(run), va="top", fontsize=12, weight="bold", color=colour)
    for index, fact in enumerate(lines):
        text.add_fonts(figure.text(0.015, 1 - (2.8 + index) * line, text.literal(fact), va="baseline"))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - (len(lines) + HEADER_LINES) * line))


def _drop_titles(ax: Axes) -> None:
    """The header names the model once for all panels."""
    ax.set_title("", loc="left")
    if ax.get_legend() is not None:
        ax.get_legend().set_title(None)
