"""Published studies, recomputed. A new one is a file beside these and a line in `STUDIES`."""

import pandas as pd

from vasicek.errors import look_up
from vasicek.studies import jepchumba_2023, park_2024, polanitzer_2023, schurman_2021, wu_2024
from vasicek.studies.study import Study, StudyResult

STUDIES: dict[str, Study] = {
    study.name: study
    for study in (
        wu_2024.STUDY,
        schurman_2021.STUDY,
        park_2024.STUDY,
        jepchumba_2023.STUDY,
        polanitzer_2023.STUDY,
    )
}

__all__ = ["STUDIES", "Study", "StudyResult", "run_study"]


def run_study(name: str, rates: pd.DataFrame | pd.Series, *, seed: int = 0) -> StudyResult:
    """Recompute a study from date-indexed percent rates that cover its period.

    Args:
        name: "wu-2024", "schurman-2021", "park-2024", "jepchumba-2023" or "polanitzer-2023".
        rates: The study's data. `STUDIES[name]` says which, and where to get them.
        seed: The seed of its simulations.

    Example:
        >>> funds = vasicek.read_fred("FEDFUNDS").to_frame()  # doctest: +SKIP
        >>> vasicek.run_study("schurman-2021", funds).figures  # doctest: +SKIP
    """
    return look_up(STUDIES, name, "study").run(rates, seed=seed)
