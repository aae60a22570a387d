"""msprime, and the published demographies on which it is compared with us. Neither is part of the project."""

from __future__ import annotations

import argparse
import importlib.util
import json
import shutil
import sys
from pathlib import Path
from typing import Any

from reproduce.program import CHECKOUT, Failure

from .command import progress
from .runner import Config, execute

SAMPLES = {"gutenkunst_ooa": {"YRI": 10, "CEU": 10, "CHB": 10},
           "jacobs_papuans": {"YRI": 3, "CHB": 3, "Papuan": 6}, "zigzag": 20}
OBSERVABLES = ("tmrca", "branch_length", "segregating_sites")
MUTATION = 1e-4


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demes", type=Path, metavar="FOLDER",
                        help=f"holds the Demes specification's examples {', '.join(SAMPLES)}, as NAME.yaml")
    parser.add_argument("--msprime", metavar="PYTHON", help="an interpreter that has msprime and demes "
                        "(default: this one, or else micromamba installs one into build/msprime)")


def published(options: argparse.Namespace, name: str) -> Config:
    """The model of one of SAMPLES."""
    if options.demes is None:
        raise Failure(f"{name} needs --demes FOLDER, with the examples of the Demes specification")
    return {"coalescent": "kingman", "demography": str(options.demes.absolute() / f"{name}.yaml"),
            "sample": SAMPLES[name]}


def observing(model: Config, observable: str) -> Config:
    return {**model, "observable": observable,
            **({"mutation": MUTATION} if observable == "segregating_sites" else {})}


def interpreter(options: argparse.Namespace) -> str:
    if options.msprime:
        return str(options.msprime)
    if all(map(importlib.util.find_spec, ("msprime", "demes"))):
        return sys.executable
    python = CHECKOUT / "build/msprime/bin/python"
    if not python.exists():
        if not shutil.which("micromamba"):
            raise Failure("msprime is not installed, nor is micromamba; give --msprime PYTHON")
        progress("installing msprime from conda-forge")
        execute(["micromamba", "create", "--yes", "--prefix", python.parents[1], "--override-channels",
                 "--channel", "conda-forge", "msprime", "demes"])
    return str(python)


def simulate(python: str, job: Config) -> Any:
    script = Path(__file__).with_name("msprime_replicates.py")
    return json.loads(execute([python, "-I", script, json.dumps(job)]))
