"""The shape of the package."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import morantail

PACKAGE = Path(morantail.__file__).parent


def imports_of(file):
    """The package's files that it imports anywhere, also within a function or for a type checker."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("morantail") for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level:
            home = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = [home / f"{alias.name}.py", home.with_suffix(".py"), home / "__init__.py"]
                yield next(place for place in places if place.is_file())
        elif isinstance(node, ast.ImportFrom):
            assert not node.module.startswith("morantail")


def test_imports_have_no_circle():
    graph = {file: set(imports_of(file)) for file in PACKAGE.rglob("*.py")}
    assert PACKAGE / "_compile.py" in graph[PACKAGE / "_library.py"]  # a lazy one
    graphlib.TopologicalSorter(graph).prepare()


def test_a_function_is_refused_at_the_size_where_the_library_would_refuse_it():
    limits = (Path(__file__).parents[2] / "src/base/limits.hpp").read_text(encoding="utf-8")
    most = int(re.search(r"int rows = ([\d']+)", limits)[1].replace("'", ""))
    assert morantail.Function("f", most, sum).size == most
    for size in (most + 1, 1e9):
        with pytest.raises(ValueError, match=f"from 1 to {most}"):
            morantail.Function("f", size, sum)
