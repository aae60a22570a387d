"""The installed tree works on its own, after a move to a folder with a space in its name."""

import os
import re
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["MORANTAIL_BUILD"])


def output(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def without(variable):
    return {name: value for name, value in os.environ.items() if name != variable}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    # Naming the one component there is spares the install_manifest.txt of a real installation.
    output("cmake", "--install", BUILD, "--prefix", folder / "first", "--component", "Unspecified")
    return (folder / "first").rename(folder / "my programs")


def test_an_installed_configuration_is_run_and_plotted(prefix, tmp_path):
    program = prefix / "bin/morantail"
    config = prefix / "share/morantail/configs/quickstart.yaml"
    launcher = [os.environ["MORANTAIL_MPIEXEC"], "-n", "2"]
    output(*launcher, program, "run", config, "--set", "range.depth=8", "--set", "seed=1", cwd=tmp_path)
    output(program, "status", tmp_path / "quickstart.h5")
    environment = without("PYTHONPATH")
    output(prefix / "bin/morantail-plot", "quickstart.h5", "-o", "report.png", cwd=tmp_path, env=environment)
    assert (tmp_path / "report.png").read_bytes().startswith(b"\x89PNG")


def test_nothing_installed_points_into_the_checkout_or_the_build(prefix):
    (library,) = prefix.rglob("libmorantail.so")
    texts = [output("readelf", "--dynamic", file) for file in (library, prefix / "bin/morantail")]
    texts += [file.read_text() for file in prefix.rglob("*.cmake")]
    for folder in (BUILD, Path(__file__).resolve().parents[2]):
        assert not [text for text in texts if f"{folder}/" in text]


def test_the_example_process_builds_through_find_package(prefix, tmp_path):
    example = prefix / "share/doc/morantail/docs/examples/gamblers_ruin"
    output("cmake", "-S", example, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    output("cmake", "--build", tmp_path)
    assert os.access(tmp_path / "ruin", os.X_OK)


def test_the_blocks_of_the_librarys_page_make_a_program_that_runs(prefix, tmp_path):
    page = (prefix / "share/doc/morantail/docs/library.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```cpp\n(.*?)^```", page, re.M | re.S)
    ruin, queue, subsequence, product, guide, replay, groups = blocks
    guided_queue = queue.replace("\n};", f"\n{guide}}};", 1)
    (tmp_path / "CMakeLists.txt").write_text(re.search(r"^```cmake\n(.*?)^```", page, re.M | re.S)[1])
    (tmp_path / "ruin.cpp").write_text(f"""
        #include <algorithm>
        #include <morantail/mpi.hpp>
        {ruin.replace("int main()", "int first_example()")}
        {product}
        static_assert(morantail::Function<Product>);
        int main() {{
          MPI_Init(nullptr, nullptr);
          const int status = first_example();
          {guided_queue} {subsequence} {replay} {groups}
          MPI_Finalize();
          std::cout << longest.log10_survival.back() << ' ' << length.log10_p.back() << ' ' << states.size();
          return longest.converged && length.converged && duration.converged ? status : 4;
        }}""", encoding="utf-8")
    output("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}",
           "-DCMAKE_CXX_FLAGS=-O1")
    output("cmake", "--build", tmp_path / "build")
    overflow, sorted_order, states = map(float, output(tmp_path / "build/ruin", cwd=tmp_path).split()[-3:])
    output(prefix / "bin/morantail", "status", tmp_path / "ruin.h5")
    # The page's exact values, to five times the default precision.
    assert (overflow, sorted_order) == pytest.approx((-8.94, -18.39), abs=0.22)
    assert abs(states - 402) <= 40  # this range keeps a history for every 40 times or fewer


def test_the_job_scripts_find_the_installed_program(prefix):
    script = 'source "$1/run.sbatch" && find_program "$1"'
    found = output("bash", "-c", script, "bash", prefix / "share/morantail/jobs", env=without("MORANTAIL"))
    assert Path(found.strip()) == (prefix / "bin/morantail").resolve()


@pytest.mark.parametrize("words, expected", [
    (["s"], ["show", "status"]),
    (["run", "--ov"], ["--overwrite"]),
    (["show", "--c"], ["--csv"]),
    (["run", "a"], ["a run.yaml"]),
    (["run", "a run.yaml", "-o", "a"], ["a run.h5"]),
    (["show", "a"], ["a run.h5"]),
])
def test_bash_completes(prefix, tmp_path, words, expected):
    (tmp_path / "a run.yaml").touch()
    (tmp_path / "a run.h5").touch()
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _morantail "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf '%s\\n' "${COMPREPLY[@]}" """
    completion = prefix / "share/bash-completion/completions/morantail"
    found = output("bash", "-c", script, completion, prefix / "bin/morantail", *words, cwd=tmp_path)
    assert found.splitlines() == expected
