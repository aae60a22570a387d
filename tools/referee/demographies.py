"""Models whose tails belong to a rare migration or pulse. Each is a configuration's `model`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

Config = dict[str, Any]
SIZE = 10_000


def deme(name: str, size: float | Sequence[tuple[float, float]] = SIZE, parent: str = "", since: float = 0,
         **more: Any) -> Config:
    """The size may be a list of (size, the time until which it holds), from the oldest on."""
    epochs = size if isinstance(size, Sequence) else [(size, 0)]
    return {"name": name, "epochs": [{"start_size": each, "end_time": until} for each, until in epochs],
            **({"ancestors": [parent]} if parent else {}), **({"start_time": since} if since else {}), **more}


def pulse(source: str, dest: str, share: float, time: float) -> Config:
    return {"sources": [source], "dest": dest, "proportions": [share], "time": time}


def migration(source: str, dest: str, rate: float, **times: float) -> Config:
    return {"source": source, "dest": dest, "rate": rate, **times}


def kingman(sample: Config, demes: list[Config], **more: Any) -> Config:
    return {"coalescent": "kingman", "sample": sample,
            "demography": {"time_units": "generations", "demes": demes, **more}}


def brief_migration(genomes: int) -> Config:
    return kingman({"A": genomes}, [deme("A"), deme("G", SIZE, "A", 600_000)],
                   migrations=[migration("G", "A", 1e-8, start_time=2100, end_time=2000)])


TWO_GHOSTS = [deme("A"), deme("H", SIZE, "A", 20_000), deme("G", SIZE, "A", 1.5e6)]


def two_pulses(genomes: int) -> Config:
    return kingman({"A": genomes}, TWO_GHOSTS,
                   pulses=[pulse("G", "H", 1e-4, 10_000), pulse("H", "A", 1e-4, 2000)])


def two_migrations(genomes: int) -> Config:
    return kingman({"A": genomes}, TWO_GHOSTS,
                   migrations=[migration("G", "H", 1e-9), migration("H", "A", 1e-9)])


#: Four genomes meet soon only if a pulse takes them all into a tiny deme.
SHORTCUT = kingman({"A": 4}, [deme("A", [(SIZE, 500), (1e9, 0)]), deme("B", 10, "A", 1000)],
                   pulses=[pulse("B", "A", 1e-4, 50)])

#: Whatever has not met by 200,000 does so at once.
FOUNDER = kingman({"A": 6}, [deme("A", [(1, 200_000), (100_000, 0)])])


def _between(first: str, second: str, rate: float, **times: float) -> Config:
    return {"demes": [first, second], "rate": rate, **times}


def out_of_africa(sample: Config) -> Config:
    """With the parameters of Gutenkunst and others (2009), in generations."""
    growing = [deme(name, parent="OOA", epochs=[{"start_size": first, "end_size": last}])
               for name, first, last in (("CEU", 1000, 29_725), ("CHB", 510, 54_090))]
    return kingman(sample, [deme("YRI", [(7300, 8800), (12_300, 0)]), deme("OOA", [(2100, 848)], "YRI", 5600),
                            *growing],
                   migrations=[_between("YRI", "OOA", 2.5e-4), _between("YRI", "CEU", 3e-5),
                               _between("YRI", "CHB", 1.9e-5), _between("CEU", "CHB", 9.6e-5)])


def papuans_with_ghost(sample: Config) -> Config:
    """After Jacobs and others (2019), with a lineage of 2e6 generations that gives the Denisovans 1e-4."""
    archaic = 13_249
    return kingman(
        sample,
        [deme("YRI", [(32_671, 20_225), (41_563, 2218), (48_433, 0)]), deme("Old", SIZE, "YRI", 2e6),
         deme("DenA", [(archaic, 15_090), (100, 9750), (5083, 0)], "YRI", 20_225),
         deme("NeaA", [(archaic, 3375), (826, 0)], "DenA", 15_090), deme("Nea1", archaic, "NeaA", 3375),
         deme("Den1", archaic, "DenA", 9750), deme("Den2", archaic, "DenA", 12_500),
         deme("Ghost", [(1394, 2119), (8516, 0)], "YRI", 2218),
         deme("Papuan", [(243, 1685), (8834, 0)], "Ghost", 1784),
         deme("CHB", [(2231, 1659), (12_971, 1293), (9025, 0)], "Ghost", 1758),
         deme("CEU", 6962, "CHB", 1293)],
        migrations=[_between("YRI", "Ghost", 1.79e-4, start_time=1659), _between("CEU", "CHB", 3.14e-5),
                    _between("CHB", "Papuan", 5.72e-4, start_time=1659, end_time=1293),
                    _between("CHB", "Ghost", 4.42e-4, start_time=1659, end_time=1293),
                    _between("CHB", "Papuan", 5.72e-5, start_time=1293), _between("CEU", "Ghost", 4.42e-4)],
        pulses=[pulse("Old", "DenA", 1e-4, 16_000), pulse("Nea1", "Ghost", 0.024, 1853),
                pulse("Den2", "Papuan", 0.018, 1576), pulse("Nea1", "CHB", 0.011, 1566),
                pulse("Nea1", "Papuan", 0.002, 1412), pulse("Den1", "Papuan", 0.022, 1028),
                pulse("Nea1", "CHB", 0.002, 883)])
