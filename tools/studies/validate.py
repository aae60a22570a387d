"""The command tools/validate."""

from __future__ import annotations

from . import bulk, command, error_bars, histories, known_answers, problems, random_models, random_problems

DESCRIPTION = """Sets the sampler's results against exact laws. The exit status is 1 if a study
misses its target, and 2 if it could not be carried out."""

STUDIES = (*error_bars.STUDIES, *known_answers.STUDIES, random_models.STUDY, problems.STUDY,
           *random_problems.STUDIES, bulk.STUDY, histories.STUDY)


def main() -> int:
    return command.main("validate", DESCRIPTION, STUDIES)
