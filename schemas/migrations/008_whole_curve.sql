CREATE TABLE market_curves ( -- Each curve's latest market curve, and those of a month and a year before.
    run_id VARCHAR,
    curve VARCHAR,
    snapshot VARCHAR, -- latest, month_ago or year_ago.
    date DATE NOT NULL, -- The day of the quotes.
    kind VARCHAR NOT NULL, -- How the yields are quoted: par, or zero (continuously compounded).
    interpolation VARCHAR NOT NULL, -- The rule between quotes: monotone_convex or log_linear.
    PRIMARY KEY (run_id, curve, snapshot)
);

CREATE TABLE market_curve_points ( -- Each market curve at its quoted maturities, and at the usual ones between them.
    run_id VARCHAR,
    curve VARCHAR,
    snapshot VARCHAR,
    maturity DOUBLE,
    quote DOUBLE, -- The quoted yield, percent; NULL where the curve is interpolated.
    discount_factor DOUBLE NOT NULL,
    zero_rate DOUBLE NOT NULL,
    forward_rate DOUBLE NOT NULL,
    par_rate DOUBLE NOT NULL,
    PRIMARY KEY (run_id, curve, snapshot, maturity)
);

CREATE TABLE curve_forecasts ( -- The real-world forecast of each quoted maturity, 1, 3, 6 and 12 months ahead.
    run_id VARCHAR,
    curve VARCHAR,
    forecaster VARCHAR, -- combined (the headline), or three_factor.
    months INTEGER,
    series VARCHAR,
    maturity DOUBLE NOT NULL,
    origin_date DATE NOT NULL,
    target_date DATE NOT NULL, -- The date forecast.
    mean DOUBLE NOT NULL,
    lower_90 DOUBLE NOT NULL,
    upper_90 DOUBLE NOT NULL,
    lower_95 DOUBLE NOT NULL,
    upper_95 DOUBLE NOT NULL,
    PRIMARY KEY (run_id, curve, forecaster, months, series)
);

CREATE TABLE three_factor_fits ( -- The three-factor model of each curve.
    run_id VARCHAR,
    curve VARCHAR,
    kind VARCHAR NOT NULL, -- How the yields are quoted: par, or zero (continuously compounded).
    first_date DATE NOT NULL, -- First day fitted.
    last_date DATE NOT NULL, -- Last day fitted.
    n_days INTEGER NOT NULL,
    n_quotes INTEGER NOT NULL,
    estimated_on VARCHAR NOT NULL, -- The dates that the parameters were estimated on: daily, weekly or monthly.
    n_estimation_dates INTEGER NOT NULL, -- Number of those dates.
    log_likelihood DOUBLE NOT NULL, -- Of the zero rates on those dates, by the Kalman filter.
    rmse DOUBLE NOT NULL, -- Root mean squared error against the quotes over every day fitted, percentage points.
    compared_from DATE NOT NULL, -- First day of the period that the one-factor fits cover.
    compared_rmse DOUBLE NOT NULL, -- The RMSE over that period, to set beside theirs.
    converged BOOLEAN NOT NULL, -- Whether the search for the parameters settled.
    on_bound VARCHAR, -- The parameters that ended on a bound of the search.
    level DOUBLE NOT NULL, -- The factor that moves all yields, percent.
    slope DOUBLE NOT NULL, -- The factor that moves short yields, percent. The short rate is level plus slope.
    curvature DOUBLE NOT NULL, -- The factor that moves the middle of the curve, percent.
    term_premium_note VARCHAR NOT NULL, -- The latest term premium in words, and how far to trust it.
    notes VARCHAR,
    PRIMARY KEY (run_id, curve)
);

CREATE TABLE three_factor_parameters ( -- Each parameter of a three-factor fit.
    run_id VARCHAR,
    curve VARCHAR,
    parameter VARCHAR, -- decay, noise, or a factor's a, b or sigma, such as a_level.
    measure VARCHAR NOT NULL, -- risk_neutral if it shapes prices, real_world if it shapes forecasts, both, or neither.
    estimate DOUBLE NOT NULL,
    std_err DOUBLE, -- The larger of the classical standard error and Newey and West's. NULL on a bound.
    classical_std_err DOUBLE, -- Classical standard error, which holds if the model is right.
    on_bound BOOLEAN NOT NULL, -- Whether it ended on a bound of the search.
    PRIMARY KEY (run_id, curve, parameter)
);

CREATE TABLE three_factor_history ( -- Level, slope and curvature through time. A daily run keeps month ends and its last five days.
    run_id VARCHAR,
    curve VARCHAR,
    date DATE, -- The day of the yields.
    level DOUBLE NOT NULL,
    slope DOUBLE NOT NULL,
    curvature DOUBLE NOT NULL,
    PRIMARY KEY (run_id, curve, date)
);

CREATE TABLE three_factor_errors ( -- The three-factor error by maturity, over the period that the one-factor fits cover.
    run_id VARCHAR,
    curve VARCHAR,
    maturity DOUBLE,
    series VARCHAR NOT NULL,
    n INTEGER NOT NULL,
    bias DOUBLE NOT NULL, -- Mean of fitted less observed, percentage points.
    rmse DOUBLE NOT NULL,
    worst_error DOUBLE NOT NULL,
    PRIMARY KEY (run_id, curve, maturity)
);

CREATE TABLE term_premia ( -- Fitted zero rates split by the three-factor model, which is very uncertain. Of earlier dates, a daily run keeps the maturity nearest ten years.
    run_id VARCHAR,
    curve VARCHAR,
    date DATE, -- The day of the yields.
    maturity DOUBLE,
    zero_rate DOUBLE NOT NULL,
    expected_short_rate DOUBLE NOT NULL, -- The average short rate expected until maturity in the real world, percent.
    term_premium DOUBLE NOT NULL, -- The zero rate less that average, percentage points.
    std_err DOUBLE, -- Of either part, from the parameters' errors alone, so too small.
    PRIMARY KEY (run_id, curve, date, maturity)
);

CREATE VIEW latest_curve_runs AS -- For each curve, the run with the latest as-of date that built its market curve.
SELECT m.curve, m.date, m.kind, m.interpolation, m.run_id, r.flow, r.as_of
FROM market_curves m
JOIN runs r ON r.run_id = m.run_id
LEFT JOIN superseded_runs x ON x.run_id = m.run_id
WHERE m.snapshot = 'latest'
QUALIFY row_number() OVER (
    PARTITION BY m.curve
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY m.curve;

CREATE VIEW latest_market_curve AS -- Each curve's latest discount factors and rates, which reprice its quotes.
SELECT l.curve, l.date, l.kind, p.* EXCLUDE (run_id, curve, snapshot), l.run_id
FROM market_curve_points p JOIN latest_curve_runs l USING (run_id, curve)
WHERE p.snapshot = 'latest'
ORDER BY l.curve, p.maturity;

CREATE VIEW latest_curve_forecast AS -- Each curve's latest forecast, by maturity.
SELECT f.* EXCLUDE (run_id), f.run_id
FROM curve_forecasts f JOIN latest_curve_runs USING (run_id, curve)
ORDER BY f.curve, f.forecaster, f.months, f.maturity;

CREATE VIEW latest_three_factor_fit AS -- Each curve's latest three-factor fit, with its last day's factors.
SELECT f.* EXCLUDE (run_id), f.run_id
FROM three_factor_fits f JOIN latest_curve_runs USING (run_id, curve)
ORDER BY f.curve;

CREATE VIEW latest_three_factor_parameters AS -- The parameters of each latest three-factor fit.
SELECT p.* EXCLUDE (run_id), p.run_id
FROM three_factor_parameters p JOIN latest_curve_runs USING (run_id, curve)
ORDER BY p.curve, p.parameter;

CREATE VIEW latest_factors AS -- Level, slope and curvature through time, from each latest three-factor fit.
SELECT h.* EXCLUDE (run_id), h.run_id
FROM three_factor_history h JOIN latest_curve_runs USING (run_id, curve)
ORDER BY h.curve, h.date;

CREATE VIEW latest_three_factor_errors AS -- The error by maturity of each latest three-factor fit.
SELECT e.* EXCLUDE (run_id), e.run_id
FROM three_factor_errors e JOIN latest_curve_runs USING (run_id, curve)
ORDER BY e.curve, e.maturity;

CREATE VIEW latest_term_premium AS -- Expected short rates and term premium, from each latest three-factor fit.
SELECT t.* EXCLUDE (run_id), t.run_id
FROM term_premia t JOIN latest_curve_runs USING (run_id, curve)
ORDER BY t.curve, t.date, t.maturity;

COMMENT ON COLUMN latest_curve_runs.date IS 'The day of the latest market curve.';
COMMENT ON COLUMN latest_curve_runs.kind IS 'How the yields are quoted: par, or zero (continuously compounded).';
COMMENT ON COLUMN latest_market_curve.kind IS 'How the yields are quoted: par, or zero (continuously compounded).';
COMMENT ON COLUMN latest_three_factor_fit.kind IS 'How the yields are quoted: par, or zero (continuously compounded).';
COMMENT ON COLUMN latest_three_factor_fit.log_likelihood IS 'Of the zero rates on the estimation dates, by the Kalman filter.';
COMMENT ON COLUMN latest_three_factor_parameters.parameter IS 'decay, noise, or the a, b or sigma of a factor, such as a_level.';
COMMENT ON COLUMN latest_three_factor_parameters.on_bound IS 'Whether it ended on a bound of the search.';
COMMENT ON COLUMN latest_three_factor_errors.bias IS 'Mean of fitted less observed, percentage points.';
COMMENT ON COLUMN latest_term_premium.std_err IS 'Of either part, from the errors of the parameters alone, so too small.';
COMMENT ON COLUMN latest_curve_forecast.forecaster IS 'combined (the headline), or three_factor.';
