CREATE TABLE store_format ( -- The migrations applied to this file. The highest version is its format.
    version INTEGER PRIMARY KEY, -- Format version.
    migration VARCHAR NOT NULL -- What that version added.
);

CREATE TABLE runs ( -- One row per published run of any flow.
    run_id VARCHAR PRIMARY KEY, -- The run: a hash of its flow, as-of date, settings, data and code.
    sequence BIGINT, -- Order of publishing.
    flow VARCHAR NOT NULL, -- daily, backtest, curve or study.
    mode VARCHAR NOT NULL, -- live; replayed, if --as-of named a past date; or backfilled.
    as_of DATE NOT NULL, -- The run read nothing later. Without --as-of, its latest observation.
    status VARCHAR NOT NULL, -- success, or partial if some series or stage failed.
    message VARCHAR, -- What failed or was skipped, and why.
    started_at TIMESTAMP NOT NULL, -- When the run first started, UTC.
    settings VARCHAR NOT NULL, -- The settings that decide the numbers, as JSON.
    settings_hash VARCHAR NOT NULL, -- Equal for runs with equal settings.
    data_hash VARCHAR NOT NULL, -- SHA-256 of every observation read.
    code_version VARCHAR NOT NULL, -- Package version and a hash of its source.
    prefect_run_id VARCHAR -- The flow run in Prefect.
);

CREATE TABLE run_series ( -- Each series that a run read or tried to read.
    run_id VARCHAR,
    series VARCHAR, -- The FRED id or column name.
    status VARCHAR NOT NULL, -- published, if the run has results for it; failed; skipped, as too short; or curve, if read only as an input.
    message VARCHAR,
    source VARCHAR, -- Where the series came from.
    frequency VARCHAR, -- business_daily, calendar_daily, weekly, monthly, quarterly, annual or irregular.
    dt DOUBLE, -- Years between observations.
    gaps VARCHAR, -- drop or fill: what was done with blank rows.
    n INTEGER, -- Number of observations.
    first_date DATE, -- First observation.
    last_date DATE, -- Latest observation.
    last_rate DOUBLE, -- Latest rate, percent.
    test_start DATE, -- First date of the test period.
    test_end DATE, -- Last date of the test period.
    test_steps INTEGER, -- Steps in the test period, filled rows included.
    random_walk_rmse DOUBLE, -- Test RMSE of no change, percentage points.
    PRIMARY KEY (run_id, series)
);

CREATE TABLE observations ( -- Every rate read, stored once, with a new row for each revision.
    series VARCHAR,
    date DATE, -- Date of the observation.
    revision INTEGER, -- 1 when first seen, then counting up with each change.
    rate DOUBLE, -- Percent. NULL if the source withdrew the observation.
    run_id VARCHAR NOT NULL, -- The run that first read this revision.
    sequence BIGINT NOT NULL, -- Runs from this sequence on saw this revision.
    PRIMARY KEY (series, date, revision)
);

CREATE TABLE warnings ( -- What a person should know about a run's data and forecasts.
    run_id VARCHAR,
    series VARCHAR,
    position INTEGER, -- Order within the series.
    kind VARCHAR NOT NULL, -- Such as units, jump, hole, stale, sample, curve or forecast.
    message VARCHAR NOT NULL, -- The warning.
    PRIMARY KEY (run_id, series, position)
);

CREATE TABLE calibrations ( -- Every time-series fit of every training window, valid or not.
    run_id VARCHAR,
    series VARCHAR,
    model VARCHAR, -- vasicek or cir.
    method VARCHAR, -- How the window was cut: few_year, partitioned or rolling.
    train_start DATE, -- First observation of the window.
    train_end DATE, -- Last observation of the window.
    estimator VARCHAR NOT NULL, -- mle, ols, euler or mle_corrected.
    n INTEGER NOT NULL,
    dt DOUBLE NOT NULL,
    a DOUBLE, -- Speed of mean reversion, per year.
    b DOUBLE, -- Long-run level, percent.
    sigma DOUBLE, -- Volatility, for rates in percent and time in years.
    se_a DOUBLE, -- Standard error of a.
    se_b DOUBLE, -- Standard error of b.
    se_sigma DOUBLE, -- Standard error of sigma.
    a_corrected DOUBLE, -- a less its small-sample bias.
    half_life DOUBLE, -- Years for the expected distance from b to halve.
    log_likelihood DOUBLE, -- Exact, so comparable across models on one window.
    aic DOUBLE, -- Akaike's criterion; lower is better.
    bic DOUBLE, -- Schwarz's criterion; lower is better.
    r_squared DOUBLE, -- Share of the level's variation explained one step ahead.
    feller BOOLEAN, -- CIR only: whether 2ab >= sigma^2, which keeps the rate off zero.
    valid BOOLEAN NOT NULL, -- Whether the fit can be used.
    reason VARCHAR, -- Why it cannot.
    PRIMARY KEY (run_id, series, model, method, train_start, train_end)
);

CREATE TABLE rankings ( -- The valid fits, ranked on the test period.
    run_id VARCHAR,
    series VARCHAR,
    rank INTEGER, -- 1 is the best within the series.
    model VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    train_start DATE NOT NULL,
    train_end DATE NOT NULL,
    rmse DOUBLE NOT NULL, -- Root mean squared error, percentage points.
    random_walk_rmse DOUBLE NOT NULL,
    rmse_ratio DOUBLE, -- RMSE over the random walk's on the same points; NULL if that is zero.
    PRIMARY KEY (run_id, series, rank)
);

CREATE TABLE forecasts ( -- Forecasts from the latest observation, with prediction intervals for the rate.
    run_id VARCHAR,
    series VARCHAR,
    forecaster VARCHAR, -- Such as combined (the headline), best_window or random_walk.
    horizon INTEGER, -- Observations ahead.
    origin_date DATE NOT NULL, -- The latest observation that the forecast used.
    target_date DATE NOT NULL, -- The date forecast, on the series' own calendar.
    mean DOUBLE NOT NULL, -- The forecast, percent.
    lower_90 DOUBLE NOT NULL, -- Lower end of the 90% prediction interval for the rate.
    upper_90 DOUBLE NOT NULL, -- Upper end of the 90% prediction interval for the rate.
    lower_95 DOUBLE NOT NULL, -- Lower end of the 95% prediction interval for the rate.
    upper_95 DOUBLE NOT NULL, -- Upper end of the 95% prediction interval for the rate.
    PRIMARY KEY (run_id, series, forecaster, horizon)
);

CREATE VIEW latest_runs AS -- For each series, the daily run with the latest as-of date.
SELECT s.series, r.run_id, r.as_of, r.mode, s.last_date, s.last_rate
FROM run_series s JOIN runs r ON r.run_id = s.run_id
WHERE r.flow = 'daily' AND s.status = 'published'
QUALIFY row_number() OVER (PARTITION BY s.series ORDER BY r.as_of DESC, r.sequence DESC) = 1;

CREATE VIEW latest_observations AS -- Each rate as last revised.
SELECT series, date, rate FROM (
    SELECT series, date, rate FROM observations
    QUALIFY row_number() OVER (PARTITION BY series, date ORDER BY revision DESC) = 1
) WHERE rate IS NOT NULL;

CREATE VIEW run_observations AS -- The rates exactly as each run read them. Filter it by run_id.
SELECT s.run_id, o.series, o.date, o.rate
FROM run_series s
JOIN runs r ON r.run_id = s.run_id
JOIN (
    SELECT *, lead(sequence) OVER (PARTITION BY series, date ORDER BY revision) AS replaced
    FROM observations
) o ON o.series = s.series AND o.date BETWEEN s.first_date AND s.last_date
WHERE o.sequence <= r.sequence AND r.sequence < coalesce(o.replaced, r.sequence + 1)
    AND o.rate IS NOT NULL;

CREATE VIEW ranked_fits AS -- Every run's ranking, with each fit's parameters.
SELECT k.series, k.rank, k.model, k.method, k.train_start, k.train_end, c.a, c.b, c.sigma,
    c.half_life, k.rmse, k.random_walk_rmse, k.rmse_ratio, c.estimator, c.n, c.dt, c.se_a, c.se_b,
    c.se_sigma, c.a_corrected, c.log_likelihood, c.aic, c.bic, c.r_squared, c.feller, k.run_id
FROM rankings k JOIN calibrations c USING (run_id, series, model, method, train_start, train_end);

CREATE VIEW latest_ranking AS -- Each series' latest ranking.
SELECT k.*, l.as_of
FROM ranked_fits k JOIN latest_runs l USING (run_id, series)
ORDER BY k.series, k.rank;

CREATE VIEW latest_forecast AS -- Each series' latest forecasts.
SELECT f.series, f.forecaster, f.origin_date, f.horizon, f.target_date, f.mean,
    f.lower_90, f.upper_90, f.lower_95, f.upper_95
FROM forecasts f JOIN latest_runs l USING (run_id, series)
ORDER BY f.series, f.forecaster, f.horizon;

CREATE VIEW forecast_outcomes AS -- Stored forecasts beside what was later observed. Of several runs from one origin, the first counts.
WITH observed AS (
    SELECT *, row_number() OVER (PARTITION BY series ORDER BY date) AS position
    FROM latest_observations
), issued AS (
    SELECT s.run_id, s.series, r.mode, s.gaps, s.last_rate, o.position
    FROM run_series s
    JOIN runs r ON r.run_id = s.run_id
    JOIN observed o ON o.series = s.series AND o.date = s.last_date
    WHERE r.flow = 'daily' AND s.status = 'published'
    QUALIFY row_number() OVER (
        PARTITION BY s.series, s.last_date, r.mode ORDER BY r.started_at, r.sequence
    ) = 1
), made AS (
    SELECT f.*, i.mode, i.gaps, i.last_rate, i.position + f.horizon AS position
    FROM forecasts f JOIN issued i USING (run_id, series)
)
-- A horizon counts observations, so an unforeseen closure moves the date. A hole voids it.
SELECT m.* EXCLUDE (gaps, position), o.date AS observed_date, o.rate AS actual
FROM made m JOIN observed o USING (series, position)
WHERE m.gaps = 'drop' AND abs(o.date - m.target_date) <= 15 + (m.target_date - m.origin_date) / 25
UNION ALL
-- Where blank rows were filled, a horizon counts those too, and the target date is exact.
SELECT m.* EXCLUDE (gaps, position), o.date, o.rate
FROM (SELECT * FROM made WHERE gaps = 'fill') m
ASOF JOIN observed o ON o.series = m.series AND o.date <= m.target_date
JOIN (SELECT series, max(date) AS newest FROM observed GROUP BY series) e ON e.series = m.series
WHERE m.target_date <= e.newest AND m.target_date - o.date <= 15;

COMMENT ON COLUMN forecast_outcomes.observed_date IS 'The date of the observation scored against.';
COMMENT ON COLUMN forecast_outcomes.actual IS 'The rate observed, percent.';

CREATE VIEW forecast_accuracy AS -- The track record of stored forecasts, with live, replayed and backfilled ones apart.
SELECT series, forecaster, horizon, mode, count(*) AS n,
    sqrt(avg((mean - actual) ** 2)) AS rmse,
    sqrt(sum((mean - actual) ** 2) / nullif(sum((last_rate - actual) ** 2), 0)) AS rmse_ratio,
    avg(mean - actual) AS bias,
    avg((actual BETWEEN lower_90 AND upper_90)::INTEGER) AS coverage_90,
    avg((actual BETWEEN lower_95 AND upper_95)::INTEGER) AS coverage_95
FROM forecast_outcomes
GROUP BY series, forecaster, horizon, mode
ORDER BY series, forecaster, horizon, mode;

COMMENT ON COLUMN forecast_accuracy.n IS 'Number of forecasts scored.';
COMMENT ON COLUMN forecast_accuracy.bias IS 'Mean of forecast less actual, percentage points.';
COMMENT ON COLUMN forecast_accuracy.coverage_90 IS 'Share of outcomes inside the 90% prediction interval.';
COMMENT ON COLUMN forecast_accuracy.coverage_95 IS 'Share of outcomes inside the 95% prediction interval.';
