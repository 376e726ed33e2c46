"""Reading the sources that the settings name, without Prefect."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from schemas.records import Inputs
from schemas.settings import ALL_FILES, SOURCES, Settings
from tasks.inputs.preparing import resampled, with_warning
from tasks.inputs.renaming import renamed
from tasks.inputs.terms import FILES, SAMPLE, check_stated_terms, with_terms
from vasicek import sources
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.errors import SettingError, SourceError
from vasicek.sources import Reading, SourceData
from vasicek.sources.feeds.provider import Provider
from vasicek.sources.feeds.reader import lost_series, no_rates, read_feed
from vasicek.sources.files.tables.joining import NoValuesError
from vasicek.sources.providers.registry import CURVES, MARKETS, PROVIDERS, official_terms
from vasicek.sources.wording import fold, list_some


def _read_service(provider: Provider, code: str, settings: Settings) -> SourceData:
    feed, options = provider.feed(code), settings.read_options
    return read_feed(provider, feed, options, settings.cache_path, refresh=settings.refresh)


def _read_files(_: str, settings: Settings) -> SourceData:
    # The rate in force at --start may have been set long before it.
    start = None if settings.resample else settings.start
    return sources.read_files(settings.csv, replace(settings.read_options, start=start))


READERS: dict[str, Callable[[str, Settings], SourceData]] = {
    "sample": lambda _, settings: sources.read_sample(settings.read_options),
    "csv": _read_files,
    **{name: partial(_read_service, provider) for name, provider in PROVIDERS.items()},
}


@dataclass(frozen=True)
class Request:
    """One thing to read. A request `for_curve` was not asked for, and may fail quietly.

    `columns` are the series to take from it, and `series` all that it is known to have.
    """

    kind: str
    name: str
    for_curve: bool = False
    columns: tuple[str, ...] = ()
    series: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.name if self.series in ((), (self.name,)) else f"{self.kind} {self.name}"

    def read(self, settings: Settings) -> SourceData:
        """What was read, or why not: one failed source does not stop the others."""
        try:
            own = settings.model_copy(update={"column": list(self.columns)})
            answer = READERS[self.kind](self.name, own)
        except SourceError as error:
            failures = dict.fromkeys(self.series or [self.name], str(error))
            # A maturity that was not issued in the period is not missed.
            is_lost = self.series and not isinstance(error, NoValuesError)
            return SourceData((), failures=failures, lost=self.lost(failures) if is_lost else ())
        source = FILES if self.kind == "csv" else self.kind
        return resampled(with_terms(self._narrowed(answer), source, settings), settings)

    def lost(self, why: dict[str, str]) -> tuple[Reading, ...]:
        provider = PROVIDERS[self.kind]
        return lost_series(provider, provider.feed(self.name), why)

    def _narrowed(self, answer: SourceData) -> SourceData:
        """A service sends a whole feed, whichever of its series were asked for."""
        if not (self.series and self.columns):
            return answer
        read = {reading.name: reading for reading in answer.readings}
        absent = {
            name: f"{name} has no values in the period asked for. Widen --start and --as-of."
            for name in self.columns
            if name not in read
        }
        return replace(
            answer,
            readings=tuple(read[name] for name in self.columns if name in read),
            others=tuple(reading for name, reading in read.items() if name not in self.columns),
            failures=absent | dict(answer.failures),
        )


def plan(settings: Settings) -> list[Request]:
    named = [
        service_request(provider.name, code.upper())
        for provider in PROVIDERS.values()
        for code in (getattr(settings, provider.setting) if provider.setting else ())
    ]
    requests, columns = _plan_markets(settings, named)
    requests += named
    if settings.sample:
        requests.append(Request("sample", "sample", columns=columns))
    if settings.csv:
        requests.append(Request("csv", "files", columns=columns))
    if not requests:
        raise SettingError(
            "No source of rates is set. Give --market NAME, --policy-rate CODE, --sample, "
            "--fred ID or --file PATH, or set one of them in vasicek.toml."
        )
    return list(dict.fromkeys(requests))


def with_official_curve(settings: Settings, currency: str | None = None) -> Settings:
    """With no source of rates, a currency stands for its official market."""
    currency = settings.currency.get(ALL_FILES) or currency
    if not currency or any(getattr(settings, source) for source in SOURCES):
        return settings
    markets = [
        market
        for market, feeds in MARKETS.items()
        if any(terms.currency == currency for feed in feeds for terms in feed.series.values())
    ]
    return settings.model_copy(update={"market": markets})


def service_request(provider: str, code: str) -> Request:
    try:
        return Request(provider, code, series=tuple(PROVIDERS[provider].feed(code).series))
    except SourceError:
        # Reading it gives the same error, and then fails only this source.
        return Request(provider, code)


def _plan_markets(
    settings: Settings, named: list[Request]
) -> tuple[list[Request], tuple[str, ...]]:
    """The markets' requests, and those of `--column` that are left for the files.

    A series that is `named` by its own code is read whatever `--column` says.
    """
    requests = [
        service_request(f.provider, f.code) for name in settings.market for f in MARKETS[name]
    ]
    offered = [name for request in requests for name in request.series]
    has_files = bool(settings.csv or settings.sample)
    if not has_files:
        offered += [name for request in named for name in request.series]
    chosen, left = [], []
    for column in settings.column:
        # SOFR stands for US_SOFR, and 10Y for each market's, unless a file could mean its own.
        ending = f"_{fold(column)}"
        by_ending = [name for name in offered if fold(name).endswith(ending) and not has_files]
        matches = [name for name in offered if fold(name) == fold(column)] or by_ending
        chosen += matches
        left += [] if matches else [column]
    if left and requests and not has_files:
        raise SettingError(
            f"There is no series {left[0]!r}. Give --column one of: {list_some(offered, 60)}."
        )
    if chosen:
        taken = (replace(r, columns=tuple(n for n in r.series if n in chosen)) for r in requests)
        requests = [request for request in taken if request.columns]
    return requests, tuple(left)


def plan_curves(
    requests: list[Request], answers: list[SourceData], *, to_fit: bool = False
) -> list[Request]:
    """What is still to read of the curves of the series that did arrive.

    A curve that is `to_fit` is left as given if it has enough yields, and else is asked for whole.
    """
    curves = Inputs(tuple(reading for answer in answers for reading in answer.readings)).curves
    wanted = dict.fromkeys(r.terms.curve for answer in answers for r in answer.readings)
    extra = []
    for curve in map(str, wanted):
        if to_fit and len(curves.get(curve, ())) > FEWEST_MATURITIES:
            continue
        extra += [service_request(feed.provider, feed.code) for feed in CURVES.get(curve, ())]
        extra += [Request("sample", "sample")] if curve == SAMPLE else []
    read = {(request.kind, request.name) for request in requests}
    return [replace(r, for_curve=not to_fit) for r in extra if (r.kind, r.name) not in read]


def read_each(requests: list[Request], settings: Settings) -> list[SourceData]:
    return [request.read(settings) for request in requests]


def read_all(settings: Settings) -> Inputs:
    """The series asked for, one source after another."""
    requests = plan(settings)
    return assemble(requests, read_each(requests, settings), settings)


def read_with_curves(
    settings: Settings,
    read: Callable[[list[Request], Settings], list[SourceData]] = read_each,
    *,
    to_fit: bool = False,
) -> Inputs:
    """The series asked for, and then what their curves still lack."""
    requests = plan(settings)
    answers = read(requests, settings)
    extra = plan_curves(requests, answers, to_fit=to_fit)
    return assemble(requests + extra, answers + read(extra, settings), settings)


def assemble(requests: list[Request], answers: list[SourceData], settings: Settings) -> Inputs:
    """Join the answers: the series asked for, and the other yields of their curves."""
    readings: dict[str, Reading] = {}
    spare: list[Reading] = []
    lost = [one for answer in answers for one in answer.lost]
    failures: dict[str, str] = {}
    missing: dict[str, str] = {}
    skipped: dict[str, str] = {}
    for request, answer in zip(requests, answers, strict=True):
        spare += [*answer.others, *(answer.readings if request.for_curve else ())]
        if request.series and not (answer.readings or answer.failures):
            empty = dict.fromkeys(
                request.series, no_rates(PROVIDERS[request.kind].title, request.series)
            )
            (missing if request.for_curve else skipped).update(empty)
            lost += request.lost(empty)
        for name, why in answer.failures.items():
            is_unasked = request.series and request.columns and name not in request.columns
            if not (request.for_curve or is_unasked):
                failures[name] = why
            if name in request.series:
                missing[name] = why
        for reading in () if request.for_curve else answer.readings:
            if reading.name in readings:
                raise SettingError(
                    f"Both {readings[reading.name].source} and {reading.source} have a series "
                    f"named {reading.name}. Give only one of them, or rename the column."
                )
            readings[reading.name] = reading
    if not readings:
        raise SourceError("\n".join(dict.fromkeys((failures | skipped).values())))

    unread = [
        *(name for answer in answers for layout in answer.layouts for name in layout.columns),
        *(other.name for other in spare),
        *_series_on_offer(requests, readings.values()),
    ]
    if not failures:
        check_stated_terms([*readings.values(), *spare], [*readings, *unread], settings)
    needed = {reading.terms.curve for reading in readings.values()}
    every = dict(readings)
    for other in (other for other in spare if other.terms.is_point and other.terms.curve in needed):
        if (holder := every.setdefault(other.name, other)) is not other:
            missing[other.name] = (
                f"{holder.source} has a series of that name too. Read the two in separate runs, "
                "or give both one --curve."
            )
    others = tuple(reading for name, reading in every.items() if name not in readings)
    warned = tuple(_warn_of_lost_yields(reading, missing) for reading in readings.values())
    inputs = Inputs(warned, others, failures, skipped, lost=tuple(lost))
    return renamed(inputs, settings, unread)


def _series_on_offer(requests: Sequence[Request], readings: Iterable[Reading]) -> Iterator[str]:
    yield from (name for request in requests for name in request.series)
    for curve in {str(reading.terms.curve) for reading in readings}:
        yield from (name for feed in CURVES.get(curve, ()) for name in feed.series)


def _warn_of_lost_yields(reading: Reading, missing: dict[str, str]) -> Reading:
    lost = ((name, official_terms(name)) for name in missing)
    absent = [name for name, terms in lost if terms.is_point and terms.curve == reading.terms.curve]
    if not absent:
        return reading
    note = f"{reading.name} is forecast without {list_some(absent, 4)}. {missing[absent[0]]}"
    return with_warning(reading, "curve", note)
