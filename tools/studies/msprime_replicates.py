"""A script for an interpreter that has msprime and demes: it takes a job as JSON, and prints replicates."""

from __future__ import annotations

import json
import sys
import time
from typing import Any

import demes
import msprime


def arguments_for(job: dict[str, Any]) -> dict[str, Any]:
    if "demography" not in job:
        law = dict(job["law"])
        return {"model": getattr(msprime, law.pop("name"))(**law), "ploidy": 1,
                "population_size": job["population"], "samples": job["sample"]}
    source = job["demography"]
    graph = demes.load(source) if isinstance(source, str) else demes.Builder.fromdict(source).resolve()
    sample = job["sample"] if isinstance(job["sample"], dict) else {graph.demes[0].name: job["sample"]}
    return {"demography": msprime.Demography.from_demes(graph),
            "samples": [msprime.SampleSet(count, deme, ploidy=1) for deme, count in sample.items()]}


def main() -> None:
    job = json.loads(sys.argv[1])
    replicates = msprime.sim_ancestry(num_replicates=job["replicates"], random_seed=job["seed"],
                                      **arguments_for(job))
    found: dict[str, Any] = {"version": msprime.__version__, "tmrca": [], "branch_length": []}
    start = time.process_time()
    for replicate in replicates:
        if not job.get("only_time"):
            tree = replicate.first()
            found["tmrca"].append(tree.time(tree.root))
            found["branch_length"].append(tree.total_branch_length)
    print(json.dumps({**found, "cpu_seconds": time.process_time() - start}))


if __name__ == "__main__":
    main()
