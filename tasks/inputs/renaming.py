"""Giving series the names that `--name` asks for."""

from collections.abc import Iterable
from dataclasses import replace

from schemas.records import Inputs
from schemas.settings import Settings
from vasicek.errors import SettingError
from vasicek.sources import DataWarning, Reading
from vasicek.sources.wording import fold, list_some


def renamed(inputs: Inputs, settings: Settings, unread: Iterable[str] = ()) -> Inputs:
    """`unread` are the sources' other series, which `--name` may mention to no effect."""
    wanted, name = settings.name, settings.new_name
    if not wanted:
        return inputs
    old_names = [*(r.name for r in inputs.all_readings), *inputs.failures]
    known = set(map(fold, (*old_names, *unread)))
    unknown = [old for old in wanted if fold(old) not in known]
    # A series whose source failed has no name to match, and must not stop the others.
    if unknown and not inputs.failures:
        raise SettingError(
            f"--name {unknown[0]}={wanted[unknown[0]]} matches no series. Before the =, give one "
            f"of: {list_some(old_names, 40)}."
        )
    taken: dict[str, str] = {}
    for old in old_names:
        if (other := taken.setdefault(name(old), old)) != old:
            raise SettingError(
                f"With --name, {other} and {old} would both be named {name(old)}. Give each a "
                "name of its own."
            )
    return Inputs(
        readings=tuple(_with_name(r, name(r.name)) for r in inputs.readings),
        others=tuple(_with_name(r, name(r.name)) for r in inputs.others),
        failures={name(old): why for old, why in inputs.failures.items()},
        skipped={name(old): why for old, why in inputs.skipped.items()},
        lost=tuple(_with_name(r, name(r.name)) for r in inputs.lost),
    )


def _with_name(reading: Reading, name: str) -> Reading:
    def reworded(message: str) -> str:
        starts_with_name = message.startswith(f"{reading.name} ")
        return name + message.removeprefix(reading.name) if starts_with_name else message

    warnings = tuple(DataWarning(name, w.kind, reworded(w.message)) for w in reading.warnings)
    return replace(reading, name=name, rates=reading.rates.rename(name), warnings=warnings)
