"""Where a study's rates come from, without Prefect."""

from collections.abc import Collection
from contextlib import suppress

from schemas.records import Inputs
from schemas.settings import READING, SOURCES, Settings
from tasks.inputs.sources import read_all
from vasicek.errors import SettingError, SourceError
from vasicek.studies import Study


def without_daily_source(settings: Settings, given: Collection[str] = ()) -> Settings:
    """A source set in vasicek.toml or the environment is the daily run's, and not a study's."""
    unset = (name for name in (*SOURCES, *READING) if name not in given)
    return settings.model_copy(update={name: Settings.model_fields[name].default for name in unset})


def for_study(study: Study, settings: Settings) -> Settings:
    """Narrowed to the study's period, and with its FRED ids if no source is named."""
    start = max(study.start, settings.start or study.start)
    as_of = min(study.end, settings.as_of or study.end)
    if start > as_of:
        raise SettingError(
            f"{study.name} covers {study.start} to {study.end}. Leave out --start and --as-of."
        )
    update: dict[str, object] = {"start": start, "as_of": as_of}
    if not any(getattr(settings, name) for name in SOURCES):
        if not study.on_fred:
            raise SettingError(
                f"{study.name} needs a file, as FRED lacks its data. {study.how_to_get_data}"
            )
        update["fred"] = list(study.columns)
    return settings.model_copy(update=update)


def read_for_study(study: Study, settings: Settings) -> Inputs:
    if study.where and settings.csv and not settings.where:
        # The publisher's table mixes several series; a user's extract of it may not.
        with suppress(SourceError):
            return read_all(settings.model_copy(update={"where": dict(study.where)}))
    return read_all(settings)
