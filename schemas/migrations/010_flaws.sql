ALTER TABLE run_series ADD COLUMN due_date DATE;

COMMENT ON COLUMN run_series.due_date IS 'The series is late if it has no later value after this day. NULL if none is expected.';

COMMENT ON COLUMN runs.run_id IS 'The run: a hash of its flow, as-of date, settings, data and code, and of which series were stale.';

CREATE TABLE input_flaws ( -- The doubtful, missing and stale inputs that each figure rests on.
    run_id VARCHAR,
    figure VARCHAR, -- forecast, curve or book.
    name VARCHAR, -- The series that was forecast, the curve, or the portfolio.
    input_series VARCHAR, -- The series that has the flaw.
    kind VARCHAR, -- doubtful, missing or stale.
    date DATE, -- Of the doubtful or missing value, or the last date of a stale series. NULL if the flaw is in the whole series.
    problem VARCHAR NOT NULL, -- What is wrong with the series, in words.
    PRIMARY KEY (run_id, figure, name, input_series, kind)
);

INSERT INTO input_flaws
SELECT run_id, 'forecast', series, input_series, 'doubtful', min(date),
    arg_min(printf('is %g on %s, after %g', rate, date::VARCHAR, previous_rate), date)
FROM doubts GROUP BY run_id, series, input_series;

CREATE VIEW late_series AS -- The series whose next value is overdue today, or was on the as-of date of a replayed run.
WITH latest AS (
    SELECT s.series, s.label, s.source, s.last_date, s.due_date, s.run_id,
        -- Today in UTC. current_date needs an extension that some clients lack.
        CASE WHEN r.mode = 'live' THEN make_timestamp(epoch_us(now()))::DATE ELSE r.as_of END AS today
    FROM run_series s
    JOIN runs r ON r.run_id = s.run_id
    LEFT JOIN superseded_runs x ON x.run_id = s.run_id
    WHERE s.status IN ('published', 'curve') AND r.flow IN ('daily', 'curve', 'risk')
        AND NOT coalesce(list_contains(x.withdrawn_series, s.series), false)
    QUALIFY row_number() OVER (
        PARTITION BY s.series ORDER BY s.last_date DESC, r.mode = 'live' DESC, r.sequence DESC
    ) = 1
)
SELECT series, label, source, last_date, due_date, today - last_date AS days_old, run_id
FROM latest WHERE today > due_date
ORDER BY last_date, series;

COMMENT ON COLUMN late_series.days_old IS 'Calendar days since the latest observation.';

CREATE VIEW figure_marks AS -- A row for each figure of each run that rests on a flawed input.
WITH known AS (
    SELECT run_id, figure, name, input_series, kind FROM input_flaws
    UNION ALL
    -- While a series is late, a replay that ended on the same value must not look any fresher.
    SELECT s.run_id, f.figure, f.name, f.input_series, f.kind
    FROM input_flaws f
    JOIN late_series l ON l.run_id = f.run_id AND l.series = f.input_series
    JOIN run_series s ON s.series = l.series AND s.last_date = l.last_date
    WHERE f.kind = 'stale'
)
SELECT run_id, figure, name, bool_or(kind = 'doubtful') AS doubtful,
    string_agg(DISTINCT kind, ', ' ORDER BY kind) AS flaws
FROM (
    SELECT run_id, figure, name, kind FROM known
    UNION ALL
    -- A series' fits rest on the series alone, and its forecast on its curve too.
    SELECT run_id, 'fits', name, kind FROM known WHERE figure = 'forecast' AND input_series = name
)
GROUP BY run_id, figure, name;

COMMENT ON COLUMN figure_marks.figure IS 'forecast, fits, curve or book.';
COMMENT ON COLUMN figure_marks.doubtful IS 'Whether the figure rests on a value that may be a recording error. For stale and missing data, see flaws.';
COMMENT ON COLUMN figure_marks.flaws IS 'NULL if the inputs are sound. Otherwise any of doubtful, missing and stale, and the table input_flaws says why.';

-- New columns go last in each view, so that the earlier ones keep their places.
CREATE OR REPLACE VIEW latest_forecast AS -- Each series' latest forecasts.
SELECT f.series, f.forecaster, f.origin_date, f.horizon, f.target_date, f.mean,
    f.lower_90, f.upper_90, f.lower_95, f.upper_95,
    coalesce(m.doubtful, false)
        OR EXISTS (SELECT 1 FROM doubts d WHERE d.run_id = f.run_id AND d.series = f.series) AS doubtful,
    m.flaws
FROM forecasts f JOIN latest_runs l USING (run_id, series)
LEFT JOIN figure_marks m ON m.run_id = f.run_id AND m.figure = 'forecast' AND m.name = f.series
ORDER BY f.series, f.forecaster, f.horizon;

CREATE OR REPLACE VIEW latest_distribution AS -- Each series' latest forecasts, with the quantiles that rate_quantile, probability_above and probability_below take.
SELECT f.series, f.forecaster, f.origin_date, f.horizon, f.target_date, f.mean, q.quantiles, f.doubtful,
    f.flaws
FROM latest_forecast f
JOIN latest_runs l ON l.series = f.series
JOIN forecast_quantiles q ON q.run_id = l.run_id AND q.series = f.series
    AND q.forecaster = f.forecaster AND q.horizon = f.horizon
ORDER BY f.series, f.forecaster, f.horizon;

CREATE OR REPLACE VIEW forecast_outcomes AS -- Stored forecasts beside what was later observed, without those in corrected_inputs. Of several runs from one origin, the first counts.
WITH observed AS (
    SELECT o.series, o.date, o.rate, o.sequence, s.source, s.first_date AS read_from,
        row_number() OVER (PARTITION BY o.series ORDER BY o.date) AS position
    FROM (
        SELECT * FROM observations
        QUALIFY row_number() OVER (PARTITION BY series, date ORDER BY revision DESC) = 1
    ) o
    LEFT JOIN run_series s ON s.run_id = o.run_id AND s.series = o.series
    WHERE o.rate IS NOT NULL
), issued AS (
    SELECT s.run_id, s.series, r.mode, s.gaps, s.last_rate, s.source, o.position, o.sequence,
        EXISTS (SELECT 1 FROM doubts d WHERE d.run_id = s.run_id AND d.series = s.series) AS doubtful
    FROM run_series s
    JOIN runs r ON r.run_id = s.run_id
    JOIN observed o ON o.series = s.series AND o.date = s.last_date
    ANTI JOIN corrected_inputs c ON c.run_id = s.run_id AND c.series = s.series
    WHERE r.flow = 'daily' AND s.status = 'published'
    QUALIFY row_number() OVER (
        PARTITION BY s.series, s.last_date, r.mode ORDER BY r.started_at, r.sequence
    ) = 1
), made AS (
    SELECT f.*, i.mode, i.gaps, i.last_rate, i.doubtful, i.source AS origin_source,
        i.sequence AS origin_sequence, i.position + f.horizon AS position
    FROM forecasts f JOIN issued i USING (run_id, series)
), matched AS (
    -- A horizon counts observations, so an unforeseen closure moves the date. A hole voids it.
    SELECT m.*, o.date, o.rate, o.sequence, o.source, o.read_from
    FROM made m JOIN observed o USING (series, position)
    WHERE m.gaps = 'drop' AND abs(o.date - m.target_date) <= 15 + (m.target_date - m.origin_date) / 25
    UNION ALL
    -- Where blank rows were filled, a horizon counts those too, and the target date is exact.
    SELECT m.*, o.date, o.rate, o.sequence, o.source, o.read_from
    FROM (SELECT * FROM made WHERE gaps = 'fill') m
    ASOF JOIN observed o ON o.series = m.series AND o.date <= m.target_date
    JOIN (SELECT series, max(date) AS newest FROM observed GROUP BY series) e ON e.series = m.series
    WHERE m.target_date <= e.newest AND m.target_date - o.date <= 15
)
SELECT run_id, series, forecaster, horizon, origin_date, target_date, mean,
    lower_90, upper_90, lower_95, upper_95, mode, last_rate,
    date AS observed_date, rate AS actual, doubtful, flaws
FROM matched
LEFT JOIN (
    SELECT run_id, name AS series, flaws FROM figure_marks WHERE figure = 'forecast'
) USING (run_id, series)
-- An outcome from another source may belong to another series of the same name. It counts only if
-- the run that read it also read the forecast's starting rate, and agreed with it.
WHERE source IS NOT DISTINCT FROM origin_source
    OR (read_from <= origin_date AND sequence >= origin_sequence);

CREATE OR REPLACE VIEW latest_ranking AS -- Each series' latest ranking.
SELECT k.* EXCLUDE (gamma, se_gamma), l.as_of, k.gamma, k.se_gamma, m.flaws
FROM ranked_fits k JOIN latest_runs l USING (run_id, series)
LEFT JOIN figure_marks m ON m.run_id = l.run_id AND m.figure = 'fits' AND m.name = l.series
ORDER BY k.series, k.rank;

CREATE OR REPLACE VIEW latest_parameters AS -- The parameters of each series' latest winner, with their standard errors.
SELECT p.series, p.model, p.parameter, p.estimate, p.robust_se, p.se, m.flaws
FROM best_parameters p JOIN latest_runs l USING (run_id, series)
LEFT JOIN figure_marks m ON m.run_id = l.run_id AND m.figure = 'fits' AND m.name = l.series
ORDER BY p.series, p.parameter;

CREATE OR REPLACE VIEW latest_bootstrap AS -- The spread of each series' latest bootstrap, over its valid refits.
SELECT series, count(*) AS paths, avg((NOT valid)::INTEGER) AS invalid_share,
    quantile_cont(a, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS a_quantiles,
    quantile_cont(b, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS b_quantiles,
    quantile_cont(sigma, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS sigma_quantiles,
    quantile_cont(gamma, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS gamma_quantiles,
    any_value(m.flaws) AS flaws
FROM bootstrap_draws JOIN latest_runs l USING (run_id, series)
LEFT JOIN figure_marks m ON m.run_id = l.run_id AND m.figure = 'fits' AND m.name = l.series
GROUP BY series
ORDER BY series;

CREATE OR REPLACE VIEW latest_curve_fit AS -- For each curve and model, the calibration with the latest as-of date.
SELECT f.* EXCLUDE (curve, kind), r.flow, r.as_of, f.curve, f.kind, m.flaws
FROM curve_fits f
JOIN runs r ON r.run_id = f.run_id
LEFT JOIN superseded_runs x ON x.run_id = f.run_id
LEFT JOIN figure_marks m ON m.run_id = f.run_id AND m.figure = 'curve' AND m.name = f.curve
QUALIFY row_number() OVER (
    PARTITION BY f.short_series, f.model
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY f.short_series, f.model;

CREATE OR REPLACE VIEW latest_curve AS -- The zero, forward and par curves of each latest calibration.
SELECT l.short_series, p.*, l.flaws
FROM curve_points p JOIN latest_curve_fit l USING (run_id, curve, model)
ORDER BY l.short_series, p.model, p.maturity;

CREATE OR REPLACE VIEW latest_curve_errors AS -- The error by maturity of each latest calibration.
SELECT l.short_series, e.*, l.flaws
FROM curve_errors e JOIN latest_curve_fit l USING (run_id, curve, model)
ORDER BY l.short_series, e.model, e.maturity;

CREATE OR REPLACE VIEW latest_curve_quotes AS -- Fitted against observed rates of each latest calibration, with the day's short rate.
SELECT l.short_series, q.* EXCLUDE (curve), s.short_rate, q.curve, l.flaws
FROM curve_quotes q
JOIN latest_curve_fit l USING (run_id, curve, model)
JOIN curve_short_rates s USING (run_id, curve, model, date)
ORDER BY l.short_series, q.model, q.date, q.maturity;

CREATE OR REPLACE VIEW latest_curve_runs AS -- For each curve, the run with the latest as-of date that built its market curve.
SELECT c.curve, c.date, c.kind, c.interpolation, c.run_id, r.flow, r.as_of,
    coalesce(m.doubtful, false) AS doubtful, m.flaws
FROM market_curves c
JOIN runs r ON r.run_id = c.run_id
LEFT JOIN superseded_runs x ON x.run_id = c.run_id
LEFT JOIN figure_marks m ON m.run_id = c.run_id AND m.figure = 'curve' AND m.name = c.curve
WHERE c.snapshot = 'latest'
QUALIFY row_number() OVER (
    PARTITION BY c.curve
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY c.curve;

CREATE OR REPLACE VIEW latest_market_curve AS -- Each curve's latest discount factors and rates, which reprice its quotes.
SELECT l.curve, l.date, l.kind, p.* EXCLUDE (run_id, curve, snapshot), l.run_id, l.doubtful, l.flaws
FROM market_curve_points p JOIN latest_curve_runs l USING (run_id, curve)
WHERE p.snapshot = 'latest'
ORDER BY l.curve, p.maturity;

CREATE OR REPLACE VIEW latest_curve_forecast AS -- Each curve's latest forecast, by maturity.
SELECT f.* EXCLUDE (run_id), f.run_id, l.doubtful, l.flaws
FROM curve_forecasts f JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY f.curve, f.forecaster, f.months, f.maturity;

CREATE OR REPLACE VIEW latest_three_factor_fit AS -- Each curve's latest three-factor fit, with its last day's factors.
SELECT f.* EXCLUDE (run_id), f.run_id, l.flaws
FROM three_factor_fits f JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY f.curve;

CREATE OR REPLACE VIEW latest_three_factor_parameters AS -- The parameters of each latest three-factor fit.
SELECT p.* EXCLUDE (run_id), p.run_id, l.flaws
FROM three_factor_parameters p JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY p.curve, p.parameter;

CREATE OR REPLACE VIEW latest_factors AS -- Level, slope and curvature through time, from each latest three-factor fit.
SELECT h.* EXCLUDE (run_id), h.run_id, l.flaws
FROM three_factor_history h JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY h.curve, h.date;

CREATE OR REPLACE VIEW latest_three_factor_errors AS -- The error by maturity of each latest three-factor fit.
SELECT e.* EXCLUDE (run_id), e.run_id, l.flaws
FROM three_factor_errors e JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY e.curve, e.maturity;

CREATE OR REPLACE VIEW latest_term_premium AS -- Expected short rates and term premium, from each latest three-factor fit.
SELECT t.* EXCLUDE (run_id), t.run_id, l.flaws
FROM term_premia t JOIN latest_curve_runs l USING (run_id, curve)
ORDER BY t.curve, t.date, t.maturity;

CREATE OR REPLACE VIEW latest_risk_runs AS -- For each portfolio and curve, the valuation with the latest as-of date.
SELECT v.* EXCLUDE (run_id), v.run_id, r.flow, r.as_of,
    coalesce(m.doubtful, false) AS doubtful, m.flaws
FROM book_valuations v
JOIN runs r ON r.run_id = v.run_id
LEFT JOIN superseded_runs x ON x.run_id = v.run_id
LEFT JOIN figure_marks m ON m.run_id = v.run_id AND m.figure = 'book' AND m.name = v.portfolio
QUALIFY row_number() OVER (
    PARTITION BY v.portfolio, v.curve
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY v.portfolio, v.curve;

CREATE OR REPLACE VIEW latest_risk AS -- Each portfolio's latest value and risk, by book and in total.
SELECT l.portfolio, l.curve, l.date, l.currency, m.book, m.measure, m.value, l.run_id,
    l.doubtful, l.flaws
FROM risk_measures m JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, m.rowid;

CREATE OR REPLACE VIEW latest_key_rates AS -- Each portfolio's latest key-rate DV01s.
SELECT l.portfolio, l.curve, l.date, l.currency, k.book, k.maturity, k.dv01, l.run_id,
    l.doubtful, l.flaws
FROM key_rate_dv01s k JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, k.rowid;

CREATE OR REPLACE VIEW latest_var_backtest AS -- Each portfolio's latest backtest of its value at risk.
SELECT v.portfolio, v.curve, v.horizon, b.* EXCLUDE (run_id), b.run_id, m.flaws
FROM var_backtests b
JOIN book_valuations v ON v.run_id = b.run_id
JOIN runs r ON r.run_id = b.run_id
LEFT JOIN figure_marks m ON m.run_id = v.run_id AND m.figure = 'book' AND m.name = v.portfolio
QUALIFY rank() OVER (PARTITION BY v.portfolio, v.curve ORDER BY r.as_of DESC, r.sequence DESC) = 1
ORDER BY v.portfolio, v.curve, b.rowid;

COMMENT ON COLUMN latest_curve_runs.doubtful IS 'Whether a yield of the curve may be a recording error. For stale and missing ones, see flaws.';
COMMENT ON COLUMN latest_market_curve.doubtful IS 'Whether a yield of the curve may be a recording error. For stale and missing ones, see flaws.';
COMMENT ON COLUMN latest_risk_runs.doubtful IS 'Whether a yield of the curve may be a recording error. For stale and missing ones, see flaws.';
COMMENT ON COLUMN latest_risk.doubtful IS 'Whether a yield of the curve may be a recording error. For stale and missing ones, see flaws.';
COMMENT ON COLUMN latest_key_rates.doubtful IS 'Whether a yield of the curve may be a recording error. For stale and missing ones, see flaws.';

COMMENT ON COLUMN run_series.kind IS 'How it is quoted: par, zero (continuously compounded), annual_par, annual_zero, discount, overnight or policy.';
COMMENT ON COLUMN latest_series.kind IS 'How it is quoted: par, zero (continuously compounded), annual_par, annual_zero, discount, overnight or policy.';
COMMENT ON COLUMN curve_fits.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN market_curves.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN three_factor_fits.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN book_valuations.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN latest_curve_fit.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN latest_curve_runs.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN latest_market_curve.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN latest_three_factor_fit.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
COMMENT ON COLUMN latest_risk_runs.kind IS 'How the yields are quoted: par, zero (continuously compounded), annual_par or annual_zero.';
