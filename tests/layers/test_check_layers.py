"""tools/check-layers finds each kind of fault, and nothing else."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECK_LAYERS = Path(__file__).resolve().parents[2] / "tools" / "check-layers"


def check(root, path, line):
    file = root / path
    file.parent.mkdir(parents=True)
    file.write_text(f"/* two lines\n   of comment */\n{line}\n")
    return subprocess.run([sys.executable, CHECK_LAYERS, root], capture_output=True, text=True)


@pytest.mark.parametrize("path, line, cause", [
    ("src/process/a.cpp", '#include "moves/replica.hpp"', "later layer"),
    ("src/process/a.cpp", "#include <moves/replica.hpp>", "later layer"),
    ("src/process/a.cpp", '#include "process/../moves/replica.hpp"', "later layer"),
    ("src/families/a.cpp", '#include "../moves/replica.hpp"', "by its layer"),
    ("src/tempering/a.cpp", "#include <mpi.h>", "mpi.h"),
    ("src/run/a.cpp", "MPI_Barrier(communicator);", "MPI call"),
    ("src/run/a.cpp", "#include <yaml-cpp/yaml.h>", "yaml-cpp"),
    ("src/cli/a.cpp", "#include <hdf5.h>", "HDF5"),
    ("src/config/a.cpp", "#include <boost/program_options.hpp>", "Program_options"),
    ("src/run/a.cpp", 'fmt::print("hello");', "printing"),
    ("src/run/a.cpp", "std::cerr << '\"' << \"hello\";", "printing"),
    *((f"src/{layer}/a.cpp", f'#include "{header}"', "later layer")
      for layer in "process analysis parallel measure moves tuning tempering".split()
      for header in ("families/model.hpp", "families/exact/law.hpp")),
    ("src/analysis/a.cpp", '#include "tempering/verdict.hpp"', "later layer"),
    ("src/config/a.cpp", '#include "tempering/tempering.hpp"', "may include only"),
    ("src/config/a.cpp", '#include "tuning/plan.hpp"', "may include only"),
    ("src/format/v1/a.cpp", '#include "base/archive.hpp"', "may include only"),
    ("src/format/v1/a.cpp", '#include "analysis/blocks.hpp"', "may include only"),
    ("src/format/v1/a.cpp", "#include <morantail/process.hpp>", "may include only"),
    ("src/families/moran/kernels.cpp", '#include "families/moran/exact/exact.hpp"', "solvers"),
    ("src/families/moran/a.cpp", '#include "families/coalescent/model.hpp"', "private"),
    ("src/families/moran/a.cpp", '#include "families/old_kernels/old_kernels.hpp"', "private"),
    ("src/families/moran/a.cpp", '#include "tuning/plan.hpp"', "may include only"),
    ("src/run/a.cpp", '#include "families/moran/model.hpp"', "private"),
    ("include/morantail/a.hpp", '#include "base/bytes.hpp"', "not installed"),
    ("include/morantail/detail/a.hpp", "#include <fmt/format.h>", "may not have"),
    ("src/base/a.cpp", "#include <fmt/core.h>", "fmt/format.h"),
    ("include/morantail/a.hpp", "#include <mpi.h>", "mpi.h"),
])
def test_a_fault_is_named_with_its_line(tmp_path, path, line, cause):
    result = check(tmp_path, path, line)
    assert result.returncode == 1
    assert result.stdout.startswith(f"{path}:3: ") and cause in result.stdout


def test_a_new_folder_must_be_given_a_place(tmp_path):
    result = check(tmp_path, "src/utilities/a.cpp", "")
    assert result.returncode == 1 and "not in any layer" in result.stdout


@pytest.mark.parametrize("path, line", [
    ("src/families/a.cpp", '#include "process/kernel.hpp"'),
    ("src/families/a.cpp", '#include "tuning/options.hpp"'),
    ("src/format/v1/a.cpp", '#include "base/record.hpp"'),
    ("src/format/v1/a.cpp", "#include <vector>"),
    ("src/base/a.cpp", '#include "morantail/error.hpp"'),
    ("src/base/a.cpp", "#include <random>"),
    ("src/run/a.cpp", '#include "families/model.hpp"'),
    ("src/families/moran/model.cpp", '#include "families/moran/exact/exact.hpp"'),
    ("include/morantail/mpi.hpp", "#include <mpi.h>"),
    ("src/cli/a.cpp", 'fmt::print(stderr, "hello");'),
    ("src/run/a.cpp", 'throw Error("no stdout");  // nor std::cout'),
])
def test_what_is_allowed_passes(tmp_path, path, line):
    result = check(tmp_path, path, line)
    assert (result.returncode, result.stdout) == (0, "")
