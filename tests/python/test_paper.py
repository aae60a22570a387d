"""tools/paper, from the configurations to the figures."""

import shutil

import h5py
import pytest

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tool, tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "the paper's"
    done = tool("paper", "--quick", "-o", path)
    assert done.returncode == 0, done.stderr
    return path


def test_it_draws_eight_figures_and_the_table(folder):
    for number in range(1, 9):
        assert (folder / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
    rows = [line.split("|") for line in (folder / "table.md").read_text().splitlines() if "| δ at" in line]
    assert [float(row[3].split("(")[0]) for row in rows] == pytest.approx([2 / 3] * 3, abs=0.002)
    assert [float(row[4]) for row in rows] == pytest.approx([2 / 3] * 3, abs=1e-6)


def test_it_makes_only_what_is_missing_and_notices_a_wrong_number(tool, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    missing, kept = copy / "population/population50.h5", copy / "population/population100.h5"
    missing.unlink()
    with h5py.File(kept, "r+") as file:
        file["summary"].attrs.modify("delta", 0.68)
    written = kept.stat().st_mtime_ns

    done = tool("paper", "--plot-only", "-o", copy)
    assert done.returncode == 1 and "finished 2 of 3" in done.stderr

    done = tool("paper", "--quick", "-o", copy)
    assert missing.exists() and kept.stat().st_mtime_ns == written
    assert done.returncode == 1 and done.stderr.count("error:") == 1
    assert "δ at N = 100, α = 1 is 0.68" in done.stderr


def test_a_missing_program_is_named(tool, tmp_path):
    done = tool("paper", "-o", tmp_path, MORANTAIL=str(tmp_path / "nothing"))
    assert done.returncode == 1 and "nothing', which is not a program" in done.stderr
