CREATE TABLE forecast_steps ( -- For a rate that moves in steps, combined's chance of ending on each.
    run_id VARCHAR,
    series VARCHAR,
    horizon INTEGER,
    rate DOUBLE, -- The step, in percent.
    probability FLOAT NOT NULL, -- The chance of ending on it. The outermost steps include any beyond them.
    PRIMARY KEY (run_id, series, horizon, rate)
);

CREATE TABLE shortfall_backtests ( -- How each book's past losses compared with its 97.5% expected shortfall.
    run_id VARCHAR,
    book VARCHAR,
    method VARCHAR, -- forecast, or historical for plain historical simulation.
    periods INTEGER NOT NULL, -- Number of past periods tested. None overlaps another.
    breaches INTEGER NOT NULL, -- Number of periods whose loss exceeded the 97.5% value at risk.
    shortfall_ratio DOUBLE NOT NULL, -- Those losses, over what the shortfall implied. Above 1, it was too small.
    p_value DOUBLE NOT NULL, -- Below 0.05, a correct shortfall would seldom give so high a ratio.
    PRIMARY KEY (run_id, book, method)
);

CREATE TABLE term_premium_revisions ( -- The term premium of past year ends, as estimated then and by this run. A daily run takes every third year.
    run_id VARCHAR,
    curve VARCHAR,
    date DATE, -- The last day of a year's yields.
    maturity DOUBLE NOT NULL,
    first_estimate DOUBLE NOT NULL, -- From a fit to the yields up to that day, percentage points.
    term_premium DOUBLE NOT NULL, -- From the fit to all the run's yields, percentage points.
    revision DOUBLE NOT NULL, -- That, less the first estimate.
    PRIMARY KEY (run_id, curve, date)
);

CREATE VIEW latest_steps AS -- The chance of ending on each step, for each rate that moves in steps.
SELECT f.series, f.origin_date, f.horizon, f.target_date, t.rate, t.probability, f.flaws
FROM latest_forecast f
JOIN latest_runs l ON l.series = f.series
JOIN forecast_steps t ON t.run_id = l.run_id AND t.series = f.series AND t.horizon = f.horizon
WHERE f.forecaster = 'combined'
ORDER BY f.series, f.horizon, t.rate;

CREATE VIEW latest_moves AS -- For each such rate, the chances that it ends lower than its last rate, the same or higher.
SELECT t.series, t.origin_date, t.horizon, t.target_date, s.last_rate,
    sum(t.probability * (t.rate < s.last_rate - 1e-5)::INTEGER) AS cut,
    sum(t.probability * (abs(t.rate - s.last_rate) <= 1e-5)::INTEGER) AS hold,
    sum(t.probability * (t.rate > s.last_rate + 1e-5)::INTEGER) AS hike,
    t.flaws
FROM latest_steps t
JOIN latest_runs l ON l.series = t.series
JOIN run_series s ON s.run_id = l.run_id AND s.series = t.series
GROUP BY t.series, t.origin_date, t.horizon, t.target_date, s.last_rate, t.flaws
ORDER BY t.series, t.horizon;

CREATE OR REPLACE VIEW latest_distribution AS -- Each series' latest forecasts, with the distribution that rate_quantile, probability_above and probability_below take.
WITH steps AS (
    SELECT run_id, series, horizon,
        list_concat(list(rate::FLOAT ORDER BY rate), list(probability ORDER BY rate)) AS packed
    FROM forecast_steps JOIN latest_runs USING (run_id, series) GROUP BY run_id, series, horizon
)
SELECT f.series, f.forecaster, f.origin_date, f.horizon, f.target_date, f.mean, q.quantiles, f.doubtful,
    f.flaws, list_concat(q.quantiles, coalesce(t.packed, [])) AS distribution
FROM latest_forecast f
JOIN latest_runs l ON l.series = f.series
JOIN forecast_quantiles q ON q.run_id = l.run_id AND q.series = f.series
    AND q.forecaster = f.forecaster AND q.horizon = f.horizon
LEFT JOIN steps t ON t.run_id = l.run_id AND t.series = f.series AND t.horizon = f.horizon
    AND f.forecaster = 'combined'
ORDER BY f.series, f.forecaster, f.horizon;

CREATE VIEW latest_shortfall_backtest AS -- The test of the expected shortfall, from each backtest of latest_var_backtest.
SELECT v.portfolio, v.curve, v.horizon, b.* EXCLUDE (run_id), b.run_id, v.flaws
FROM shortfall_backtests b
JOIN (SELECT DISTINCT portfolio, curve, horizon, run_id, flaws FROM latest_var_backtest) v USING (run_id)
ORDER BY v.portfolio, v.curve, b.rowid;

CREATE VIEW latest_term_premium_revisions AS -- How far past estimates of the term premium have been revised, by each latest three-factor fit.
SELECT t.* EXCLUDE (run_id), t.run_id, l.flaws
FROM term_premium_revisions t JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY t.curve, t.date;

-- A distribution is 13 quantiles, then any steps in order, then the chance of each of those.
CREATE MACRO _step_count(d) AS (len(d::FLOAT[]) - 13) // 2;

CREATE MACRO _steps_and(d, rate) AS list_append((d::FLOAT[])[14 : 13 + _step_count(d)], rate::FLOAT);

CREATE MACRO _step_chances(d, lowest, highest) AS
    least(coalesce(list_sum((d::FLOAT[])[13 + _step_count(d) + lowest : 13 + _step_count(d) + highest]), 0), 1);

CREATE OR REPLACE MACRO probability_below(quantiles, rate) AS CASE
    WHEN _step_count(quantiles) > 0 AND rate IS NOT NULL
    THEN _step_chances(quantiles, 1, list_position(list_sort(_steps_and(quantiles, rate)), rate::FLOAT) - 1)
    WHEN rate::FLOAT <= (quantiles::FLOAT[])[1] AND (quantiles::FLOAT[])[1] = (quantiles::FLOAT[])[2] THEN 0
    ELSE _normal_cdf(_interpolate(quantiles, _normal_scores(), _piece(quantiles, rate::FLOAT), rate::FLOAT))
END;

CREATE OR REPLACE MACRO probability_above(quantiles, rate) AS CASE
    WHEN _step_count(quantiles) > 0 AND rate IS NOT NULL
    THEN _step_chances(
        quantiles,
        _step_count(quantiles) + 2 - list_position(list_reverse_sort(_steps_and(quantiles, rate)), rate::FLOAT),
        _step_count(quantiles)
    )
    WHEN rate::FLOAT >= (quantiles::FLOAT[])[13] AND (quantiles::FLOAT[])[12] = (quantiles::FLOAT[])[13] THEN 0
    ELSE 1 - _normal_cdf(_interpolate(quantiles, _normal_scores(), _last_piece(quantiles, rate::FLOAT), rate::FLOAT))
END;

COMMENT ON MACRO probability_below IS 'The chance that the rate ends below this one, in percent.';
COMMENT ON MACRO probability_above IS 'The chance that the rate ends above this one, in percent.';
COMMENT ON COLUMN latest_distribution.quantiles IS 'The rate, in percent, at the 13 probabilities of quantile_probabilities(). They know nothing of steps, so take chances from distribution.';
COMMENT ON COLUMN latest_distribution.distribution IS 'The quantiles, followed by any steps and their chances. Give it to rate_quantile, probability_above or probability_below.';
COMMENT ON COLUMN latest_steps.rate IS 'The step, in percent.';
COMMENT ON COLUMN latest_steps.probability IS 'The chance of ending on it. The outermost steps include any beyond them.';
COMMENT ON COLUMN latest_moves.cut IS 'The chance of ending below the last rate.';
COMMENT ON COLUMN latest_moves.hold IS 'The chance of ending on it.';
COMMENT ON COLUMN latest_moves.hike IS 'The chance of ending above it.';
COMMENT ON COLUMN latest_shortfall_backtest.horizon IS 'Observations in each period.';
COMMENT ON COLUMN latest_shortfall_backtest.breaches IS 'Number of periods whose loss exceeded the 97.5% value at risk.';
COMMENT ON COLUMN latest_shortfall_backtest.p_value IS 'Below 0.05, a correct shortfall would seldom give so high a ratio.';
COMMENT ON COLUMN latest_term_premium_revisions.date IS 'The last day of the yields of a year.';
COMMENT ON COLUMN latest_term_premium_revisions.revision IS 'The term premium, less the first estimate.';
