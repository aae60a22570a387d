"""A seed gives the same bits as when it was pinned, in every kernel and move. See ../fixtures/README.md."""

import json
import os

import pytest

import pins
from harness import NOT_CONVERGED, beta, fixed, run_process, start

SELECTION = {"selection": {"carriers": 3, "advantage": 0.5}}
SIZES = {"sizes": [{"from": 3, "population": 6}, {"from": 7, "population": 18}]}
ISLANDS = {"demes": {"count": 2, "migration": 0.8}}
RING = {"demes": {"count": 3, "migration": 1, "layout": "ring"}}
FRACTION = {"population": 12, "offspring": {"law": "fraction", "psi": 0.4, "probability": 0.5}}
TABLE = {"population": 20, "offspring": {"law": "table", "weights": {0: 1, 2: 3, 15: 2}}}
BACKWARD = {"direction": "backward"}
KINGMAN = {"coalescent": "kingman", "population": 1000, "sample": 5}


def tempered(model, depth=4, tails="right", **tempering):
    return {"model": model, "range": {"depth": depth, "tails": tails}, "stop": {"sweeps": 64},
            "tempering": {"ladders": 1, **tempering}}


def on_ladder(model, temperatures=("inf", -4, -2.6), **tempering):
    return {**tempered(model, temperatures=temperatures, **tempering), "range": {"t_max": 25}}


def direct(model):
    return {"model": model, "method": "direct", "stop": {"samples": 5000}}


def of_process(name, depth=4, tails="right"):
    return {"process": name, "range": {"depth": depth, "tails": tails}, "stop": {"sweeps": 64},
            "tempering": {"ladders": 1}}


CASES = {
    "forward": tempered(beta(20), depth=8),
    "forward_to_a_precision": {**tempered(TABLE), "stop": {"precision": 0.1}},
    "forward_large": on_ladder(beta(10**5, 1.2)),
    "backward": tempered(beta(1000, 1.2, sample=30, **BACKWARD), ladders=2),
    "backward_large": on_ladder(beta(10**9, **BACKWARD)),
    "both_tails": tempered(fixed(8, 3), depth=3, tails="both"),
    "both_tails_backward": tempered({**FRACTION, **BACKWARD}, depth=3, tails="both"),
    "selection": tempered(beta(12, **SELECTION)),
    "sizes": tempered(beta(12, **SIZES)),
    "islands": on_ladder(beta(12, **ISLANDS)),
    "all_variants": on_ladder(beta(12, 1.5, **SELECTION, **SIZES, **RING)),
    "given_clock": on_ladder(beta(20), (5, "inf", -3), clock=[[1, 0], [10, 5], [25, 20]]),
    "redraw": tempered(beta(6, 1.3), depth=3, moves="redraw"),
    "redraw_variants": on_ladder(beta(12, **SELECTION, **SIZES, **ISLANDS), moves="redraw", start="long",
                                 redraw={"parent": 1, "offspring": 2, "survivors": 3}),
    "direct": direct(FRACTION),
    "direct_backward": direct(beta(10**6, 0.8, **BACKWARD)),
    "direct_variants": direct(beta(12, **SELECTION, **SIZES, **RING)),
    "process": {"range": {"depth": 5}, "tempering": {"ladders": 1}, "stop": {"sweeps": 64}},
    "process_direct": {"method": "direct", "stop": {"samples": 5000}},
    "forward_guided": tempered(beta(30_000), depth=8),
    "left_tail": tempered(fixed(8, 3), depth=3, tails="left"),
    "binned": {**tempered(beta(20)), "range": {"depth": 4, "bin": 3}},
    "mergers": tempered(fixed(10**8, 2, sample=5, **BACKWARD)),
    "mergers_sites": tempered(beta(100, sample=5, observable="segregating_sites", mutation=0.2, **BACKWARD)),
    "coalescent": tempered(KINGMAN),
    "coalescent_length": tempered({**KINGMAN, "coalescent": {"law": "beta", "alpha": 1.5},
                                   "observable": "branch_length"}, tails="both"),
    "coalescent_direct": direct(KINGMAN),
    "scored": of_process("waiting", tails="both"),
    "scored_direct": {"process": "waiting", "method": "direct", "stop": {"samples": 5000}},
    "function": of_process("slack", tails="both"),
    "guided": of_process("fuse", depth=8),
    "tilted": of_process("bent_coin", depth=24),
}


@pytest.mark.parametrize("name", CASES)
def test_a_fresh_run_has_its_pinned_bits(name):
    config = {**CASES[name], "seed": 1}
    if "model" in config:
        with start(config) as process:
            printed = process.finish(exit=None)
        assert printed.returncode in (0, NOT_CONVERGED), printed.stderr  # 64 sweeps may be too few
    else:
        run_process(config.pop("process", "ruin"), config)
    if os.environ.get("MORANTAIL_REPIN") and pins.pins_apply():
        kept = {case: found for case, found in json.loads(pins.FRESH.read_text()).items() if case in CASES}
        pins.write(pins.FRESH, {**kept, name: pins.digests("run.h5")})
    pins.assert_pinned("run.h5", pins.FRESH, name)
