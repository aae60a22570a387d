"""tools/simulate-ranks runs the real program."""

import json
import shutil
from pathlib import Path

import pytest

from harness import BAD_INPUT, PROGRAM, SMALL, SOURCE, Process, Result, differences, only_message, run

pytestmark = pytest.mark.skipif(
    not shutil.which("smpirun") or Path(PROGRAM).resolve() != SOURCE / "build/release/morantail",
    reason="needs SimGrid, and the checkout's release build")


def simulate(ranks, config, *flags, exit=0):
    Path("my config.yaml").write_text(json.dumps(config))
    with Process(SOURCE / "tools/simulate-ranks", ranks, "my config.yaml", *flags) as process:
        return process.finish(exit)


@pytest.mark.parametrize("ranks", [1, 7, 40])
def test_a_simulated_run_has_the_bits_of_a_real_one(ranks):
    config = {**SMALL, "tempering": {"ladders": 5}}
    printed = simulate(ranks, config, "-o", "my * run.h5")
    simulated = Result("my * run.h5")
    assert differences(run(config, ranks=2), simulated) == []
    assert 0 < simulated.cpu_seconds <= ranks * float(printed.stdout.split()[-1])


def test_bad_input_gets_one_error_and_no_time():
    printed = simulate(4, {**SMALL, "sed": 1}, exit=BAD_INPUT)
    assert "sed" in only_message(printed)
    assert printed.stdout == ""


@pytest.mark.parametrize("ranks", ["0", "two", "4097"])
def test_the_ranks_must_fit_the_cluster(ranks):
    assert "from 1 to 4096" in simulate(ranks, SMALL, exit=BAD_INPUT).stderr
