CREATE TABLE forecast_quantiles ( -- Each forecast's whole distribution: combined's at every horizon, the others' at 1 step and 1, 3, 6 and 12 months.
    run_id VARCHAR,
    series VARCHAR,
    forecaster VARCHAR,
    horizon INTEGER,
    quantiles FLOAT[] NOT NULL, -- The rate, in percent, at the 13 probabilities of quantile_probabilities(). Give it to rate_quantile, probability_above or probability_below.
    PRIMARY KEY (run_id, series, forecaster, horizon)
);

CREATE TABLE backtest_calibration ( -- How often past outcomes fell below each forecast quantile.
    run_id VARCHAR,
    series VARCHAR,
    forecaster VARCHAR,
    horizon INTEGER,
    probability DOUBLE, -- The chance, as forecast, of an outcome below the quantile.
    share_below DOUBLE NOT NULL, -- The share of outcomes that were below it.
    n INTEGER NOT NULL, -- Number of forecasts scored.
    PRIMARY KEY (run_id, series, forecaster, horizon, probability)
);

ALTER TABLE backtest_scores ADD COLUMN below_90 DOUBLE;
ALTER TABLE backtest_scores ADD COLUMN above_90 DOUBLE;
ALTER TABLE backtest_scores ADD COLUMN interval_score_90 DOUBLE;
ALTER TABLE backtest_scores ADD COLUMN below_95 DOUBLE;
ALTER TABLE backtest_scores ADD COLUMN above_95 DOUBLE;
ALTER TABLE backtest_scores ADD COLUMN interval_score_95 DOUBLE;

COMMENT ON COLUMN backtest_scores.below_90 IS 'Share of outcomes below the 90% prediction interval; ideally 0.05.';
COMMENT ON COLUMN backtest_scores.above_90 IS 'Share of outcomes above the 90% prediction interval; ideally 0.05.';
COMMENT ON COLUMN backtest_scores.interval_score_90 IS 'Mean of the 90% interval''s width plus 20 times the distance of an outcome outside it; lower is better.';
COMMENT ON COLUMN backtest_scores.below_95 IS 'Share of outcomes below the 95% prediction interval; ideally 0.025.';
COMMENT ON COLUMN backtest_scores.above_95 IS 'Share of outcomes above the 95% prediction interval; ideally 0.025.';
COMMENT ON COLUMN backtest_scores.interval_score_95 IS 'Mean of the 95% interval''s width plus 40 times the distance of an outcome outside it; lower is better.';

CREATE VIEW latest_distribution AS -- Each series' latest forecasts, with the quantiles that rate_quantile, probability_above and probability_below take.
SELECT f.series, f.forecaster, f.origin_date, f.horizon, f.target_date, f.mean, q.quantiles, f.doubtful
FROM latest_forecast f
JOIN latest_runs l ON l.series = f.series
JOIN forecast_quantiles q ON q.run_id = l.run_id AND q.series = f.series
    AND q.forecaster = f.forecaster AND q.horizon = f.horizon
ORDER BY f.series, f.forecaster, f.horizon;

-- New columns go last in each view, so that the earlier ones keep their places.
CREATE OR REPLACE VIEW latest_backtest AS -- The latest scores of each series, forecaster and horizon. On one as-of date the backtest flow's come before the daily flow's.
SELECT b.* EXCLUDE (below_90, above_90, interval_score_90, below_95, above_95, interval_score_95),
    r.flow, r.as_of,
    b.below_90, b.above_90, b.interval_score_90, b.below_95, b.above_95, b.interval_score_95
FROM backtest_scores b
JOIN runs r ON r.run_id = b.run_id
LEFT JOIN superseded_runs x ON x.run_id = b.run_id
QUALIFY rank() OVER (
    PARTITION BY b.series, b.forecaster, b.horizon
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC,
        r.flow = 'backtest' DESC, r.sequence DESC
) = 1
ORDER BY b.series, b.forecaster, b.horizon, b.period;

CREATE VIEW latest_backtest_calibration AS -- How often outcomes fell below each quantile, in the backtests of latest_backtest.
SELECT c.series, c.forecaster, c.horizon, c.probability, c.share_below, c.n
FROM backtest_calibration c JOIN latest_backtest b USING (run_id, series, forecaster, horizon)
WHERE b.period = 'all'
ORDER BY c.series, c.forecaster, c.horizon, c.probability;

CREATE OR REPLACE VIEW forecast_accuracy AS -- The track record of stored forecasts, with live, replayed and backfilled ones apart.
SELECT series, forecaster, horizon, mode, count(*) AS n,
    sqrt(avg((mean - actual) ** 2)) AS rmse,
    sqrt(sum((mean - actual) ** 2) / nullif(sum((last_rate - actual) ** 2), 0)) AS rmse_ratio,
    avg(mean - actual) AS bias,
    avg((actual BETWEEN lower_90 AND upper_90)::INTEGER) AS coverage_90,
    avg((actual BETWEEN lower_95 AND upper_95)::INTEGER) AS coverage_95,
    avg((actual < lower_90)::INTEGER) AS below_90,
    avg((actual > upper_90)::INTEGER) AS above_90
FROM forecast_outcomes
GROUP BY series, forecaster, horizon, mode
ORDER BY series, forecaster, horizon, mode;

-- Between and beyond its quantiles, a distribution is linear in the normal score. The macros hold
-- no lambda, whose syntax differs between DuckDB versions, and no subquery, whose column names
-- could hide a user's. Those that start with an underscore are parts of the others.
CREATE MACRO quantile_probabilities() AS
    [0.005, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.975, 0.995]::DOUBLE[];

CREATE MACRO _normal_scores() AS [
    -2.575829304, -1.959963985, -1.644853627, -1.281551566, -0.841621234, -0.385320466, 0,
    0.385320466, 0.841621234, 1.281551566, 1.644853627, 1.959963985, 2.575829304
]::DOUBLE[];

-- The first of the two neighbouring entries of an ascending list that are nearest to x.
CREATE MACRO _piece(xs, x) AS
    least(greatest(list_position(list_sort(list_append(xs::DOUBLE[], x::DOUBLE)), x::DOUBLE) - 1, 1), 12);

-- The same, but past any entries that equal x.
CREATE MACRO _last_piece(xs, x) AS
    least(greatest(14 - list_position(list_reverse_sort(list_append(xs::DOUBLE[], x::DOUBLE)), x::DOUBLE), 1), 12);

CREATE MACRO _along_line(x, x0, x1, y0, y1) AS
    y0::DOUBLE + (y1::DOUBLE - y0::DOUBLE) * (x::DOUBLE - x0::DOUBLE) / greatest(x1::DOUBLE - x0::DOUBLE, 1e-30);

CREATE MACRO _interpolate(xs, ys, k, x) AS _along_line(
    x, (xs::DOUBLE[])[k], (xs::DOUBLE[])[k + 1], (ys::DOUBLE[])[k], (ys::DOUBLE[])[k + 1]
);

-- Abramowitz and Stegun's formula 26.2.17, good to 1e-7.
CREATE MACRO _mills_ratio(t) AS
    t * (0.319381530 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));

CREATE MACRO _normal_density(z) AS exp(-(z::DOUBLE ** 2) / 2) / sqrt(2 * pi());

CREATE MACRO _normal_cdf(z) AS
    0.5 + sign(z::DOUBLE) * (0.5 - _normal_density(z) * _mills_ratio(1 / (1 + 0.2316419 * abs(z::DOUBLE))));

-- Their formula 26.2.23, then one step of Newton's method.
CREATE MACRO _rough_tail_score(w) AS
    w - (2.515517 + w * (0.802853 + w * 0.010328)) / (1 + w * (1.432788 + w * (0.189269 + w * 0.001308)));

CREATE MACRO _refined_score(z, p) AS z - (_normal_cdf(z) - p::DOUBLE) / _normal_density(z);

CREATE MACRO _normal_score(p) AS _refined_score(
    sign(p::DOUBLE - 0.5) * _rough_tail_score(sqrt(-2 * ln(0.5 - abs(p::DOUBLE - 0.5)))), p
);

CREATE MACRO rate_quantile(quantiles, probability) AS CASE
    WHEN probability::DOUBLE <= 0 OR probability::DOUBLE >= 1
    THEN error('rate_quantile takes a probability between 0 and 1, such as 0.99.')
    ELSE _interpolate(
        _normal_scores(), quantiles, _piece(quantile_probabilities(), probability), _normal_score(probability)
    )
END;

-- Quantiles may tie, as at zero under CIR. A rate equal to them is neither below nor above.
CREATE MACRO probability_below(quantiles, rate) AS CASE
    WHEN rate::FLOAT <= (quantiles::FLOAT[])[1] AND (quantiles::FLOAT[])[1] = (quantiles::FLOAT[])[2] THEN 0
    ELSE _normal_cdf(_interpolate(quantiles, _normal_scores(), _piece(quantiles, rate::FLOAT), rate::FLOAT))
END;

CREATE MACRO probability_above(quantiles, rate) AS CASE
    WHEN rate::FLOAT >= (quantiles::FLOAT[])[13] AND (quantiles::FLOAT[])[12] = (quantiles::FLOAT[])[13] THEN 0
    ELSE 1 - _normal_cdf(_interpolate(quantiles, _normal_scores(), _last_piece(quantiles, rate::FLOAT), rate::FLOAT))
END;

COMMENT ON MACRO quantile_probabilities IS 'The 13 probabilities at which quantiles are stored.';
COMMENT ON MACRO rate_quantile IS 'The rate, in percent, that has this probability of not being exceeded.';
COMMENT ON MACRO probability_below IS 'The chance that the rate ends below this one, in percent.';
COMMENT ON MACRO probability_above IS 'The chance that the rate ends above this one, in percent.';
