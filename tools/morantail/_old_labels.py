"""Words for the models of releases 1.0 and 1.1, whose files have no /labels. Later models need none here."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from ._result import Labels

OBSERVABLES = {
    "tmrca": (r"t_\mathrm{mrca}", "", "generation"),
    "branch_length": ("L", "branch length", "generation"),
    "segregating_sites": ("S", "segregating sites", "site"),
}


def old_labels(model: dict[str, Any]) -> Labels:
    return Labels(*OBSERVABLES[model.get("observable", "tmrca")], tuple(_aspects(model).items()))


def _aspects(model: dict[str, Any]) -> dict[str, str]:
    aspects = {"population": _population(model)}
    if "coalescent" in model:
        aspects["coalescent"] = _coalescent(model["coalescent"])
        aspects["ploidy"] = {1: "haploid", 2: "diploid"}.get(model["ploidy"], f"ploidy {model['ploidy']}")
    else:
        aspects["offspring"] = _offspring(model["offspring"])
    if model.get("sample"):
        aspects["sample"] = f"sample of {_sample(model['sample'])}"
    if model.get("observable", "tmrca") != "tmrca":
        aspects["observable"] = model["observable"].replace("_", " ")
    if model.get("mutation"):
        aspects["mutation"] = f"μ = {model['mutation']:g}"
    if model.get("selection"):
        aspects["selection"] = "{carriers} carriers of advantage {advantage:g}".format(**model["selection"])
    if model.get("sizes"):
        aspects["sizes"] = _sizes(model["sizes"])
    if model.get("demes"):
        aspects["demes"] = "{count} demes ({layout}), migration {migration:g}".format(**model["demes"])
    return aspects


def _population(model: dict[str, Any]) -> str:
    if "demography" not in model:
        size = model["population"]
        short = np.format_float_scientific(size, trim="-", exp_digits=1).replace("+", "")
        return f"N = {short}" if size > 1e6 and len(short) < 7 else f"N = {size:.10g}"
    demes = model["demography"]["demes"]
    if len(demes) > 1:
        return f"{len(demes)} demes"
    sizes = [epoch[key] for epoch in demes[0]["epochs"] for key in ("start_size", "end_size") if key in epoch]
    return "N = " + _shortened([f"{size:g}" for size, _ in itertools.groupby(sizes)], " → ")


def _coalescent(law: dict[str, Any]) -> str:
    if law["law"] == "beta":
        return f"Beta coalescent α = {law['alpha']:g}"
    if law["law"] == "dirac":
        return f"Dirac coalescent ψ = {law['psi']:g} with share {law['share']:g}"
    return "Kingman"


def _sample(sample: int | dict[str, int]) -> str:
    if isinstance(sample, int):
        return str(sample)
    return _shortened([f"{count} {deme}" for deme, count in sample.items()], " + ")


def _offspring(law: dict[str, Any]) -> str:
    if law["law"] == "beta":
        return f"α = {law['alpha']:g}"
    if law["law"] == "fixed":
        return "Moran" if law["count"] == 2 else f"U = {law['count']}"
    if law["law"] == "fraction":
        return f"ψ = {law['psi']:g} with probability {law['probability']:g}"
    return "U ~ {" + _shortened([f"{u}: {weight:g}" for u, weight in law["weights"].items()]) + "}"


def _sizes(sizes: list[dict[str, int]]) -> str:
    return "N → " + _shortened([f"{size['population']} at t = {size['from']}" for size in sizes])


def _shortened(items: list[str], separator: str = ", ") -> str:
    return separator.join(items if len(items) <= 3 else [items[0], "…", items[-1]])
