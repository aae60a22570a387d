"""The command tools/validate."""

from __future__ import annotations

from . import bulk, command, error_bars, histories, known_answers, random_models

DESCRIPTION = """Sets the sampler's results against exact laws. The exit status is 1 if a study
misses its target, and 2 if it could not be carried out."""

STUDIES = (*error_bars.STUDIES, *known_answers.STUDIES, random_models.STUDY, bulk.STUDY, histories.STUDY)


def main() -> int:
    return command.main("validate", DESCRIPTION, STUDIES)
