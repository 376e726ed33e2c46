CREATE TABLE interest_runs ( -- The portfolio whose interest a run forecast, and how.
    run_id VARCHAR PRIMARY KEY,
    portfolio VARCHAR NOT NULL,
    curve VARCHAR NOT NULL,
    date DATE NOT NULL, -- The date of the forecast, from which the months are counted.
    currency VARCHAR,
    paths INTEGER NOT NULL, -- Number of simulated paths: 1 if nothing floats, and 0 if the rates are too few.
    rollover BOOLEAN NOT NULL, -- Whether what is repaid within the year is replaced by its like.
    parallel_shock DOUBLE,
    eu_floor BOOLEAN NOT NULL,
    budget_alert DOUBLE, -- The chance of missing a budget past which the run notifies.
    left_out_rows INTEGER NOT NULL,
    left_out_share DOUBLE NOT NULL,
    notes VARCHAR -- What was left out or assumed, a line each.
);

CREATE TABLE interest_months ( -- The interest of each book, and of their total, in each of the next twelve months.
    run_id VARCHAR,
    book VARCHAR,
    month INTEGER, -- From 1 to 12.
    start_date DATE NOT NULL, -- The first day that accrues.
    end_date DATE NOT NULL, -- The day after the last.
    fixed DOUBLE NOT NULL, -- The part whose rate is already set.
    mean DOUBLE NOT NULL, -- The expected interest, as accrued. Income is positive, and cost negative.
    lower_50 DOUBLE, -- The worse end of the 50% interval. NULL if the rates are too few for one.
    upper_50 DOUBLE, -- Its better end.
    lower_90 DOUBLE, -- The worse end of the 90% interval.
    upper_90 DOUBLE, -- Its better end.
    no_change DOUBLE NOT NULL, -- The interest if each index stays at its latest fixing.
    forward DOUBLE NOT NULL, -- The interest if each index follows the forward curve.
    parallel_up DOUBLE, -- The change from that under the upward parallel shock. NULL if there are no shocks.
    parallel_down DOUBLE, -- The same under the downward one.
    PRIMARY KEY (run_id, book, month)
);

CREATE TABLE interest_years ( -- The same by year. Only year 1 is a forecast: later ones have the forward curve alone, as contracts run off.
    run_id VARCHAR,
    book VARCHAR,
    year INTEGER, -- From 1 to 10.
    start_date DATE NOT NULL,
    end_date DATE NOT NULL,
    fixed DOUBLE, -- The part whose rate is already set.
    mean DOUBLE, -- The expected interest, as accrued. Income is positive, and cost negative.
    lower_50 DOUBLE, -- The worse end of the 50% interval. NULL if the rates are too few for one.
    upper_50 DOUBLE, -- Its better end.
    lower_90 DOUBLE, -- The worse end of the 90% interval.
    upper_90 DOUBLE, -- Its better end.
    no_change DOUBLE, -- The interest if each index stays at its latest fixing.
    forward DOUBLE NOT NULL, -- The interest if each index follows the forward curve.
    parallel_up DOUBLE, -- The change from that under the upward parallel shock. NULL if there are no shocks.
    parallel_down DOUBLE, -- The same under the downward one.
    safe_budget DOUBLE, -- The amount that is met or bettered 19 years in 20.
    budget DOUBLE, -- The one that was given, negative for a cost.
    chance_worse DOUBLE, -- The chance of doing worse than that budget.
    quantiles FLOAT[], -- The interest at the 13 probabilities of quantile_probabilities(). Give it to probability_below.
    PRIMARY KEY (run_id, book, year)
);

CREATE TABLE interest_what_ifs ( -- The total before and after adding each file of contracts.
    run_id VARCHAR,
    what_if VARCHAR, -- The name of the file that was added.
    measure VARCHAR, -- A column of interest_years; dv01, var_95 or var_99; or premium, premium_a_year or upfront.
    before DOUBLE NOT NULL, -- Without the added contracts.
    after DOUBLE NOT NULL, -- With them.
    change DOUBLE NOT NULL, -- After, less before.
    PRIMARY KEY (run_id, what_if, measure)
);

CREATE TABLE what_if_contracts ( -- The contracts of those files, with their indicative prices.
    run_id VARCHAR,
    position INTEGER, -- Its number among them all, from 1.
    what_if VARCHAR NOT NULL,
    id VARCHAR NOT NULL,
    type VARCHAR NOT NULL,
    face DOUBLE NOT NULL,
    fixed_rate DOUBLE,
    present_value DOUBLE NOT NULL,
    PRIMARY KEY (run_id, position)
);

CREATE TABLE interest_backtests ( -- How each book's forecast of a year's interest did from monthly past origins, which overlap.
    run_id VARCHAR,
    book VARCHAR,
    origins INTEGER NOT NULL, -- Number of forecasts tested.
    rmse DOUBLE NOT NULL, -- The typical error of the expected interest, in the units of the book.
    no_change_rmse DOUBLE NOT NULL, -- The same for no change.
    forward_rmse DOUBLE NOT NULL, -- The same for the forward curve.
    no_change_ratio DOUBLE, -- rmse over no_change_rmse. Below 1 is better. NULL if nothing floats.
    forward_ratio DOUBLE, -- rmse over forward_rmse.
    coverage_50 DOUBLE, -- The share of outcomes inside the 50% interval.
    coverage_90 DOUBLE,
    below_90 DOUBLE,
    above_90 DOUBLE,
    first_origin DATE NOT NULL,
    last_origin DATE NOT NULL,
    PRIMARY KEY (run_id, book)
);

CREATE TABLE interest_exposures ( -- How the total's interest follows from its indices, kept so that the forecast can be scored when the book has changed.
    run_id VARCHAR,
    position INTEGER, -- Its number among the run's exposures, from 1.
    month INTEGER NOT NULL,
    index_name VARCHAR, -- As the book names it. NULL for interest that is certain.
    amount DOUBLE NOT NULL, -- The interest for each point of the rate, or else the certain interest.
    compounding VARCHAR, -- in_advance, simple or compounded.
    lookback DOUBLE, -- Business days by which each fixing is earlier than the day that it accrues on.
    floor DOUBLE, -- On the rate, in percent.
    cap DOUBLE, -- On the rate, in percent.
    bounds_each_day BOOLEAN, -- Whether the floor and cap apply to each fixing, and not to their average.
    first_day DATE, -- The day of a fixing in advance, or the first that an average still awaited.
    last_day DATE, -- The day after the average's last.
    earned DOUBLE, -- What 1 had earned in the average's days before first_day.
    days DOUBLE, -- How many days the average has in all.
    PRIMARY KEY (run_id, position)
);

CREATE TABLE interest_scores ( -- The actual interest of earlier forecasts' months, as a run worked it out.
    run_id VARCHAR,
    forecast_run_id VARCHAR, -- The run that made the forecast.
    month INTEGER,
    actual DOUBLE NOT NULL, -- What the contracts held at the forecast accrued, on the fixings that followed.
    PRIMARY KEY (run_id, forecast_run_id, month)
);

CREATE VIEW latest_interest_runs AS -- For each portfolio and curve, the forecast of interest with the latest as-of date.
SELECT i.* EXCLUDE (run_id), i.run_id, r.flow, r.as_of, m.flaws
FROM interest_runs i
JOIN runs r ON r.run_id = i.run_id
LEFT JOIN superseded_runs x ON x.run_id = i.run_id
LEFT JOIN figure_marks m ON m.run_id = i.run_id AND m.figure = 'book' AND m.name = i.portfolio
QUALIFY row_number() OVER (
    PARTITION BY i.portfolio, i.curve
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY i.portfolio, i.curve;

CREATE VIEW latest_interest AS -- Each portfolio's latest forecast of interest, by book and month.
SELECT l.portfolio, l.curve, l.date, l.currency, m.* EXCLUDE (run_id), l.rollover, l.run_id, l.flaws,
    l.left_out_share
FROM interest_months m JOIN latest_interest_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, m.rowid;

CREATE VIEW latest_interest_years AS -- The same by year, with the budget. Years after the first have the forward curve alone.
SELECT l.portfolio, l.curve, l.date, l.currency, y.* EXCLUDE (run_id),
    l.rollover AND y.year = 1 AS rollover, l.run_id, l.flaws, l.left_out_share
FROM interest_years y JOIN latest_interest_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, y.year, y.rowid;

CREATE VIEW latest_what_if AS -- Each portfolio's latest comparison with added contracts.
SELECT i.portfolio, i.curve, i.date, i.currency, w.* EXCLUDE (run_id), i.rollover, w.run_id, m.flaws
FROM interest_what_ifs w
JOIN interest_runs i ON i.run_id = w.run_id
JOIN runs r ON r.run_id = w.run_id
LEFT JOIN figure_marks m ON m.run_id = i.run_id AND m.figure = 'book' AND m.name = i.portfolio
QUALIFY rank() OVER (PARTITION BY i.portfolio, i.curve ORDER BY r.as_of DESC, r.sequence DESC) = 1
ORDER BY i.portfolio, i.curve, w.rowid;

CREATE VIEW latest_interest_backtest AS -- Each portfolio's latest backtest of its interest.
SELECT i.portfolio, i.curve, b.* EXCLUDE (run_id), i.rollover, b.run_id, m.flaws
FROM interest_backtests b
JOIN interest_runs i ON i.run_id = b.run_id
JOIN runs r ON r.run_id = b.run_id
LEFT JOIN figure_marks m ON m.run_id = i.run_id AND m.figure = 'book' AND m.name = i.portfolio
QUALIFY rank() OVER (PARTITION BY i.portfolio, i.curve ORDER BY r.as_of DESC, r.sequence DESC) = 1
ORDER BY i.portfolio, i.curve, b.rowid;

CREATE VIEW interest_outcomes AS -- Stored forecasts of the total's interest, by month, beside what it came to. Of several from one date, the last counts.
WITH made AS (
    SELECT i.*, r.mode FROM interest_runs i JOIN runs r USING (run_id)
    QUALIFY row_number() OVER (
        PARTITION BY i.portfolio, i.curve, i.date, i.rollover, r.mode ORDER BY r.sequence DESC
    ) = 1
), scored AS (
    SELECT s.forecast_run_id AS run_id, s.month, arg_max(s.actual, r.sequence) AS actual
    FROM interest_scores s JOIN runs r ON r.run_id = s.run_id
    GROUP BY s.forecast_run_id, s.month
)
SELECT i.portfolio, i.curve, i.date, m.month, m.start_date, m.end_date, s.actual, m.mean,
    m.lower_50, m.upper_50, m.lower_90, m.upper_90, m.no_change, m.forward,
    i.rollover, i.mode, i.run_id, k.flaws
FROM made i
JOIN scored s ON s.run_id = i.run_id
JOIN interest_months m ON m.run_id = i.run_id AND m.month = s.month AND m.book = 'total'
LEFT JOIN figure_marks k ON k.run_id = i.run_id AND k.figure = 'book' AND k.name = i.portfolio
ORDER BY i.portfolio, i.curve, i.date, m.month;

CREATE VIEW interest_year_outcomes AS -- The same for the whole year, once all twelve of its months are scored.
SELECT o.portfolio, o.curve, o.date, y.start_date, y.end_date, o.actual, y.mean,
    y.lower_50, y.upper_50, y.lower_90, y.upper_90, y.no_change, y.forward, y.budget,
    o.rollover, o.mode, o.run_id, o.flaws
FROM (
    SELECT portfolio, curve, date, rollover, mode, run_id, flaws, sum(actual) AS actual
    FROM interest_outcomes GROUP BY ALL HAVING count(*) = 12
) o
JOIN interest_years y ON y.run_id = o.run_id AND y.year = 1 AND y.book = 'total'
ORDER BY o.portfolio, o.curve, o.date;

COMMENT ON COLUMN runs.flow IS 'daily, backtest, curve, risk, interest or study.';
COMMENT ON COLUMN latest_interest_runs.date IS 'The date of the forecast, from which the months are counted.';
COMMENT ON COLUMN latest_interest_runs.paths IS 'Number of simulated paths: 1 if nothing floats, and 0 if the rates are too few.';
COMMENT ON COLUMN latest_interest_runs.notes IS 'What was left out or assumed, a line each.';
COMMENT ON COLUMN latest_interest.date IS 'The date of the forecast, from which the months are counted.';
COMMENT ON COLUMN latest_interest.mean IS 'The expected interest, as accrued. Income is positive, and cost negative.';
COMMENT ON COLUMN latest_interest.lower_90 IS 'The worse end of the 90% interval.';
COMMENT ON COLUMN latest_interest.upper_90 IS 'Its better end.';
COMMENT ON COLUMN latest_interest_years.date IS 'The date of the forecast, from which the months are counted.';
COMMENT ON COLUMN latest_interest_years.mean IS 'The expected interest, as accrued. Income is positive, and cost negative.';
COMMENT ON COLUMN latest_interest_years.lower_90 IS 'The worse end of the 90% interval.';
COMMENT ON COLUMN latest_interest_years.upper_90 IS 'Its better end.';
COMMENT ON COLUMN latest_interest_years.quantiles IS 'The interest at the 13 probabilities of quantile_probabilities(). Give it to probability_below.';
COMMENT ON COLUMN latest_what_if.date IS 'The date of the forecast, from which the months are counted.';
COMMENT ON COLUMN latest_what_if.measure IS 'A column of interest_years; dv01, var_95 or var_99; or premium, premium_a_year or upfront.';
COMMENT ON COLUMN latest_interest_backtest.rmse IS 'The typical error of the expected interest, in the units of the book.';
COMMENT ON COLUMN interest_outcomes.date IS 'The date of the forecast, from which the months are counted.';
COMMENT ON COLUMN interest_outcomes.mean IS 'The expected interest, as accrued. Income is positive, and cost negative.';
COMMENT ON COLUMN interest_outcomes.lower_90 IS 'The worse end of the 90% interval.';
COMMENT ON COLUMN interest_outcomes.upper_90 IS 'Its better end.';
COMMENT ON COLUMN interest_outcomes.actual IS 'What the contracts held at the forecast accrued, on the fixings that followed.';
COMMENT ON COLUMN interest_year_outcomes.date IS 'The date of the forecast, from which the months are counted.';
COMMENT ON COLUMN interest_year_outcomes.mean IS 'The expected interest, as accrued. Income is positive, and cost negative.';
COMMENT ON COLUMN interest_year_outcomes.lower_90 IS 'The worse end of the 90% interval.';
COMMENT ON COLUMN interest_year_outcomes.upper_90 IS 'Its better end.';
COMMENT ON COLUMN interest_year_outcomes.actual IS 'What the contracts held at the forecast accrued, on the fixings that followed.';
