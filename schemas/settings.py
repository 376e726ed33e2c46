"""Every setting, in one validated model that is also the flows' parameter form in Prefect."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    FiniteFloat,
    PositiveInt,
    ValidationError,
    field_serializer,
    model_validator,
)
from pydantic_settings import (
    BaseSettings,
    InitSettingsSource,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from schemas import layers, parsers
from vasicek.errors import SettingError
from vasicek.estimation.estimators import ESTIMATORS
from vasicek.models import MODELS
from vasicek.options import by_interface, option
from vasicek.selection.windows import DEFAULT_MODELS, METHODS, Selection
from vasicek.series import Gaps
from vasicek.series.resampling import Period
from vasicek.sources.providers.registry import MARKETS
from vasicek.sources.reading import SAMPLE_BOOK, Duplicates, ReadOptions, Unit
from vasicek.sources.secrets import redact, redact_location
from vasicek.sources.terms import Kind
from vasicek.sources.wording import fold

SOURCES = ("sample", "market", "policy_rate", "fred", "csv")
ALL_FILES = parsers.ALL_FILES
FILE_LAYOUT = (
    *("column", "where", "name", "curve", "currency", "kind", "resample", "unit", "duplicates"),
    *("date_format", "date_column", "decimal", "encoding", "sheet"),
)
READING = (*FILE_LAYOUT, "start", "as_of", "gaps", "dt", "strict", "cache", "refresh")
SELECTION = (
    *("model", "estimator", "method"),
    *("test_months", "few_years", "rolling_years", "min_observations"),
)
BOOK_FILES = (
    *("cashflows", "book_decimal", "book_date_format", "book_sheet"),
    *("book_column", "book_default", "book_unit", "book_owed"),
)
BOOK = (
    *BOOK_FILES,
    *("risk_horizon", "risk_paths"),
    *("shock_table", "shock_sizes", "eu_floor", "aged", "basis", "volatility", "swap_curve"),
)
INTEREST = ("budget", "book_budget", "budget_alert", "rollover")
OPERATION = ("db", "lock_timeout", "dask", "notify")
SCHEDULE = ("cron", "timezone", "port")
# These change how a run is carried out, never its numbers.
_NOT_IDENTITY = {
    *OPERATION,
    *SCHEDULE,
    "report",
    "daily_message",
    "batch_size",
    "as_of",
    "strict",
    "cache",
    "refresh",
}
# Runs stored without these must still match, or a backfill would repeat their dates.
_IDENTITY_IF_SET = (
    *("name", "market", "policy_rate", "curve", "currency", "kind", "resample", "interpolation"),
    *BOOK,
    *INTEREST,
)


def _setting(default: Any, description: str, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


_Listed, _CommaListed = BeforeValidator(parsers.listed), BeforeValidator(parsers.comma_listed)
_Paired = BeforeValidator(parsers.paired)
_Years = Annotated[float, Field(gt=0, le=200)]
_Name = Annotated[str, AfterValidator(parsers.new_name)]
_ByColumn = BeforeValidator(parsers.paired_or_for_all)
_Economy = Annotated[
    str, parsers.letters(2, "give two letters, such as GB, or XM for the euro area")
]
_Currency = Annotated[str, parsers.letters(3, "give three letters, such as EUR")]
_Shock = Annotated[float, Field(ge=0, le=5000)]
_Basis = Annotated[float, Field(ge=-20, le=20)]
_Count = Annotated[int, Field(ge=1, le=200)]


class Settings(BaseSettings):
    """Flags come first, then VASICEK_* variables, then vasicek.toml, then these defaults."""

    model_config = SettingsConfigDict(
        env_prefix="VASICEK_", env_ignore_empty=True, enable_decoding=False, frozen=True
    )

    sample: bool = _setting(False, "Use the bundled Treasury yields, 1990 to 2017.")
    market: Annotated[list[Annotated[str, parsers.known(MARKETS, "market")]], _CommaListed] = (
        _setting([], f"A market's official rates: {', '.join(MARKETS)}. Repeatable.")
    )
    policy_rate: Annotated[list[_Economy], _CommaListed] = _setting(
        [], "An economy's policy rate from the BIS, such as GB. Repeatable."
    )
    fred: Annotated[list[str], _CommaListed] = _setting([], "A FRED series id. Repeatable.")
    csv: Annotated[list[str], _Listed] = _setting(
        [],
        "A file or URL of rates: CSV, Excel, Parquet, JSON or XML. Repeatable.",
        repr=False,
        title="File",
    )
    column: Annotated[list[str], _Listed] = _setting(
        [], "A column to take; all rate columns if none. Repeatable."
    )
    where: Annotated[dict[str, str], _Paired] = _setting(
        {}, "Keep the rows with COLUMN=VALUE. Repeatable."
    )
    name: Annotated[dict[str, _Name], _Paired] = _setting(
        {}, "Show and store the series OLD under the name NEW. Repeatable."
    )
    curve: Annotated[dict[str, _Name], _ByColumn] = _setting(
        {}, "The curve of the files' series, or of one: a market, a file or a new name. Repeatable."
    )
    currency: Annotated[dict[str, _Currency], _ByColumn] = _setting(
        {}, "The currency of the files' series, or of one. Repeatable."
    )
    kind: Annotated[dict[str, Kind], _ByColumn] = _setting(
        {}, f"How the files' series, or one, are quoted: {', '.join(get_args(Kind))}. Repeatable."
    )
    start: date | None = _setting(None, "Read nothing before this date.")
    as_of: date | None = _setting(None, "Read nothing after this date.")
    unit: Unit = _setting("percent", "The unit of the rates in files.")
    duplicates: Duplicates = _setting(
        "error", "Which row to keep when a date has conflicting rates."
    )
    date_format: str | None = _setting(None, "The dates' format, such as %d/%m/%Y.")
    date_column: str | None = _setting(None, "The column that holds the dates.")
    decimal: Literal[".", ","] | None = _setting(None, "The decimal mark.")
    encoding: str | None = _setting(None, "The files' text encoding, such as cp1252.")
    sheet: str | None = _setting(None, "The worksheet to read.")
    gaps: Gaps = _setting("drop", "Drop blank rows, or carry the last rate over them.")
    resample: Period | None = _setting(
        None, f"Take the rate in force at each period's end: {', '.join(get_args(Period))}."
    )
    dt: _Years | None = _setting(None, "Years between observations; read from the dates if unset.")
    strict: bool = _setting(False, "Fail any figure that rests on doubtful, missing or stale data.")
    max_rate: float | None = _setting(
        None, "The largest plausible rate, either side of zero, in percent.", gt=0
    )
    maturity: Annotated[dict[str, _Years], _Paired] = _setting(
        {}, "COLUMN=YEARS, where a column's name does not tell. Repeatable."
    )

    model: Annotated[list[Annotated[str, parsers.known(MODELS, "model")]], _CommaListed] = _setting(
        list(DEFAULT_MODELS),
        f"Any of {', '.join(MODELS)}; {' and '.join(DEFAULT_MODELS)} if unset. Repeatable.",
        min_length=1,
    )
    estimator: Annotated[str, parsers.known(ESTIMATORS, "estimator")] = _setting(
        "mle", f"One of {', '.join(ESTIMATORS)}."
    )
    method: Annotated[list[Annotated[str, parsers.known(METHODS, "method")]], _CommaListed] = (
        _setting(
            list(METHODS), f"How to cut windows: {', '.join(METHODS)}. Repeatable.", min_length=1
        )
    )
    train_end: date | None = _setting(None, "The last training date; what follows is the test.")
    test_months: int | None = _setting(None, "Months held out for the test.", ge=1, le=1200)
    few_years: Annotated[list[_Count], _CommaListed] = _setting(
        [], "Years back at which few-year windows start, such as 1,2,3."
    )
    rolling_years: _Count | None = _setting(
        None, "A rolling window runs from year y to y plus this."
    )
    min_observations: int | None = _setting(
        None, "The fewest observations in a valid window.", ge=5
    )
    bootstrap_paths: int = _setting(1000, "Paths in the winner's bootstrap.", ge=50, le=100_000)
    seed: int = _setting(0, "The seed of every random result.", ge=0)
    curve_years: _Years = _setting(2.0, "Years of yields in a daily run's one-factor curve fits.")
    interpolation: Literal["monotone_convex", "log_linear"] = _setting(
        "monotone_convex", "The market curve's rule between quotes."
    )

    cashflows: Annotated[list[Annotated[str, AfterValidator(parsers.local_path)]], _Listed] = (
        _setting([], "A file of contracts or cash flows to value, or 'sample'. Repeatable.")
    )
    book_decimal: Literal[".", ","] | None = _setting(None, "The decimal mark in those files.")
    book_date_format: str | None = _setting(None, "Their dates' format: dmy, mdy or a pattern.")
    book_sheet: str | None = _setting(None, "The worksheet to read from them.")
    book_column: Annotated[dict[str, str], BeforeValidator(parsers.paired_at_first)] = _setting(
        {}, "Which of their columns is which, such as face=Balance, or price= for none. Repeatable."
    )
    book_default: Annotated[dict[str, str], BeforeValidator(parsers.paired_at_first)] = _setting(
        {}, "A column's value where it is missing or blank, such as payments_a_year=12. Repeatable."
    )
    book_unit: Unit | None = _setting(None, "The unit of their rates, if they do not show it.")
    book_owed: Annotated[list[str], BeforeValidator(parsers.files_or_all)] = _setting(
        [], "One of those files, or 'all', whose amounts are owed though positive. Repeatable."
    )
    risk_horizon: PositiveInt | None = _setting(
        None, "Observations ahead for value at risk; a month's if unset."
    )
    risk_paths: int = _setting(
        10_000, "Paths behind the value at risk and the interest.", ge=20, le=1_000_000
    )
    shock_table: Annotated[Literal["2016", "2026"], BeforeValidator(str)] = _setting(
        "2026", "Basel's shock sizes of 2016, or those in force from 2026."
    )
    shock_sizes: Annotated[
        list[_Shock], BeforeValidator(parsers.split_sizes), AfterValidator(parsers.three_or_none)
    ] = _setting([], "Your own parallel, short and long shocks, in basis points.")
    eu_floor: bool = _setting(False, "Stop shocked rates at the EU's floor.")
    aged: bool = _setting(False, "Measure loss with the book aged, and its cash received.")
    basis: Annotated[dict[str, _Basis], _Paired] = _setting(
        {}, "Points by which an index stands above the curve; measured if unset. Repeatable."
    )
    volatility: float | None = _setting(
        None,
        "Normal volatility of caps and floors, in points a year; historical if unset.",
        ge=0,
        le=10,
    )
    swap_curve: bool = _setting(False, "The yields are swap rates, not a government's.")
    budget: FiniteFloat | None = _setting(
        None, "The next twelve months' interest in your budget, negative for a cost."
    )
    book_budget: Annotated[dict[str, FiniteFloat], _Paired] = _setting(
        {}, "The same for one of the books. Repeatable."
    )
    budget_alert: float | None = _setting(
        None,
        "Notify when the chance of missing a budget rises past this, such as 0.25.",
        gt=0,
        lt=1,
    )
    rollover: bool = _setting(False, "In the year's interest, replace what is repaid by its like.")

    db: Path = _setting(Path("results/vasicek.duckdb"), "The results database.")
    report: Path | None = _setting(None, "The HTML page; beside the database if unset.")
    cache: Path | None = _setting(
        None, "The folder of kept downloads; beside the database if unset."
    )
    refresh: bool = _setting(False, "Fetch each service's whole history again.")
    lock_timeout: float = _setting(
        30.0, "Seconds to wait for a session that holds the database.", ge=0
    )
    batch_size: PositiveInt = _setting(25, "Series worked on at once, which bounds memory.")
    dask: str | None = _setting(None, "Run tasks on Dask: 'local', or a scheduler's address.")
    notify: str | None = _setting(
        None, "A Prefect notification block, TYPE/NAME, for failures and alerts."
    )
    daily_message: bool = _setting(False, "Also notify of each new run, with its opening lines.")
    # The Treasury usually publishes by 18:00. The later runs pick up a day that comes late.
    cron: str = _setting("15 18,20,23 * * 1-5", "When the served daily flow runs.")
    timezone: str = _setting("America/New_York", "The time zone of the schedule.")
    port: int = _setting(4200, "The port of the Prefect server that serve starts.", ge=1, le=65535)

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        merged = layers.merge(env_settings(), init_settings(), SOURCES, FILE_LAYOUT)
        return (InitSettingsSource(settings_cls, merged),)

    @classmethod
    def load(cls, **values: Any) -> Self:
        """As the constructor, with every problem told in the user's terms."""
        try:
            return cls(**values)
        except ValidationError as error:
            problems = "\n".join(map(_describe, error.errors()))
            raise SettingError(redact(problems)) from None

    @model_validator(mode="after")
    def _check_period(self) -> Self:
        if self.start and self.as_of and self.start > self.as_of:
            raise ValueError(
                f"{option('start')} {self.start} is after {option('as_of')} {self.as_of}; swap them"
            )
        return self

    @model_validator(mode="after")
    def _check_alert(self) -> Self:
        if self.budget_alert and not self.budgets:
            raise ValueError(
                f"{option('budget_alert')} needs a budget. Give {option('budget')} too"
            )
        return self

    @model_validator(mode="after")
    def _check_message(self) -> Self:
        if self.daily_message and not self.notify:
            raise ValueError(
                f"{option('daily_message')} needs somewhere to go. Give {option('notify')} too"
            )
        return self

    @field_serializer("csv", when_used="json")
    def _hide_credentials(self, locations: list[str]) -> list[str]:
        return [redact_location(location) for location in locations]

    @property
    def read_options(self) -> ReadOptions:
        shared = set(ReadOptions.__dataclass_fields__) & set(type(self).model_fields)
        return ReadOptions(columns=tuple(self.column), **{n: getattr(self, n) for n in shared})

    @property
    def selection(self) -> Selection:
        return Selection(
            models=tuple(self.model),
            estimator=self.estimator,
            methods=tuple(self.method),
            test_months=self.test_months,
            few_years=tuple(self.few_years) or None,
            rolling_years=self.rolling_years,
            min_observations=self.min_observations,
        )

    @property
    def budgets(self) -> dict[str, float]:
        """By book, with that of them all under "total"."""
        return self.book_budget | ({} if self.budget is None else {"total": self.budget})

    def new_name(self, old: str) -> str:
        """Old names match as `column` does, whatever their case and spacing."""
        return next((new for name, new in self.name.items() if fold(name) == fold(old)), old)

    @property
    def chosen_models(self) -> list[str]:
        """For the commands that take one model unless told otherwise."""
        return self.model if "model" in self.model_fields_set else self.model[:1]

    @property
    def report_path(self) -> Path:
        return self.report or self.db.with_suffix(".html")

    @property
    def cache_path(self) -> Path:
        return (self.cache or self.db.with_name(f"{self.db.name}.downloads")).expanduser()

    def identity(self) -> dict[str, Any]:
        """The settings that decide a run's numbers, free of credentials."""
        fields = type(self).model_fields
        unused = {name for name in _IDENTITY_IF_SET if getattr(self, name) == fields[name].default}
        return self.model_dump(mode="json", exclude=_NOT_IDENTITY | unused)

    def anchored(self) -> Self:
        """With absolute paths, which mean the same in a worker's folder."""

        def anchor(path: str | Path) -> Path:
            return Path(path).expanduser().resolve()

        csv = [place if "://" in place else str(anchor(place)) for place in self.csv]
        paths = {
            name: anchor(p) for name in ("db", "report", "cache") if (p := getattr(self, name))
        }
        books = [place if place == SAMPLE_BOOK else str(anchor(place)) for place in self.cashflows]
        return self.model_copy(update={"csv": csv, "cashflows": books, **paths})


def _describe(problem: Any) -> str:
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if not problem["loc"]:
        return f"{message}."
    name = str(problem["loc"][0])
    if problem["type"] == "extra_forbidden":
        listing = by_interface(python="`Settings.model_fields`", command="`vasicek run --help`")
        return f"There is no setting {name!r}. {listing} lists them."
    if problem["type"].startswith("date"):
        message = "write the date as YYYY-MM-DD"
    return f"{option(layers.shown_name(name))} {problem['input']!r} is not valid: {message}."
