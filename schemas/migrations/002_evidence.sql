CREATE TABLE bootstrap_draws ( -- The winner's parametric bootstrap: one refit per simulated path.
    run_id VARCHAR,
    series VARCHAR,
    draw INTEGER, -- Number of the path.
    a FLOAT,
    b FLOAT,
    sigma FLOAT,
    valid BOOLEAN NOT NULL,
    PRIMARY KEY (run_id, series, draw)
);

CREATE TABLE expected_rates ( -- Bootstrap confidence intervals for the winner's expected rate. The rate itself often lands outside them.
    run_id VARCHAR,
    series VARCHAR,
    horizon INTEGER,
    expected_rate DOUBLE NOT NULL, -- The winner's conditional mean, percent.
    expected_lower_90 DOUBLE NOT NULL, -- Lower end of the 90% confidence interval for the expected rate.
    expected_upper_90 DOUBLE NOT NULL, -- Upper end of the 90% confidence interval for the expected rate.
    expected_lower_95 DOUBLE NOT NULL, -- Lower end of the 95% confidence interval for the expected rate.
    expected_upper_95 DOUBLE NOT NULL, -- Upper end of the 95% confidence interval for the expected rate.
    PRIMARY KEY (run_id, series, horizon)
);

CREATE TABLE simulations ( -- Monte Carlo paths of the winner from the latest rate, its parameters taken as known.
    run_id VARCHAR,
    series VARCHAR,
    horizon INTEGER,
    paths INTEGER NOT NULL, -- Number of paths.
    mean DOUBLE NOT NULL, -- Mean of the paths, percent.
    mc_error DOUBLE NOT NULL, -- Standard error of that mean from the finite number of paths.
    p5 DOUBLE NOT NULL, -- 5th percentile over the paths.
    p50 DOUBLE NOT NULL, -- Median over the paths.
    p95 DOUBLE NOT NULL, -- 95th percentile over the paths.
    prob_negative DOUBLE NOT NULL, -- Share of paths below zero at this horizon.
    prob_above DOUBLE NOT NULL, -- Share of paths above the latest rate at this horizon.
    PRIMARY KEY (run_id, series, horizon)
);

CREATE TABLE diagnostics ( -- Tests of the winner's window and of its one-step errors.
    run_id VARCHAR,
    series VARCHAR,
    test VARCHAR, -- unit_root, autocorrelation, normality or changing_variance.
    statistic DOUBLE NOT NULL, -- The test statistic.
    p_value DOUBLE NOT NULL, -- Its p-value.
    verdict VARCHAR NOT NULL, -- The result in plain words, at the 5% level.
    PRIMARY KEY (run_id, series, test)
);

CREATE TABLE model_comparisons ( -- The models side by side on the longest few-year window.
    run_id VARCHAR,
    series VARCHAR,
    model VARCHAR,
    train_start DATE NOT NULL,
    train_end DATE NOT NULL,
    a DOUBLE,
    b DOUBLE,
    sigma DOUBLE,
    log_likelihood DOUBLE,
    aic DOUBLE,
    bic DOUBLE,
    rmse DOUBLE,
    rmse_ratio DOUBLE,
    valid BOOLEAN NOT NULL,
    reason VARCHAR,
    PRIMARY KEY (run_id, series, model)
);

CREATE TABLE path_comparisons ( -- Paths simulated from model_comparisons over their window, against the data.
    run_id VARCHAR,
    series VARCHAR,
    model VARCHAR,
    statistic VARCHAR, -- Of each path: mean, median, maximum, minimum, or rmse against the data.
    observed DOUBLE, -- The same statistic of the data.
    path_mean DOUBLE NOT NULL, -- Mean of the statistic over the paths.
    p5 DOUBLE NOT NULL,
    p50 DOUBLE NOT NULL,
    p95 DOUBLE NOT NULL,
    PRIMARY KEY (run_id, series, model, statistic)
);

CREATE TABLE backtest_scores ( -- Walk-forward scores: the whole procedure repeated at past origins on the data known then.
    run_id VARCHAR,
    series VARCHAR,
    forecaster VARCHAR,
    horizon INTEGER,
    period VARCHAR, -- all, or the part of the origins scored, such as 1990s.
    first_origin DATE, -- First origin scored.
    last_origin DATE, -- Last origin scored.
    n INTEGER NOT NULL, -- Number of forecasts scored.
    rmse DOUBLE,
    mae DOUBLE, -- Mean absolute error, percentage points.
    bias DOUBLE, -- Mean of forecast less actual, percentage points.
    rmse_ratio DOUBLE,
    dm_statistic DOUBLE, -- Diebold-Mariano statistic against the random walk; negative is better.
    dm_p DOUBLE, -- Its p-value, allowing for overlapping horizons.
    crps DOUBLE, -- Continuous ranked probability score; lower is better.
    crps_ratio DOUBLE, -- CRPS over the random walk's on the same points.
    coverage_90 DOUBLE,
    width_90 DOUBLE, -- Mean width of the 90% prediction interval.
    coverage_95 DOUBLE,
    width_95 DOUBLE, -- Mean width of the 95% prediction interval.
    PRIMARY KEY (run_id, series, forecaster, horizon, period)
);

CREATE TABLE forecast_weights ( -- What the combined forecast is made of.
    run_id VARCHAR,
    series VARCHAR,
    horizon INTEGER,
    component VARCHAR, -- A forecast that enters the combination.
    weight DOUBLE NOT NULL, -- Its weight, learned from errors already observed.
    PRIMARY KEY (run_id, series, horizon, component)
);

CREATE VIEW latest_bootstrap AS -- The spread of each series' latest bootstrap, over its valid refits.
SELECT series, count(*) AS paths, avg((NOT valid)::INTEGER) AS invalid_share,
    quantile_cont(a, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS a_quantiles,
    quantile_cont(b, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS b_quantiles,
    quantile_cont(sigma, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS sigma_quantiles
FROM bootstrap_draws JOIN latest_runs USING (run_id, series)
GROUP BY series
ORDER BY series;

COMMENT ON COLUMN latest_bootstrap.invalid_share IS 'Share of refits that were invalid.';
COMMENT ON COLUMN latest_bootstrap.a_quantiles IS 'The 2.5th, 50th and 97.5th percentiles of a.';
COMMENT ON COLUMN latest_bootstrap.b_quantiles IS 'The 2.5th, 50th and 97.5th percentiles of b.';
COMMENT ON COLUMN latest_bootstrap.sigma_quantiles IS 'The 2.5th, 50th and 97.5th percentiles of sigma.';

CREATE VIEW latest_backtest AS -- The latest scores of each series, forecaster and horizon. On one as-of date the backtest flow's come before the daily flow's.
SELECT b.*, r.flow, r.as_of
FROM backtest_scores b JOIN runs r USING (run_id)
QUALIFY rank() OVER (
    PARTITION BY b.series, b.forecaster, b.horizon
    ORDER BY r.as_of DESC, r.flow = 'backtest' DESC, r.sequence DESC
) = 1
ORDER BY b.series, b.forecaster, b.horizon, b.period;

-- A run forecasts one year, so its longest horizon says how many observations make a month.
CREATE VIEW standard_horizons AS -- The horizons that are 1, 3, 6 and 12 months ahead, for each run and series.
SELECT run_id, series, months, round_even(steps * months / 12, 0)::INTEGER AS horizon
FROM (SELECT run_id, series, max(horizon) AS steps FROM forecasts GROUP BY run_id, series),
    (VALUES (1), (3), (6), (12)) AS m(months)
WHERE steps * months >= 12;

COMMENT ON COLUMN standard_horizons.months IS 'Months ahead.';
