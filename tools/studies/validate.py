"""The command tools/validate."""

from __future__ import annotations

from . import bulk, command, error_bars, guides, histories, known_answers, populations, random_models

DESCRIPTION = """Sets the sampler's results against exact laws. The exit status is 1 if a study
misses its target, and 2 if it could not be carried out."""

STUDIES = (
    error_bars.STUDY,
    guides.ERRORS_STUDY,
    known_answers.STUDY,
    known_answers.COINS_STUDY,
    known_answers.MODELS_STUDY,
    guides.MODELS_STUDY,
    random_models.STUDY,
    populations.STUDY,
    bulk.STUDY,
    histories.STUDY,
)


def main() -> int:
    return command.main("validate", DESCRIPTION, STUDIES)
