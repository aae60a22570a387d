"""Whole figures at a journal's column width, written to files without a display."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from .._result import Result
from . import _style as style
from ._chains import equilibration, histograms
from ._distribution import close_up, distribution, hidden_start, residuals, survival
from ._evolution import evolution
from ._offspring import offspring
from ._report import report
from ._scans import delta, mean, slope
from ._series import pair_up
from ._tree import beside_typical

HEIGHT = 2.5  # inches, without a legend above the axes
ONE_PANEL: dict[str, Callable[[Sequence[Result], Axes], Axes]] = {
    "equilibration": equilibration,
    "offspring": offspring,
    "mean": mean,
    "slope": slope,
    "delta": delta,
}


def save_kind(kind: str, runs: Sequence[Result], path: Path) -> None:
    if kind == "report":
        _save_reports(runs, path)
    elif kind == "distribution":
        save_distribution(runs, path)
    elif kind == "histograms":
        if len(runs) != 1:
            raise ValueError(f"histograms shows one run, not {len(runs)}")
        with column_figure(path) as figure:
            histograms(runs[0], figure.add_subplot())
    else:
        with column_figure(path) as figure:
            ONE_PANEL[kind](runs, figure.add_subplot())


def save_evolution(table: Path, path: Path) -> None:
    with column_figure(path) as figure:
        evolution(table, figure.add_subplot())


def save_tree(run: Result, t: float, path: Path) -> None:
    with column_figure(path, 3.2) as figure:
        figure.set_figwidth(2 * style.COLUMN)
        try:
            beside_typical(run, t, figure)
        except (FileNotFoundError, RuntimeError) as error:  # of the program, not of writing the figure
            raise ValueError(error) from error


def save_survival(runs: Sequence[Result], path: Path, log_x: bool) -> None:
    with column_figure(path) as figure:
        survival(runs, figure.add_subplot(), log_x=log_x)


def save_distribution(runs: Sequence[Result], path: Path, shift: float = 0, log_x: bool = False) -> None:
    """With panels below for the residuals and for a close-up of the start, where those apply."""
    compared = any(one.exact for one in pair_up(runs)[1])
    enlarged = hidden_start(runs) is not None and not log_x
    heights = [HEIGHT] + [1.0] * compared + [2.2] * enlarged
    with column_figure(path, sum(heights)) as figure:
        axes = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        distribution(runs, axes[0], shift=shift, log_x=log_x)
        if compared:
            residuals(runs, axes[1], shift=shift)
            axes[1].sharex(axes[0])
            axes[0].set_xlabel("")
            axes[0].tick_params(labelbottom=False)
        if enlarged:
            close_up(runs, axes[-1])
        figure.align_ylabels()


@contextmanager
def column_figure(path: Path, height: float = HEIGHT) -> Iterator[Figure]:
    """A figure to draw on, saved at the end. It grows by the legends that stand above its axes."""
    with matplotlib.style.context(["default", style.JOURNAL]):
        figure = Figure(figsize=(style.COLUMN, height), layout="constrained")
        renderer = FigureCanvasAgg(figure).get_renderer()
        yield figure
        for ax in figure.axes:
            if ax.get_legend() is not None:
                above = ax.get_legend().get_window_extent(renderer).y1 - ax.get_window_extent(renderer).y1
                height += max(0, above) / figure.dpi
        figure.set_figheight(height)
        _write([figure], path)


def _save_reports(runs: Sequence[Result], path: Path) -> None:
    _, series = pair_up(runs)
    if len(series) > 1 and path.suffix.lower() != ".pdf":
        raise ValueError(
            f"a report takes one page a run, so {len(series)} runs need a .pdf; "
            "to see them in one plot, use the kind `distribution`"
        )
    with matplotlib.style.context(["default", style.JOURNAL, {"savefig.dpi": 200}]):
        _write([report([run, exact] if exact else run, Figure()) for run, exact, _ in series], path)


def _write(pages: Sequence[Figure], path: Path) -> None:
    """Renders in memory first, so that a failure to draw leaves an earlier figure in place."""
    image, extension = io.BytesIO(), path.suffix.lower()[1:]
    if extension == "pdf":
        with PdfPages(image, metadata={"CreationDate": None}) as document:
            for page in pages:
                document.savefig(page)
    else:
        pages[0].savefig(image, format=extension, metadata={"Date": None})
    path.write_bytes(image.getvalue())
