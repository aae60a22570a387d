"""The command morantail-plot, which is tools/plot in a checkout."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from ._reader import ReadError, load, load_run
from ._result import Result

KINDS = {
    "report": "can I trust this run? One page a run; several need a PDF (the default)",
    "distribution": "P(t) with errors and tail fits, and residuals beside an exact result; takes --log-x",
    "survival": "P(X ≥ t); with --log-x, a power law is a straight line",
    "histograms": "what each rung of one run measured",
    "equilibration": "W against the number of moves",
    "offspring": "the mean number of offspring against t",
    "evolution": "one evolution, from the output of `morantail trace --csv`",
    "tree": "the genealogy of the history at --at T, beside a typical one",
    "mean": "the mean against N, from a scan",
    "slope": "b and a of the fit mean = a + b ln N against 2 - alpha, from a scan",
    "delta": "the base of the tail against alpha, from a scan",
}
FORMATS = (".png", ".pdf", ".svg")
EXAMPLES = """examples:
  morantail-plot run.h5 -o report.png
  morantail-plot distribution run.h5 exact.h5 -o distribution.pdf
  morantail-plot delta scan/ -o delta.svg"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0, 2 for bad input, or 1 if the figure can't be written."""
    kind, files, options = _parse(arguments)
    output = options.output
    # Matplotlib takes a second to import, which --help and a wrong argument need not wait for.
    from .plot import _figures

    try:
        if kind == "evolution":
            _figures.save_evolution(files[0], output)
        elif kind == "tree":
            _figures.save_tree(load_run(files[0]), options.at, output)
        elif kind == "survival":
            _figures.save_survival(_load_all(files), output, options.log_x)
        elif kind == "distribution":
            _figures.save_distribution(_load_all(files), output, log_x=options.log_x)
        else:
            _figures.save_kind(kind, _load_all(files), output)
    except (ReadError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"error: cannot write {output}: {error.strerror}", file=sys.stderr)
        return 1
    return 0


def _parse(arguments: Sequence[str] | None) -> tuple[str, list[Path], argparse.Namespace]:
    kinds = "\n".join(f"  {kind:14} {text}" for kind, text in KINDS.items())
    parser = argparse.ArgumentParser(
        prog="morantail-plot",
        usage="%(prog)s [KIND] FILE... -o FIGURE",
        description=f"Draws morantail's result files.\n\nkinds:\n{kinds}",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="+", metavar="FILE", help="a result file, or a scan's folder")
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FIGURE", help="a .png, .pdf or .svg file"
    )
    parser.add_argument("--at", type=float, metavar="T", help="for tree: the value of the history")
    parser.add_argument("--log-x", action="store_true", help="a logarithmic x axis")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    options = parser.parse_intermixed_args(arguments)

    first, *rest = options.words
    kind, names = (first, rest) if first in KINDS else ("report", options.words)
    if first not in KINDS and rest and first.isalpha() and not Path(first).exists():
        parser.error(f"'{first}' is neither a file nor a kind; the kinds are {', '.join(KINDS)}")
    if not names:
        parser.error(f"{kind} needs a FILE")
    if kind == "evolution" and len(names) > 1:
        parser.error("evolution takes one CSV file")
    if options.log_x and kind not in ("distribution", "survival"):
        parser.error("--log-x is for the kinds distribution and survival")
    if (kind == "tree") != (options.at is not None) or (kind == "tree" and len(names) > 1):
        parser.error("tree takes one FILE and --at T, which no other kind takes")
    if options.output.suffix.lower() not in FORMATS:
        parser.error(f"the figure's name must end in {', '.join(FORMATS)}, not '{options.output.name}'")
    return kind, [Path(name) for name in names], options


def _load_all(paths: Sequence[Path]) -> list[Result]:
    runs: list[Result] = []
    for path in paths:
        loaded = load(path)
        runs += loaded if isinstance(loaded, list) else [loaded]
    return runs
