"""By when a series should have its next value."""

from datetime import date, timedelta

import pandas as pd

from vasicek.series.calendars import future_dates
from vasicek.series.spacing import BUSINESS_DAILY, CALENDAR_DAILY, MONTHLY, detect_frequency
from vasicek.sources.reading import Deadline, Reading

# Enough for a day that a service skips, or a holiday that the series' past does not foretell.
_BUSINESS_DAYS_OF_GRACE = 3


def deadline_of(reading: Reading) -> Deadline:
    dates = reading.rates.dropna().index
    return reading.deadline or Deadline(dates[-1].date(), due_date(dates, reading.delay))


def due_date(dates: pd.DatetimeIndex, delay: int | None = None) -> date:
    """The last day on which a series observed on these `dates` is not yet late.

    `delay` is the business days that an official service usually takes to publish a value. A file
    has None: people update theirs less regularly, so it is given longer.

    On real dates to 2024, this never called the Treasury (from 1992) or the ECB (from 2007) late.
    It did so for Japan once, in the ten-day holiday of 2019.
    """
    # A lone date does not show how often a new one comes. Most such curves are monthly.
    frequency = detect_frequency(dates, allow_irregular=True) if len(dates) > 1 else MONTHLY
    if delay is not None and frequency in (BUSINESS_DAILY, CALENDAR_DAILY):
        if frequency == CALENDAR_DAILY:
            # A rate that has values at weekends is still published on weekdays only.
            dates = dates[dates.day_of_week < 5]
        return future_dates(dates, BUSINESS_DAILY, delay + _BUSINESS_DAYS_OF_GRACE)[-1].date()
    # A period's figure is dated at its start and published after its end.
    days = max(frequency.longest_step_days, 2.5 * 365 / frequency.per_year) + (delay or 0) * 7 / 5
    return dates[-1].date() + timedelta(int(days))
