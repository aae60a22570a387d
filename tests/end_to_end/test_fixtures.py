"""Unfinished files of every released format can still be shown and finished. See ../fixtures/README.md."""

import shutil

import pytest
import yaml

from harness import SOURCE, UNFINISHED, Result, attempt, morantail
from truth import assert_agrees, exact

FIXTURES = sorted((SOURCE / "tests/fixtures/format_1").glob("*.h5"))


def neutral_model_of(config):
    """The variants of a fixture change nothing, so its law is that of the model without them."""
    model = yaml.safe_load(config)["model"]
    return {key: value for key, value in model.items() if key not in ("selection", "sizes", "demes")}


def test_there_are_fixtures_of_both_stages():
    assert {Result(path).status for path in FIXTURES} == {"tuning", "sampling"}


@pytest.mark.slow
@pytest.mark.parametrize("path", FIXTURES, ids=[path.stem for path in FIXTURES])
def test_an_old_file_is_shown_and_finished(path):
    shutil.copyfile(path, "run.h5")
    old = Result("run.h5")
    assert old.attrs["format_version"] == 1
    assert f"unfinished ({old.status})" in morantail("show", "run.h5").stdout
    morantail("status", "run.h5", exit=UNFINISHED)

    assert "resuming" in attempt(old.config, "--set=stop.wall_time=null").stderr
    result = Result("run.h5")
    assert result.generations > old.generations
    assert_agrees(result, exact(neutral_model_of(old.config), result.t_max))
