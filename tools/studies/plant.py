"""Builds a copy of the program with a known bias, to show that the validation can fail."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from reproduce.program import CHECKOUT, Failure

from .runner import execute

SOURCES = ("CMakeLists.txt", "include", "src", "tools/cmake", "tools/simulator",
           "tools/morantail/format_2.txt")


class Bias(NamedTuple):
    about: str
    file: str
    right: str
    wrong: str


BIASES = {
    "move": Bias(
        "one regrow in 200 keeps a row too few",
        "src/moves/key_replica.cpp",
        "history_->regrow(kept,",
        "history_->regrow(kept - (kept > 0 && random_.below(200) == 0),"),
    "swap": Bias("every swap is accepted", "src/tempering/replica_exchange.cpp", "std::exp(log_odds)",
                 "1 + std::exp(log_odds)"),
}


def biased_sources(bias: Bias) -> dict[Path, bytes]:
    """The checkout's sources by relative path, with the one change."""
    paths = [path for name in SOURCES for path in (CHECKOUT / name, *(CHECKOUT / name).rglob("*"))]
    sources = {path.relative_to(CHECKOUT): path.read_bytes() for path in paths if path.is_file()}
    text = sources.get(Path(bias.file), b"").decode()
    if text.count(bias.right) != 1:
        raise Failure(f"{bias.file} does not hold `{bias.right}` exactly once: update BIASES in {__file__}")
    return {**sources, Path(bias.file): text.replace(bias.right, bias.wrong).encode()}


def configure_biased(bias: Bias, folder: Path) -> Path:
    """Returns the build folder. Files that are already right are kept, so a second bias builds quickly."""
    for name, content in biased_sources(bias).items():
        copy = folder / name
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
    build = folder / "build"
    execute(["cmake", "-S", folder, "-B", build, "-DCMAKE_BUILD_TYPE=Release"])
    return build


def build_biased(bias: Bias, folder: Path, jobs: int) -> str:
    """Returns the program."""
    build = configure_biased(bias, folder)
    execute(["cmake", "--build", build, "--target", "morantail_program", "--parallel", str(jobs)])
    return str(build / "morantail")
