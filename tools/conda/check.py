"""Run by rattler-build in a new environment: the package finds its program, library, launcher and Numba."""

import morantail

model = {"population": 20, "offspring": {"law": "beta", "alpha": 1}}
assert morantail.run({"model": model, "range": {"depth": 10}, "seed": 1}, ranks=2).summary.converged

coin = morantail.Process("coin", start=[0], step=lambda state, row: bool(row.below(2)))
tosses = morantail.run({"range": {"depth": 10}, "seed": 1}, process=coin, ranks=2).summary
assert abs(tosses.mean - 2) < 5 * tosses.mean_error
