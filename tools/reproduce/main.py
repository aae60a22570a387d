"""The command tools/paper."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from morantail import ReadError

from . import figures, program, runs, table

DESCRIPTION = """Reproduces the eight figures of Hartmann and Huillet, Phys. Rev. E 98, 042416 (2018), and
tabulates the paper's numbers, ours and the exact ones. Run it again to resume. The exit status is 1 if a run
did not converge, or if a number is more than 4 standard errors from its exact value."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/paper", description=DESCRIPTION)
    parser.add_argument("--quick", action="store_true", help="a rough version, which a full run can extend")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("paper"), metavar="FOLDER", help="(default: paper)"
    )
    parser.add_argument("--plot-only", action="store_true", help="draw from the runs that FOLDER already has")
    options = parser.parse_args()
    try:
        problems = reproduce(options.output.absolute(), options.quick, options.plot_only)
    except (KeyboardInterrupt, program.Interrupted):
        print("interrupted: run the same command again to resume", file=sys.stderr)
        return 130
    except (program.Failure, ReadError, OSError, ValueError) as error:
        problems = [str(error)]
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    return 1 if problems else 0


def reproduce(folder: Path, quick: bool, plot_only: bool) -> list[str]:
    """Writes the figures and the table, and returns what is wrong with them."""
    program.find()
    if not plot_only:
        folder.mkdir(parents=True, exist_ok=True)
        runs.simulate(folder, quick)
    print("solving exactly, and drawing", file=sys.stderr)
    scans = runs.load(folder)
    figures.draw_all(scans, folder)
    text = table.markdown(scans)
    (folder / "table.md").write_text(text, encoding="utf-8")
    print(f"{text}\nThe figures and table.md are in {folder}")
    return table.problems(scans)
