CREATE TABLE doubts ( -- The values behind a forecast that may be recording errors.
    run_id VARCHAR,
    series VARCHAR,
    input_series VARCHAR, -- The series that has the value: the one forecast, or a maturity of its curve.
    date DATE,
    rate DOUBLE NOT NULL, -- The value as the run read it, percent.
    previous_rate DOUBLE NOT NULL, -- The last value before the jump, percent.
    PRIMARY KEY (run_id, series, input_series, date)
);

CREATE TABLE curve_inputs ( -- The maturities that each series' forecast read from its curve.
    run_id VARCHAR,
    series VARCHAR,
    input_series VARCHAR, -- A maturity of the curve.
    PRIMARY KEY (run_id, series, input_series)
);

CREATE VIEW superseded_runs AS -- Runs that ended on an observation which the source has since withdrawn.
WITH withdrawn AS (
    SELECT o.series, o.date, o.run_id, r.as_of
    FROM observations o JOIN runs r ON r.run_id = o.run_id
    WHERE o.rate IS NULL AND NOT EXISTS (
        SELECT 1 FROM observations later
        WHERE later.series = o.series AND later.date = o.date AND later.revision > o.revision
    )
)
SELECT s.run_id, list(s.series ORDER BY s.series) AS withdrawn_series,
    arg_min(w.run_id, w.as_of) AS superseded_by, min(w.as_of) AS superseded_as_of
FROM run_series s JOIN withdrawn w ON w.series = s.series AND w.date = s.last_date
GROUP BY s.run_id;

COMMENT ON COLUMN superseded_runs.withdrawn_series IS 'The series whose last observation was withdrawn.';
COMMENT ON COLUMN superseded_runs.superseded_by IS 'The run that recorded the withdrawal.';
COMMENT ON COLUMN superseded_runs.superseded_as_of IS 'The as-of date of that run.';

CREATE VIEW corrected_inputs AS -- Values that a forecast was made from, and that were corrected or withdrawn later.
WITH revised AS (
    SELECT series, date, rate, sequence,
        lead(sequence) OVER (PARTITION BY series, date ORDER BY revision) AS replaced,
        first_value(rate) OVER (PARTITION BY series, date ORDER BY revision DESC) AS corrected_rate
    FROM observations
    SEMI JOIN (SELECT series, date FROM observations WHERE revision > 1) USING (series, date)
), series_read AS (
    SELECT run_id, series, series AS input_series, first_date, last_date
    FROM run_series WHERE status = 'published'
    UNION ALL
    SELECT run_id, series, input_series, first_date, last_date
    FROM curve_inputs JOIN run_series USING (run_id, series)
), inputs AS (
    -- Any change to a starting rate or to a doubted value counts, and so does its withdrawal.
    SELECT run_id, series, input_series, last_date AS since, last_date AS until, 0 AS slack
    FROM series_read
    UNION ALL
    SELECT run_id, series, input_series, date, date, 0 FROM doubts
    UNION ALL
    -- Routine small revisions of earlier values must not erase the track record.
    SELECT run_id, series, input_series, greatest(first_date, last_date - 92), last_date, 0.1
    FROM series_read
)
SELECT DISTINCT i.run_id, i.series, i.input_series, v.date, v.rate, v.corrected_rate
FROM inputs i
JOIN runs r ON r.run_id = i.run_id
JOIN revised v ON v.series = i.input_series AND v.date BETWEEN i.since AND i.until
WHERE r.flow = 'daily' AND v.sequence <= r.sequence AND r.sequence < v.replaced
    AND v.rate IS NOT NULL AND coalesce(abs(v.corrected_rate - v.rate) > i.slack + 1e-9, i.slack = 0);

COMMENT ON COLUMN corrected_inputs.rate IS 'The value as the run read it, percent.';
COMMENT ON COLUMN corrected_inputs.corrected_rate IS 'The value now, percent; NULL if it was withdrawn.';

-- In the latest views, a superseded run ranks just below the run that superseded it.
CREATE OR REPLACE VIEW latest_runs AS -- For each series, the daily run with the latest as-of date, unless it was superseded.
SELECT s.series, r.run_id, r.as_of, r.mode, s.last_date, s.last_rate
FROM run_series s
JOIN runs r ON r.run_id = s.run_id
LEFT JOIN superseded_runs x ON x.run_id = s.run_id
WHERE r.flow = 'daily' AND s.status = 'published'
    AND NOT coalesce(list_contains(x.withdrawn_series, s.series), false)
QUALIFY row_number() OVER (
    PARTITION BY s.series
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1;

CREATE OR REPLACE VIEW latest_forecast AS -- Each series' latest forecasts.
SELECT f.series, f.forecaster, f.origin_date, f.horizon, f.target_date, f.mean,
    f.lower_90, f.upper_90, f.lower_95, f.upper_95,
    EXISTS (SELECT 1 FROM doubts d WHERE d.run_id = f.run_id AND d.series = f.series) AS doubtful
FROM forecasts f JOIN latest_runs l USING (run_id, series)
ORDER BY f.series, f.forecaster, f.horizon;

COMMENT ON COLUMN latest_forecast.doubtful IS 'Whether the forecast rests on a value that may be a recording error. The doubts table says which.';

CREATE OR REPLACE VIEW latest_backtest AS -- The latest scores of each series, forecaster and horizon. On one as-of date the backtest flow's come before the daily flow's.
SELECT b.*, r.flow, r.as_of
FROM backtest_scores b
JOIN runs r ON r.run_id = b.run_id
LEFT JOIN superseded_runs x ON x.run_id = b.run_id
QUALIFY rank() OVER (
    PARTITION BY b.series, b.forecaster, b.horizon
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC,
        r.flow = 'backtest' DESC, r.sequence DESC
) = 1
ORDER BY b.series, b.forecaster, b.horizon, b.period;

CREATE OR REPLACE VIEW latest_curve_fit AS -- For each curve and model, the calibration with the latest as-of date.
SELECT f.*, r.flow, r.as_of
FROM curve_fits f
JOIN runs r ON r.run_id = f.run_id
LEFT JOIN superseded_runs x ON x.run_id = f.run_id
QUALIFY row_number() OVER (
    PARTITION BY f.short_series, f.model
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY f.short_series, f.model;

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
    date AS observed_date, rate AS actual, doubtful
FROM matched
-- An outcome from another source may belong to another series of the same name. It counts only if
-- the run that read it also read the forecast's starting rate, and agreed with it.
WHERE source IS NOT DISTINCT FROM origin_source
    OR (read_from <= origin_date AND sequence >= origin_sequence);
