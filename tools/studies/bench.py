"""The command tools/bench."""

from __future__ import annotations

from . import command, comparison, guides, known_answers, notebook, population_speed, ranks, speed

DESCRIPTION = """Measures what results cost, and sets the figures against their targets. Run it on
a quiet machine. The exit status is 1 if a target is missed or a run does not converge."""

STUDIES = (speed.STUDY, known_answers.STUDY._replace(seeds=3), *guides.STUDIES, population_speed.STUDY,
           notebook.STUDY, ranks.STUDY, comparison.STUDY)


def main() -> int:
    return command.main("bench", DESCRIPTION, STUDIES)
