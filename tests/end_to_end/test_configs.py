"""Every configuration that we ship is valid."""

from pathlib import Path

import pytest

from harness import SOURCE, morantail

FOLDER = SOURCE / "configs"
CONFIGS = sorted(str(path.relative_to(FOLDER)) for path in FOLDER.rglob("*.yaml"))


def test_there_are_configurations():
    assert "quickstart.yaml" in CONFIGS


@pytest.mark.parametrize("name", CONFIGS)
def test_check_accepts_it_without_a_warning_and_reads_its_own_output(name):
    checked = morantail("check", FOLDER / name)
    assert checked.stderr == "" and "\n# tasks: " in checked.stdout
    Path(Path(name).name).write_text(checked.stdout)
    assert morantail("check", Path(name).name).stdout == checked.stdout
