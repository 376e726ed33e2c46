ALTER TABLE run_series ADD COLUMN label VARCHAR;
ALTER TABLE run_series ADD COLUMN curve VARCHAR;
ALTER TABLE run_series ADD COLUMN maturity DOUBLE;
ALTER TABLE run_series ADD COLUMN currency VARCHAR;
ALTER TABLE run_series ADD COLUMN kind VARCHAR;
ALTER TABLE run_series ADD COLUMN is_curve_point BOOLEAN;

COMMENT ON COLUMN run_series.series IS 'The name of the series: an official one, a FRED id or a column of a file.';
COMMENT ON COLUMN run_series.frequency IS 'Such as business_daily, weekly, monthly, every_28_days or irregular.';
COMMENT ON COLUMN run_series.label IS 'An official series in words.';
COMMENT ON COLUMN run_series.curve IS 'The yield curve that the series is forecast with, such as us or euro.';
COMMENT ON COLUMN run_series.maturity IS 'Years to maturity; 0 for an overnight or policy rate.';
COMMENT ON COLUMN run_series.currency IS 'Such as USD; NULL where a file does not state it.';
COMMENT ON COLUMN run_series.kind IS 'How it is quoted: par, zero (continuously compounded), discount, overnight or policy.';
COMMENT ON COLUMN run_series.is_curve_point IS 'Whether the series is one of the yields that its curve is made of.';

CREATE VIEW latest_series AS -- What each series is, as last read.
SELECT s.series, s.label, s.curve, s.maturity, s.currency, s.kind, s.is_curve_point, s.source,
    s.first_date, s.last_date, s.last_rate, s.run_id
FROM run_series s JOIN runs r USING (run_id)
WHERE s.status IN ('published', 'curve')
QUALIFY row_number() OVER (PARTITION BY s.series ORDER BY r.sequence DESC) = 1
ORDER BY s.curve, s.maturity, s.series;

COMMENT ON COLUMN latest_series.kind IS 'How it is quoted: par, zero (continuously compounded), discount, overnight or policy.';

-- A run may fit several curves, so `curve` joins each key. A key cannot be altered in place.
ALTER TABLE curve_fits RENAME TO format_6_curve_fits;
CREATE TABLE curve_fits ( -- Each model calibrated to the yield curve. These parameters price bonds; they do not forecast rates.
    run_id VARCHAR,
    model VARCHAR,
    short_series VARCHAR NOT NULL, -- The yield that gave each day's short rate. It also tells one curve from another.
    first_date DATE NOT NULL, -- First day fitted.
    last_date DATE NOT NULL, -- Last day fitted.
    n_days INTEGER NOT NULL, -- Number of days fitted.
    n_quotes INTEGER NOT NULL, -- Number of yields fitted, over all days and maturities.
    risk_neutral_a DOUBLE NOT NULL, -- Speed of mean reversion under the pricing measure, per year.
    risk_neutral_b DOUBLE NOT NULL, -- Long-run level under the pricing measure, percent.
    risk_neutral_sigma DOUBLE NOT NULL, -- Volatility implied by the curve, for rates in percent and time in years.
    a_identified BOOLEAN NOT NULL, -- False if a ends on a bound, or very different values fit as well.
    b_identified BOOLEAN NOT NULL, -- False if b ends on a bound, or very different values fit as well.
    sigma_identified BOOLEAN NOT NULL, -- False if sigma ends on a bound, or very different values fit as well.
    rmse DOUBLE NOT NULL, -- Root mean squared error against the quoted yields, percentage points.
    short_rate DOUBLE NOT NULL, -- The short rate on the last day, percent.
    notes VARCHAR, -- Warnings about this fit, one to a line.
    curve VARCHAR DEFAULT 'unnamed', -- The yield curve, such as us or euro.
    kind VARCHAR DEFAULT 'par', -- How the yields fitted are quoted: par, or zero (continuously compounded).
    PRIMARY KEY (run_id, curve, model)
);
INSERT INTO curve_fits BY NAME FROM format_6_curve_fits;
DROP TABLE format_6_curve_fits;

ALTER TABLE curve_short_rates RENAME TO format_6_curve_short_rates;
CREATE TABLE curve_short_rates ( -- The short rate that each day's short yield implies. A daily run keeps its last five days.
    run_id VARCHAR,
    model VARCHAR,
    date DATE,
    short_yield DOUBLE NOT NULL, -- The observed short yield, percent.
    short_rate DOUBLE NOT NULL, -- The model's instantaneous rate, percent.
    curve VARCHAR DEFAULT 'unnamed', -- The yield curve, such as us or euro.
    PRIMARY KEY (run_id, curve, model, date)
);
INSERT INTO curve_short_rates BY NAME FROM format_6_curve_short_rates;
DROP TABLE format_6_curve_short_rates;

ALTER TABLE curve_quotes RENAME TO format_6_curve_quotes;
CREATE TABLE curve_quotes ( -- Fitted against observed yields. A daily run keeps its last five days.
    run_id VARCHAR,
    model VARCHAR,
    date DATE,
    maturity DOUBLE, -- Years to maturity.
    series VARCHAR NOT NULL,
    observed DOUBLE NOT NULL, -- The observed yield, percent.
    fitted DOUBLE NOT NULL, -- The model's yield, quoted in the same way, percent.
    curve VARCHAR DEFAULT 'unnamed', -- The yield curve, such as us or euro.
    PRIMARY KEY (run_id, curve, model, date, maturity)
);
INSERT INTO curve_quotes BY NAME FROM format_6_curve_quotes;
DROP TABLE format_6_curve_quotes;

ALTER TABLE curve_errors RENAME TO format_6_curve_errors;
CREATE TABLE curve_errors ( -- The error against the quoted yields by maturity, over every day fitted.
    run_id VARCHAR,
    model VARCHAR,
    maturity DOUBLE,
    series VARCHAR NOT NULL,
    n INTEGER NOT NULL,
    bias DOUBLE NOT NULL, -- Mean of fitted less observed, percentage points.
    rmse DOUBLE NOT NULL,
    worst_error DOUBLE NOT NULL, -- Largest absolute error, percentage points.
    curve VARCHAR DEFAULT 'unnamed', -- The yield curve, such as us or euro.
    PRIMARY KEY (run_id, curve, model, maturity)
);
INSERT INTO curve_errors BY NAME FROM format_6_curve_errors;
DROP TABLE format_6_curve_errors;

ALTER TABLE curve_points RENAME TO format_6_curve_points;
CREATE TABLE curve_points ( -- The model's curve on the last day fitted.
    run_id VARCHAR,
    model VARCHAR,
    maturity DOUBLE,
    date DATE NOT NULL, -- The day of the curve.
    discount_factor DOUBLE NOT NULL, -- Price of a zero-coupon bond that pays 1.
    zero_rate DOUBLE NOT NULL, -- Continuously compounded zero yield, percent.
    forward_rate DOUBLE NOT NULL, -- Instantaneous forward rate, percent.
    par_rate DOUBLE NOT NULL, -- Semi-annual par rate, percent.
    observed DOUBLE, -- That day's observed yield, percent; NULL where none was fitted.
    curve VARCHAR DEFAULT 'unnamed', -- The yield curve, such as us or euro.
    PRIMARY KEY (run_id, curve, model, maturity)
);
INSERT INTO curve_points BY NAME FROM format_6_curve_points;
DROP TABLE format_6_curve_points;

ALTER TABLE curve_interpolations RENAME TO format_6_curve_interpolations;
CREATE TABLE curve_interpolations ( -- Interpolation methods scored against the last day's zero curve, when asked for.
    run_id VARCHAR,
    model VARCHAR,
    position INTEGER, -- Order of the methods.
    method VARCHAR NOT NULL, -- cubic_spline, pchip, lagrange, newton or least_squares.
    degree INTEGER, -- The degree of a least-squares polynomial.
    maturity DOUBLE NOT NULL, -- Where the curve was interpolated, years.
    interpolated DOUBLE NOT NULL, -- The interpolated zero yield, percent.
    exact DOUBLE NOT NULL, -- The closed-form zero yield, percent.
    worst_error DOUBLE NOT NULL, -- Largest absolute error over the whole range, percentage points.
    worst_at DOUBLE NOT NULL, -- The maturity of that error, years.
    curve VARCHAR DEFAULT 'unnamed', -- The yield curve, such as us or euro.
    PRIMARY KEY (run_id, curve, model, position)
);
INSERT INTO curve_interpolations BY NAME FROM format_6_curve_interpolations;
DROP TABLE format_6_curve_interpolations;

-- New columns go last in each view, so that the earlier ones keep their places.
CREATE OR REPLACE VIEW latest_curve_fit AS -- For each curve and model, the calibration with the latest as-of date.
SELECT f.* EXCLUDE (curve, kind), r.flow, r.as_of, f.curve, f.kind
FROM curve_fits f
JOIN runs r ON r.run_id = f.run_id
LEFT JOIN superseded_runs x ON x.run_id = f.run_id
QUALIFY row_number() OVER (
    PARTITION BY f.short_series, f.model
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY f.short_series, f.model;

COMMENT ON COLUMN latest_curve_fit.kind IS 'How the yields fitted are quoted: par, or zero (continuously compounded).';

CREATE OR REPLACE VIEW latest_curve AS -- The zero, forward and par curves of each latest calibration.
SELECT l.short_series, p.*
FROM curve_points p JOIN latest_curve_fit l USING (run_id, curve, model)
ORDER BY l.short_series, p.model, p.maturity;

CREATE OR REPLACE VIEW latest_curve_errors AS -- The error by maturity of each latest calibration.
SELECT l.short_series, e.*
FROM curve_errors e JOIN latest_curve_fit l USING (run_id, curve, model)
ORDER BY l.short_series, e.model, e.maturity;

CREATE OR REPLACE VIEW latest_curve_quotes AS -- Fitted against observed rates of each latest calibration, with the day's short rate.
SELECT l.short_series, q.* EXCLUDE (curve), s.short_rate, q.curve
FROM curve_quotes q
JOIN latest_curve_fit l USING (run_id, curve, model)
JOIN curve_short_rates s USING (run_id, curve, model, date)
ORDER BY l.short_series, q.model, q.date, q.maturity;
